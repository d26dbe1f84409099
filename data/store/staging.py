"""Building files beside their targets and renaming them into place, all or none.

DuckDB allows one writer or many readers, so writing in place would fail whenever an analyst has the file open.
"""

import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

DRAFT_PREFIX = ".draft-"
BACKUP_PREFIX = ".draft-before-"


@contextmanager
def staged(*targets: Path) -> Iterator[list[Path]]:
    """Yield a draft path for each target, and put them all in place only if the block succeeds."""
    drafts = [target.with_name(DRAFT_PREFIX + target.name) for target in targets]
    _discard_drafts(targets)
    usual_umask = os.umask(0o077)  # a draft is its owner's alone until it takes its target's permissions
    try:
        yield drafts
        for draft, target in zip(drafts, targets, strict=True):
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
            _copy_permissions(draft, target, 0o666 & ~usual_umask)
        _replace_all_or_none(drafts, targets)
    finally:
        os.umask(usual_umask)
        _discard_drafts(targets)


def _discard_drafts(targets: Sequence[Path]) -> None:
    """Make sure that each target's folder exists, and holds no draft, draft's log or backup of it."""
    for target in targets:
        target.parent.mkdir(exist_ok=True)
        for name in (DRAFT_PREFIX + target.name, f"{DRAFT_PREFIX}{target.name}.wal", BACKUP_PREFIX + target.name):
            target.with_name(name).unlink(missing_ok=True)


def _copy_permissions(draft: Path, target: Path, default_mode: int) -> None:
    """Give a draft its target's mode and group, or the default mode if the target is new."""
    if not target.is_file():
        draft.chmod(default_mode)
        return
    target_stat = target.stat()
    mode = target_stat.st_mode & 0o777
    if target_stat.st_gid != draft.stat().st_gid:
        try:
            os.chown(draft, -1, target_stat.st_gid)
        except OSError:
            mode &= ~0o070  # what one group was allowed must not pass to another
    draft.chmod(mode)


def _replace_all_or_none(drafts: Sequence[Path], targets: Sequence[Path]) -> None:
    """Rename each draft to its target. If one rename fails, those before it are undone."""
    backups = {target: _make_backup(target) for target in targets if target.is_file()}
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


def _make_backup(target: Path) -> Path:
    backup = target.with_name(BACKUP_PREFIX + target.name)
    try:
        backup.hardlink_to(target)
    except OSError:  # not every file system has links
        shutil.copy2(target, backup)
    return backup
