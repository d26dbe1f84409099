"""Telling whether the warehouse already holds everything that a run would work out."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from filelock import FileLock, Timeout

from assets.runtime.reuse import key_of
from data.errors import InputError
from data.settings import load_settings
from data.store.folder import Project
from data.store.publishing import input_hashes


@dataclass(frozen=True)
class Inputs:
    """The content of a folder's inputs and the code, taken before a run reads them."""

    project: Project
    key: str

    @classmethod
    def of(cls, project: Project) -> "Inputs":
        # The day counts too, because a roster with no people.until is read up to today.
        return cls(project, key_of(repr((input_hashes(project, load_settings(project)), date.today())).encode()))

    def are_worked_out(self) -> bool:
        """Whether a whole run of these inputs succeeded, and nothing has touched the warehouse since."""
        with suppress(OSError, Timeout), FileLock(self.project.run_lock, timeout=0):
            return self._record.read_text() == self._state()
        return False

    def mark_worked_out(self) -> None:
        with suppress(OSError, Timeout, InputError), FileLock(self.project.run_lock, timeout=0):
            if self == Inputs.of(self.project):  # or the run may have read other inputs than these
                self._record.write_text(self._state())

    @property
    def _record(self) -> Path:
        return self.project.private / "worked-out"

    def _state(self) -> str:
        files = sorted(self.project.private.glob(f"{self.project.warehouse.name}*"))
        return repr([self.key, *((path.name, path.stat().st_size, path.stat().st_mtime_ns) for path in files)])
