"""What the grades plan takes from the hiring plan."""

from typing import Any

import numpy as np
import pandas as pd

from assets.plans.attrition import frontline_grades
from assets.plans.case import Case
from assets.plans.demands import each_demand, rows_of_demand, working_grades
from models.arrays import extended
from models.base import Floats


def needed(case: Case) -> pd.DataFrame:
    """What the hiring plan needs of the whole organisation; nothing if the settings state the posts or the output."""
    rows = case.whole["work.need"]
    return rows[(rows.scenario == case.scenario) & case.settings.may_follow_demand]


def producing(case: Case) -> tuple[str, ...]:
    """The grades whose output counts. Only the frontline's meets demand."""
    return tuple(working_grades(case) if len(needed(case)) else case.settings.grade_names)


def least_output(case: Case, grades: list[dict[str, Any]], horizon: int) -> Floats:
    """[period] what the frontlines must do for no work to be outsourced. `grades` are the model's parameters."""
    total = np.zeros(horizon)
    for own in each_demand(case):
        frontline = [grade for grade in grades if grade["name"] in frontline_grades(own)]
        today = sum(np.dot(grade["stock"], grade["productivity"]["output"]) for grade in frontline)
        total += today * extended(rows_of_demand(own, needed(case)).least.to_numpy(), horizon)
    return total
