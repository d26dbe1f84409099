"""Keeping every published plan, and comparing the earlier ones with what happened.

History is carried from each published file into the next. A private copy of the last one means that it survives the loss
of either the output folder or the private one.
"""

import filecmp
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from importlib.resources import files
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from data.errors import InputError
from data.inputs.reading.sheets import quoted
from data.periods import NEAR_DAYS
from data.store.adoption import adoptions
from data.store.folder import Project
from data.tables import FORMAT_VERSION, HISTORY


def require_known_format(version: int | None, path: Path) -> None:
    if version and version > FORMAT_VERSION:
        raise InputError(
            f"{path}: was written in format {version}, and this version of Cadre knows formats up to {FORMAT_VERSION}. "
            "Upgrade Cadre. The file is left as it is."
        )


def earlier_files(project: Project) -> list[Path]:
    """The published file and its private copy; only one of them if they are the same."""
    found = [path for path in (project.plans, project.last_published) if path.is_file()]
    return found[:1] if len(found) == 2 and filecmp.cmp(found[0], found[1], shallow=False) else found


@contextmanager
def attached(db: DuckDBPyConnection, path: Path, project: Project) -> Iterator[None]:
    """Attach a copy of an earlier file as `earlier`. The file itself may be locked by an analyst."""
    copy = project.scratch / "earlier.duckdb"
    shutil.copyfile(path, copy)
    try:
        try:
            db.execute(f"ATTACH {quoted(copy)} AS earlier (READ_ONLY)")
            [(version,)] = db.execute("SELECT max(format_version) FROM earlier.meta.runs").fetchall()
        except duckdb.Error:
            raise InputError(
                f"{path}: is damaged, or was not written by this version of Cadre, so its history cannot be carried forward. "
                "Upgrade Cadre, or move the file away."
            ) from None
        require_known_format(version, path)
        yield
    finally:
        db.execute("DETACH DATABASE IF EXISTS earlier")
        copy.unlink()


def expired_runs(db: DuckDBPyConnection, database: str, project: Project, days: int | None) -> list[str]:
    """The runs in an attached file that are older than so many days. An adopted one never expires."""
    if days is None:
        return []
    since = datetime.now(UTC).replace(tzinfo=None) - timedelta(days)
    old = db.execute(f"SELECT run_id FROM {database}.meta.runs WHERE time < ?", [since]).fetchall()
    return sorted({run for (run,) in old} - {each.run_id for each in adoptions(project)})


def carry_forward(db: DuckDBPyConnection, project: Project, days: int | None) -> None:
    """Add earlier runs to the attached database `published`, as far as they are to be kept."""
    for path in earlier_files(project):
        with attached(db, path, project):
            held = db.execute(
                "SELECT schema_name || '.' || table_name FROM duckdb_tables() WHERE database_name = 'earlier'"
            )
            there = {name for (name,) in held.fetchall()}
            expired = expired_runs(db, "earlier", project, days)
            for name in [*(table.name for table in HISTORY.values() if table.name in there), "meta.runs"]:
                db.execute(
                    f"""INSERT INTO published.{name} BY NAME FROM earlier.{name}
                    WHERE run_id NOT IN (SELECT run_id FROM published.meta.runs) AND NOT list_contains(?::VARCHAR[], run_id)""",
                    [expired],
                )


def compare(db: DuckDBPyConnection, run_id: str) -> None:
    """Fill `backtest.plans` and `meta.changes` in `published`."""
    db.execute(f"SET VARIABLE this_run = {quoted(run_id)}; SET VARIABLE near_days = {NEAR_DAYS}")
    db.execute(files(__package__).joinpath("comparisons.sql").read_text())
