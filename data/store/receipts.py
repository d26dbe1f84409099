"""A record of what was last published and from what, so that a run with nothing to do can tell at once."""

import hashlib
import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from data.store.folder import Project
from data.store.staging import staged


@dataclass(frozen=True)
class Receipt:
    """What one run published, and from what."""

    run_id: str
    headlines: list[str]
    failed_solves: int
    made_from: str  # a hash of the inputs, the code and the warehouse's versions
    files: list[str]  # a hash of each published file, and of the private copy

    def write(self, path: Path) -> None:
        path.write_text(json.dumps(asdict(self)), encoding="utf-8")

    @staticmethod
    def read(project: Project) -> "Receipt | None":
        """The receipt of the last published run, or None if it is missing or unreadable."""
        with suppress(OSError, ValueError, TypeError):
            return Receipt(**json.loads(project.receipt.read_text(encoding="utf-8")))
        return None


def hashes_of(paths: Iterable[Path]) -> list[str]:
    """The SHA-256 of each file's contents."""
    hashes = []
    for path in paths:
        with path.open("rb") as file:
            hashes.append(hashlib.file_digest(file, "sha256").hexdigest())
    return hashes


def remember_delivered(project: Project, run_id: str) -> None:
    with staged(project.delivered) as (draft,):
        draft.write_text(run_id, encoding="utf-8")


def is_delivered(project: Project) -> bool:
    """Whether the last published run has gone everywhere that it should."""
    receipt = Receipt.read(project)
    if receipt is None or not project.delivered.is_file():
        return False
    return project.delivered.read_bytes() == receipt.run_id.encode()
