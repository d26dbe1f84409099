"""A planning folder and the places in it."""

from dataclasses import dataclass
from pathlib import Path

from data.errors import InputError


@dataclass(frozen=True)
class Project:
    """A planning folder. Its properties are the paths of the files and folders that Cadre keeps there."""

    folder: Path

    @property
    def settings_file(self) -> Path:
        return self.folder / "cadre.yaml"

    @property
    def adoptions(self) -> Path:
        """The file that lists the plans of record."""
        return self.folder / "adopted.yaml"

    @property
    def private(self) -> Path:
        """Cadre's working folder, which is made if it is missing. It holds rows about people, so only its owner may open it."""
        path = self.folder / ".cadre"
        path.mkdir(mode=0o700, exist_ok=True)
        if path.stat().st_mode & 0o077:  # others have access, as happens after a copy through an archive
            try:
                path.chmod(0o700)
            except PermissionError:
                raise InputError(
                    f"{path}: holds rows about people, but others can open it and it is not yours. Have its owner run: "
                    f"chmod 700 {path}"
                ) from None
        return path

    @property
    def warehouse(self) -> Path:
        return self.private / "warehouse.duckdb"

    @property
    def dagster_home(self) -> Path:
        return self.private / "dagster"

    @property
    def scratch(self) -> Path:
        """A folder for temporary files, which is emptied at the start of each run."""
        path = self.private / "scratch"
        path.mkdir(exist_ok=True)
        return path

    @property
    def run_lock(self) -> Path:
        return self.private / "run.lock"

    @property
    def live_runs(self) -> Path:
        """A folder with a lock file for each run that has started, whether it is working or waiting."""
        path = self.private / "live-runs"
        path.mkdir(exist_ok=True)
        return path

    @property
    def last_published(self) -> Path:
        """A private copy of the published database, which no analyst will have locked."""
        return self.private / "last-published.duckdb"

    @property
    def last_run(self) -> Path:
        """The file that holds what the last published plans were made from. Asking for its path creates no folder."""
        private = self.folder / ".cadre"
        return (self.private if private.is_dir() else private) / "last-run.saved"

    @property
    def receipt(self) -> Path:
        """The file that holds the `Receipt` of the last published run."""
        return self.private / "receipt.json"

    @property
    def delivered(self) -> Path:
        """The file that holds the id of the last run that was delivered in full."""
        return self.private / "delivered"

    @property
    def announced(self) -> Path:
        """The file that holds the decisions of which people were last notified."""
        return self.private / "announced.json"

    @property
    def workbook(self) -> Path:
        return self.output / "plan.xlsx"

    @property
    def output(self) -> Path:
        return self.folder / "output"

    @property
    def plans(self) -> Path:
        """The published database."""
        return self.output / "plans.duckdb"

    @property
    def report(self) -> Path:
        return self.output / "report.html"

    @property
    def published_files(self) -> tuple[Path, Path, Path]:
        return self.plans, self.report, self.workbook

    def start(self, *names: str) -> None:
        """Make the folder, refusing if its settings or any of the named files are already there."""
        for path in (self.settings_file, *(self.folder / name for name in names)):
            if path.exists():
                raise InputError(f"{path}: already exists, and is left as it is. Choose another folder, or remove it.")
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{self.folder}: cannot be made ({error.strerror}). Choose another folder.") from None
