"""What the grades plan takes from the hiring plan."""

import pandas as pd

from assets.plans.attrition import frontline_grades
from assets.plans.case import Case


def needed(case: Case) -> pd.DataFrame:
    """What the hiring plan needs of the whole organisation; nothing if the settings state the posts or the output."""
    plan, rows = case.settings.plans.grades, case.whole["work.need"]
    return rows[(rows.scenario == case.scenario) & plan.may_follow_demand]


def producing(case: Case) -> tuple[str, ...]:
    """The grades whose output counts. Only the frontline's meets demand."""
    return tuple(frontline_grades(case) if len(needed(case)) else case.settings.grade_names)
