"""Building files beside their targets and renaming them into place, all or none.

DuckDB allows one writer or many readers, so writing in place would fail whenever an analyst has the file open.
"""

import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

DRAFT, BACKUP = ".draft-", ".draft-before-"


@contextmanager
def staged(*targets: Path) -> Iterator[list[Path]]:
    """Yield a draft path for each target, and put them all in place only if the block succeeds."""
    drafts = [target.with_name(DRAFT + target.name) for target in targets]
    _discard_drafts(targets)
    usual = os.umask(0o077)  # a draft is its owner's alone until it takes its target's permissions
    try:
        yield drafts
        for draft, target in zip(drafts, targets, strict=True):
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
            _take_permissions(draft, target, 0o666 & ~usual)
        _swap(drafts, targets)
    finally:
        os.umask(usual)
        _discard_drafts(targets)


def _discard_drafts(targets: Sequence[Path]) -> None:
    for target in targets:
        target.parent.mkdir(exist_ok=True)
        for name in (DRAFT + target.name, f"{DRAFT}{target.name}.wal", BACKUP + target.name):
            target.with_name(name).unlink(missing_ok=True)


def _take_permissions(draft: Path, target: Path, otherwise: int) -> None:
    if not target.is_file():
        draft.chmod(otherwise)
        return
    before = target.stat()
    mode = before.st_mode & 0o777
    if before.st_gid != draft.stat().st_gid:
        try:
            os.chown(draft, -1, before.st_gid)
        except OSError:
            mode &= ~0o070  # what one group was allowed must not pass to another
    draft.chmod(mode)


def _swap(drafts: Sequence[Path], targets: Sequence[Path]) -> None:
    """If one rename fails, undo those before it."""
    backups = {target: _backup(target) for target in targets if target.is_file()}
    replaced = []
    try:
        for draft, target in zip(drafts, targets, strict=True):
            draft.replace(target)
            replaced.append(target)
    except BaseException:
        for target in replaced:
            with suppress(OSError):
                if target in backups:
                    backups[target].replace(target)
                else:
                    target.unlink()
        raise
    for target in targets:
        # A log left by someone who wrote to the old database would be replayed into the new one.
        target.with_name(f"{target.name}.wal").unlink(missing_ok=True)


def _backup(target: Path) -> Path:
    backup = target.with_name(BACKUP + target.name)
    try:
        backup.hardlink_to(target)
    except OSError:  # not every file system has links
        shutil.copy2(target, backup)
    return backup
