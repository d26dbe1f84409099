"""What the report is written from: the published tables, so that it can show nothing that analysts cannot query."""

from pathlib import Path

import numpy as np
import pandas as pd

from data import words
from data.settings import ALL, BASE, Settings
from data.store.published_file import open_published
from data.store.warehouse import load_table
from data.tables import HISTORY, PUBLISHED

MOST_GRADES = 8
PREVIOUS_PLAN = """
    SELECT date, people, hires, promotions, dismissals FROM history.grades
    WHERE run_id IN (SELECT previous_run_id FROM meta.changes) AND scenario = ? AND segment = ?
"""


class Source:
    def __init__(self, plans: Path, settings: Settings) -> None:
        self.settings = settings
        self.period = settings.period
        with open_published(plans) as db:
            self.tables = {
                table.name: load_table(db, table.name) for table in PUBLISHED if table not in HISTORY.values()
            }
            # The whole organisation's base plan, by date and grade, in the run that meta.changes compares with.
            self.previous_plan = db.execute(PREVIOUS_PLAN, [BASE, ALL]).df()
        headcount = self["hr.headcount"]
        self.today = headcount[headcount.date == headcount.date.max()]

    def __getitem__(self, name: str) -> pd.DataFrame:
        """A table's rows for the whole organisation in the base scenario."""
        return self.rows(name, scenario=BASE, segment=ALL)

    @property
    def goes_by_family(self) -> bool:
        """Whether there are too many grades to show each."""
        return bool(self.settings.families) and len(self.settings.grades) > MOST_GRADES

    def charted(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The rows of the grades that get a chart each: all, or the largest where the report goes by family."""
        if not self.goes_by_family:
            return rows
        largest = self.today.nlargest(MOST_GRADES, "people").grade
        return rows[rows.grade.isin(largest)]

    def rows(self, name: str, /, **wanted: str) -> pd.DataFrame:
        """A table's rows that have the wanted values, in those of the named columns that it has."""
        frame = self.tables[name]
        is_wanted = np.ones(len(frame), bool)
        for column, value in wanted.items():
            if column in frame:
                is_wanted &= frame[column].to_numpy() == value
        return frame[is_wanted]

    def money(self, amount: float) -> str:
        return words.money(amount, self.settings.currency)

    def summary(self, model: str, scenario: str = BASE, segment: str = ALL) -> pd.Series:
        return self.rows("plans.summary", model=model, scenario=scenario, segment=segment).set_index("name").value

    def state(self, model: str) -> pd.Series:
        """The model's row of `meta.models`."""
        rows = self.rows("meta.models", model=model, scenario=BASE, segment=ALL)
        return rows.iloc[0] if len(rows) else pd.Series({"status": "skipped", "reason": "It has not been run yet."})
