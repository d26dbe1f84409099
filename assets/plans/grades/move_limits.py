"""The steady plan's limits on hires, promotions and dismissals, by period, by grade and in total."""

from typing import Any

import numpy as np

from assets.estimates.productivity import extended
from assets.plans.case import Case
from assets.plans.grades.limits import most_on_record
from data.settings.goals import LIMITS, TOTAL, names_a_total
from models.base import Floats
from models.estimation.known import NOBODY
from models.workforce.moves import DISMISSALS, HIRES, PROMOTIONS, Limits

LABELS = ("most hires from outside in a period", "most promoted into it in a period", "most dismissals in a period")


def move_limits(case: Case, periods: int, lasting: Floats) -> Limits:
    """Hires by grade are limited to those who last, a share `lasting[grade]`, as the plan counts only those."""
    plan, names = case.settings.plans.grades, case.settings.grade_names
    limits = Limits.default(periods, len(names))
    for kind, key in enumerate(LIMITS):
        setting = getattr(plan, key)
        if names_a_total(setting, names):
            noted = case.assumed.note(
                f"all grades: most {key.replace('_', ' ')} in a period", setting[TOTAL], "setting"
            )
            limits.in_total[kind] = np.floor(_by_period(noted, periods))
        for grade, name in enumerate(names):
            if (kind, grade) != (PROMOTIONS, 0):
                limits.by_grade[kind, :, grade] = _by_period(_of_grade(case, kind, setting, name), periods)
    most_dismissals = limits.by_grade[DISMISSALS].max(axis=0).tolist()
    case.assumed.note("most dismissals in a period, by grade", most_dismissals, plan.source("dismissals"))
    limits.by_grade[HIRES] *= lasting
    return Limits(np.floor(limits.by_grade), limits.in_total, case.changes.frozen(periods))


def _of_grade(case: Case, kind: int, setting: Any, name: str) -> Any:
    """None for no limit."""
    names, stated = case.settings.grade_names, setting
    if isinstance(setting, dict):
        # A mapping of hires or dismissals lists the grades that may have any, unless it limits their total.
        closes_the_rest = kind != PROMOTIONS and not names_a_total(setting, names)
        stated = setting.get(name, 0.0 if closes_the_rest else None)
    if stated is not None:
        if kind != DISMISSALS or isinstance(stated, tuple):
            case.assumed.note(f"{name}: {LABELS[kind]}", stated, "setting")
        return stated
    never_hires = kind == HIRES and name != names[0] and not most_on_record(case, name, "hires")
    if never_hires and name not in case.settings.plans.grades.courses:
        return case.assumed.note(f"{name}: {LABELS[kind]}", 0.0, "estimated", NOBODY)
    return None


def _by_period(limit: float | tuple[float | None, ...] | None, periods: int) -> Floats:
    values = limit if isinstance(limit, tuple) else (limit,)
    return extended(tuple(np.inf if each is None else each for each in values), periods)
