"""The steady plan's limits on hires, promotions and dismissals, by period, by grade and in total."""

from typing import Any

import numpy as np

from assets.families import families_of
from assets.plans.case import Case
from assets.plans.common import for_grade
from assets.plans.grades.limits import most_on_record
from data.settings.goals import MOVE_LIMITS, TOTAL
from models.arrays import extended
from models.base import Floats
from models.estimation.people_known import NOBODY
from models.workforce.moves import DISMISSALS, HIRES, PROMOTIONS, JointLimit, Limits

LABELS = ("most hires from outside in a period", "most promoted into it in a period", "most dismissals in a period")


def move_limits(case: Case, periods: int, lasting: Floats) -> Limits:
    """The limits on moves. Those on each grade's hires are scaled by `lasting[grade]`, as the plan counts net hires."""
    plan = case.settings.plans.grades
    families = families_of(case.settings)
    by_grade = Limits.default(periods, families.is_lowest).by_grade
    joint = []
    for kind, key in enumerate(MOVE_LIMITS):
        joint += _joint_limits(case, kind, periods)
        closed = case.settings.grades_closed_by(key)
        for grade, name in enumerate(case.settings.grade_names):
            if kind == PROMOTIONS and families.is_lowest[grade]:
                continue
            stated = 0.0 if name in closed else for_grade(getattr(plan, key), name)
            by_grade[kind, :, grade] = _by_period(_limit_on_grade(case, kind, stated, name), periods)
    most_dismissals = by_grade[DISMISSALS].max(axis=0).tolist()
    case.assumed.note("most dismissals in a period, by grade", most_dismissals, plan.source("dismissals"))
    by_grade[HIRES] *= lasting
    return Limits(np.floor(by_grade), case.changes.frozen(periods), tuple(joint))


def _joint_limits(case: Case, kind: int, periods: int) -> list[JointLimit]:
    """The limits on one kind of move that cover a family, or all grades."""
    key = MOVE_LIMITS[kind]
    setting = getattr(case.settings.plans.grades, key)
    move = key.replace("_", " ")
    limits = []
    for name, members in case.settings.groups_sharing_limit(key).items():
        label = f"{'all grades' if name == TOTAL else name}: most {move} in a period"
        most = _by_period(case.assumed.note(label, setting[name], "setting"), periods)
        counted = np.isin(case.settings.grade_names, members).astype(float)
        limits.append(JointLimit(kind, f"{move}: {name}", counted, np.floor(most)))
    return limits


def _limit_on_grade(case: Case, kind: int, stated: Any, name: str) -> Any:
    """The stated limit, or else 0 hires for an upper grade that has never had any, or else None for no limit."""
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
    """A limit for each period, with its last value repeated and infinity for None."""
    values = limit if isinstance(limit, tuple) else (limit,)
    return extended(tuple(np.inf if value is None else value for value in values), periods)
