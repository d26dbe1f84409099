"""The steady plan's limits on hires, promotions and dismissals, by period, by grade and in total."""

from typing import Any

import numpy as np

from assets.families import families_of
from assets.plans.case import Case
from assets.plans.common import for_grade
from assets.plans.grades.limits import most_on_record
from data.settings.goals import LIMITS, TOTAL
from models.arrays import extended
from models.base import Floats
from models.estimation.people_known import NOBODY
from models.workforce.moves import DISMISSALS, HIRES, PROMOTIONS, JointLimit, Limits

LABELS = ("most hires from outside in a period", "most promoted into it in a period", "most dismissals in a period")


def move_limits(case: Case, periods: int, lasting: Floats) -> Limits:
    """Hires by grade are limited to those who last, a share `lasting[grade]`, as the plan counts only those."""
    plan, names = case.settings.plans.grades, case.settings.grade_names
    families = families_of(case.settings)
    limits, joint = Limits.default(periods, families.is_lowest), []
    for kind, key in enumerate(LIMITS):
        setting, closed = getattr(plan, key), case.settings.closed_by(key)
        for name, members in case.settings.jointly_limited(key).items():
            label = f"{'all grades' if name == TOTAL else name}: most {key.replace('_', ' ')} in a period"
            most = _by_period(case.assumed.note(label, setting[name], "setting"), periods)
            joint.append(
                JointLimit(kind, f"{key.replace('_', ' ')}: {name}", 1.0 * np.isin(names, members), np.floor(most))
            )
        for grade, name in enumerate(names):
            if not (kind == PROMOTIONS and families.is_lowest[grade]):
                stated = 0.0 if name in closed else for_grade(setting, name)
                limits.by_grade[kind, :, grade] = _by_period(_of_grade(case, kind, stated, name), periods)
    most_dismissals = limits.by_grade[DISMISSALS].max(axis=0).tolist()
    case.assumed.note("most dismissals in a period, by grade", most_dismissals, plan.source("dismissals"))
    limits.by_grade[HIRES] *= lasting
    return Limits(np.floor(limits.by_grade), case.changes.frozen(periods), tuple(joint))


def _of_grade(case: Case, kind: int, stated: Any, name: str) -> Any:
    """None for no limit."""
    if stated is not None:
        if kind != DISMISSALS or isinstance(stated, tuple):
            case.assumed.note(f"{name}: {LABELS[kind]}", stated, "setting")
        return stated
    is_lowest = families_of(case.settings).is_lowest[case.settings.grade_names.index(name)]
    never_hires = kind == HIRES and not is_lowest and not most_on_record(case, name, "hires")
    if never_hires and name not in case.settings.plans.grades.courses:
        return case.assumed.note(f"{name}: {LABELS[kind]}", 0.0, "estimated", NOBODY)
    return None


def _by_period(limit: float | tuple[float | None, ...] | None, periods: int) -> Floats:
    values = limit if isinstance(limit, tuple) else (limit,)
    return extended(tuple(np.inf if each is None else each for each in values), periods)
