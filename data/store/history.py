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
from data.inputs.reading.sheets import sql_literal
from data.periods import NEAR_DAYS
from data.store.adoption import adoptions
from data.store.folder import Project
from data.tables import FORMAT_VERSION, HISTORY

# comparisons.sql pairs values by name, so it misses a setting that only one run has, such as a target that replaces a growth
# rate. Only plans that both runs made are compared, or a new scenario would count as a change to each of its settings.
SETTINGS_ADDED_OR_REMOVED = """
    INSERT INTO published.meta.changes BY NAME
    WITH previous AS (
        SELECT arg_max(run_id, time) AS run_id FROM published.meta.runs
        WHERE input_hashes <> (SELECT input_hashes FROM published.meta.runs WHERE run_id = $this_run)
    ), before AS (
        FROM published.history.parameters SEMI JOIN previous USING (run_id)
    ), now AS (
        FROM published.history.parameters WHERE run_id = $this_run
    ), in_both AS (
        SELECT scenario, segment, model FROM before INTERSECT SELECT scenario, segment, model FROM now
    )
    SELECT (FROM previous) AS previous_run_id, scenario, segment, 'assumption' AS kind, model, name,
        if(before.run_id IS NULL, 'not set', before.value) AS before, if(now.run_id IS NULL, 'not set', now.value) AS now
    FROM before FULL JOIN now USING (scenario, segment, model, name) SEMI JOIN in_both USING (scenario, segment, model)
    WHERE (before.run_id IS NULL OR now.run_id IS NULL) AND coalesce(before.source, now.source) = 'setting'
    ORDER BY model, name, scenario, segment
"""


def require_known_format(version: int | None, path: Path) -> None:
    """Refuse a file that was written in a later format than this version of Cadre knows."""
    if version and version > FORMAT_VERSION:
        raise InputError(
            f"{path}: was written in format {version}, and this version of Cadre knows formats up to {FORMAT_VERSION}. "
            "Upgrade Cadre. The file is left as it is."
        )


def earlier_files(project: Project) -> list[Path]:
    """Those of the published file and its private copy that exist. If the two are identical, only one is returned."""
    paths = [path for path in (project.plans, project.last_published) if path.is_file()]
    if len(paths) == 2 and filecmp.cmp(paths[0], paths[1], shallow=False):
        return paths[:1]
    return paths


@contextmanager
def attached(db: DuckDBPyConnection, path: Path, project: Project) -> Iterator[None]:
    """Attach a copy of an earlier file as `earlier`. The file itself may be locked by an analyst."""
    copy = project.scratch / "earlier.duckdb"
    shutil.copyfile(path, copy)
    try:
        try:
            db.execute(f"ATTACH {sql_literal(copy)} AS earlier (READ_ONLY)")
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
    """The ids of the runs in an attached database that are more than `days` old. An adopted run never expires."""
    if days is None:
        return []
    cutoff = datetime.now(UTC).replace(tzinfo=None) - timedelta(days)
    rows = db.execute(f"SELECT run_id FROM {database}.meta.runs WHERE time < ?", [cutoff]).fetchall()
    old_runs = {run_id for (run_id,) in rows}
    adopted_runs = {adoption.run_id for adoption in adoptions(project)}
    return sorted(old_runs - adopted_runs)


def carry_forward(db: DuckDBPyConnection, project: Project, days: int | None) -> None:
    """Copy the earlier runs that have not expired into the attached database `published`."""
    for path in earlier_files(project):
        with attached(db, path, project):
            rows = db.execute(
                "SELECT schema_name || '.' || table_name FROM duckdb_tables() WHERE database_name = 'earlier'"
            ).fetchall()
            earlier_tables = {name for (name,) in rows}
            history_tables = [table.name for table in HISTORY.values() if table.name in earlier_tables]
            expired = expired_runs(db, "earlier", project, days)
            # meta.runs goes last, because a run that is listed there counts as copied.
            for name in [*history_tables, "meta.runs"]:
                db.execute(
                    f"""INSERT INTO published.{name} BY NAME FROM earlier.{name}
                    WHERE run_id NOT IN (SELECT run_id FROM published.meta.runs) AND NOT list_contains(?::VARCHAR[], run_id)""",
                    [expired],
                )


def compare(db: DuckDBPyConnection, run_id: str) -> None:
    """Compare earlier plans with the records and with this run, filling `backtest.plans` and `meta.changes` in `published`."""
    db.execute(f"SET VARIABLE this_run = {sql_literal(run_id)}; SET VARIABLE near_days = {NEAR_DAYS}")
    db.execute(files(__package__).joinpath("comparisons.sql").read_text())
    db.execute(SETTINGS_ADDED_OR_REMOVED, {"this_run": run_id})
