"""What the grades plan takes from the hiring plan."""

from typing import Any

import numpy as np
import pandas as pd

from assets.plans.attrition import frontline_grades
from assets.plans.case import Case
from assets.plans.demands import each_demand, rows_of_demand, working_grades
from models.arrays import extended
from models.base import Floats


def frontline_need(case: Case) -> pd.DataFrame:
    """The scenario's rows of `work.need`: the frontline that the hiring plan asks of the whole organisation.

    There are none if the grades plan does not follow demand, as when the settings state the posts or the output.
    """
    rows = case.whole["work.need"]
    if not case.settings.may_follow_demand:
        return rows.iloc[:0]
    return rows[rows.scenario == case.scenario]


def producing(case: Case) -> tuple[str, ...]:
    """The grades whose output counts: the frontline's where the plan follows demand, and otherwise all of them."""
    if len(frontline_need(case)):
        return tuple(working_grades(case))
    return tuple(case.settings.grade_names)


def least_output(case: Case, grades: list[dict[str, Any]], horizon: int) -> Floats:
    """The output that the frontlines must give between them for no work to be outsourced, as [period].

    `grades` holds each grade's parameters for the grades model.
    """
    total = np.zeros(horizon)
    for demand_case in each_demand(case):
        frontline = [grade for grade in grades if grade["name"] in frontline_grades(demand_case)]
        output_today = sum(np.dot(grade["stock"], grade["productivity"]["output"]) for grade in frontline)
        multiples_of_today = rows_of_demand(demand_case, frontline_need(case)).least.to_numpy()
        total += output_today * extended(multiples_of_today, horizon)
    return total
