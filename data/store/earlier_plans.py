"""What earlier runs settled that still bears on the plan: the pins that they accepted, and the plan of record's hires."""

from datetime import date

import duckdb
import pandas as pd

from data.settings import ALL
from data.store.adoption import adoptions
from data.store.folder import Project
from data.store.published_file import open_published


def accepted_pins(project: Project, today: date) -> pd.DataFrame:
    """Those that a run on earlier records planned with, and those that a run has already had to adapt."""
    pins = _published(project, "SELECT pins.*, records_until FROM history.pins JOIN meta.runs USING (run_id)")
    if pins.empty:
        return pins
    pins = pins.reindex(columns=["date", "grade", "move", "count", "asked", "place", "note", "records_until"])
    pins = pins[(pins.records_until < pd.Timestamp(today)) | pins.note.notna()]
    pins = pins.assign(count=pins.asked.fillna(pins["count"]))
    return pins[["date", "grade", "move", "count", "place"]].drop_duplicates()


def adopted_hires(project: Project, today: date) -> pd.DataFrame:
    """The hires of the plan of record, if it was made from earlier records than today's."""
    if not (adopted := adoptions(project)):
        return pd.DataFrame()
    return _published(
        project,
        """SELECT date, grade, hires FROM history.grades JOIN meta.runs USING (run_id)
        WHERE run_id = ? AND scenario = ? AND segment = ? AND records_until < ? ORDER BY ALL""",
        [adopted[-1].run_id, adopted[-1].scenario, ALL, today],
    )


def _published(project: Project, query: str, values: list[object] | None = None) -> pd.DataFrame:
    """No rows if nothing has been published that holds the table. The private copy is tried first, as no analyst holds it."""
    for path in (path for path in (project.last_published, project.plans) if path.is_file()):
        try:
            with open_published(path) as db:
                return db.execute(query, values).df()
        except duckdb.Error:
            continue
    return pd.DataFrame()
