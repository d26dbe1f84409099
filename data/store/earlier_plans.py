"""What earlier runs settled that still bears on the plan: the pins that they accepted, and the plan of record's hires."""

from datetime import date

import duckdb
import pandas as pd

from data.settings import ALL
from data.store.adoption import adoptions
from data.store.folder import Project
from data.store.published_file import open_published


def accepted_pins(project: Project, today: date) -> pd.DataFrame:
    """The pins that a run on earlier records planned with, and those that any run has already had to adapt.

    `count` is the number that the planner asked for, even where a run adapted it.
    """
    pins = _query_published(project, "SELECT pins.*, records_until FROM history.pins JOIN meta.runs USING (run_id)")
    if pins.empty:
        return pins
    pins = pins.reindex(columns=["date", "grade", "move", "count", "asked", "place", "note", "records_until"])
    from_earlier_records = pins.records_until < pd.Timestamp(today)
    was_adapted = pins.note.notna()
    pins = pins[from_earlier_records | was_adapted]
    pins = pins.assign(count=pins.asked.fillna(pins["count"]))
    return pins[["date", "grade", "move", "count", "place"]].drop_duplicates()


def adopted_hires(project: Project, today: date) -> pd.DataFrame:
    """The hires of the plan of record, if it was made from earlier records than today's."""
    adopted = adoptions(project)
    if not adopted:
        return pd.DataFrame()
    plan_of_record = adopted[-1]
    return _query_published(
        project,
        """SELECT date, grade, hires FROM history.grades JOIN meta.runs USING (run_id)
        WHERE run_id = ? AND scenario = ? AND segment = ? AND records_until < ? ORDER BY ALL""",
        [plan_of_record.run_id, plan_of_record.scenario, ALL, today],
    )


def _query_published(project: Project, query: str, parameters: list[object] | None = None) -> pd.DataFrame:
    """Run a query on the published database. The result is empty if nothing with its tables has been published yet."""
    # The private copy is tried first, because an analyst may have the published file locked.
    for path in (project.last_published, project.plans):
        if not path.is_file():
            continue
        try:
            with open_published(path) as db:
                return db.execute(query, parameters).df()
        except duckdb.Error:
            continue
    return pd.DataFrame()
