"""Reading a planner's own hires, promotions and dismissals from a file."""

import pandas as pd
from duckdb import DuckDBPyConnection

from data import limits
from data.errors import InputError
from data.inputs.own_files import PlannerFile
from data.settings import Settings
from data.store.folder import Project

SHEET = "Your plan"
PINS = PlannerFile(
    key="plans.grades.fixed",
    get_setting=lambda plan: plan.fixed,
    figures={"hires": "Hire", "promotions": "Promote into", "dismissals": "Dismiss"},
    sheet=(SHEET,),
    form_advice=f'Give it the form of the sheet "{SHEET}" in plan.xlsx, with dates such as 2026-03-31.',
)


def load_pins(db: DuckDBPyConnection, project: Project, settings: Settings) -> pd.DataFrame:
    """Return a row for each move that is pinned in a file that some scenario names."""
    cells = PINS.cells(db, project, settings)
    for cell in cells.itertuples():
        has_fraction = cell.value % 1 != 0
        if has_fraction or not 0 <= cell.value <= limits.PINNED:
            raise InputError(
                f"{cell.place}: {cell.value:g} is not a number of people. Give a whole number, or leave it empty."
            )
    return cells.rename(columns={"figure": "move", "value": "count"})
