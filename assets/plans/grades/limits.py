"""Limits on hires and promotions, and spans of control, from the settings or else the records."""

from itertools import pairwise
from math import ceil
from typing import Any

import numpy as np
import pandas as pd

from assets.plans.case import Case, remembered
from assets.plans.common import for_grade
from assets.plans.grades.usual import move_rates
from data.periods import Period, periods_between
from data.settings import ALL
from models.estimation.people_known import NOBODY

TRAINING = 0.5  # at least this share move on from a training grade in a period


@remembered()
def share_of_whole(case: Case, grade: str | None = None) -> float:
    """The segment's share of today's people, in one grade or in all."""
    own, whole = (_in_post(tables["hr.headcount"], grade) for tables in (case.tables, case.whole))
    return own / whole if whole else share_of_whole(case) if grade else 1.0


def usual_moves(case: Case, name: str) -> float:
    """The share of a grade that moves to another in a period, in the whole organisation."""
    rates, grade = move_rates(case), case.settings.grade_names.index(name)
    return float(np.delete(rates[:, grade], grade).sum())


def limits(case: Case, name: str, size: int) -> dict[str, Any]:
    """One grade's keys of the paper's parameters. The steady plan takes its limits on moves from `move_limits`."""
    plan = case.settings.plans.grades
    found = _paper_limits(case, name) if plan.objective == "risk_index" else {}
    if wait := for_grade(plan.min_time_in_grade, name):
        found["min_time_in_grade"] = case.assumed.note(
            f"{name}: least periods in grade before promotion", wait, "setting"
        )
    if name not in plan.supervises:
        return found
    headcount = case.tables["hr.headcount"]
    supervised = sum(_in_post(headcount, below) for below in plan.supervises[name])
    if case.segment != ALL and supervised > plan.span[name] * _in_post(headcount, name):
        case.assumed.note(
            f"{name}: span of control", "not applied, as this segment relies on managers outside it today", "default"
        )
        return found
    found["supervises"] = case.assumed.note(f"{name}: supervises", plan.supervises[name], "setting")
    return found | {
        "span": [case.assumed.note(f"{name}: people supervised by each", plan.span[name], "setting")] * size
    }


def _paper_limits(case: Case, name: str) -> dict[str, Any]:
    plan = case.settings.plans.grades

    def portion(number: float | None) -> float | None:
        return number if number is None or case.segment == ALL else float(np.ceil(number * share_of_whole(case, name)))

    stated = None if plan.outside_hires is None else portion(for_grade(plan.outside_hires, name) or 0.0)
    label = f"{name}: most hires from outside in a period"
    found = {
        "outside_hires": case.assumed.choose(label, stated, most_on_record(case, name, "hires"), "estimated", NOBODY)
    }
    if (most := portion(for_grade(plan.promotions, name))) is not None and name != case.settings.grade_names[0]:
        found["promotions"] = case.assumed.note(f"{name}: most promoted into it in a period", most, "setting")
    return found


def paper_dismissals(case: Case) -> dict[str, float]:
    plan, names = case.settings.plans.grades, case.settings.grade_names
    allowed = {name: share_of_whole(case, name) * (for_grade(plan.dismissals, name) or 0) for name in names}
    case.assumed.note("most dismissals in a period, by grade", tuple(allowed.values()), plan.source("dismissals"))
    return allowed


def usual_promotions(case: Case) -> dict[str, float]:
    """Default limits on promotions into each grade: the most that the records show.

    Newcomers to a grade carry no risk, so without a limit the model promotes hundreds to shave a risk that is already
    tiny. There is none above a training grade, or where the settings give one.
    """
    found = {}
    for below, name in pairwise(case.settings.grade_names):
        if usual_moves(case, below) < TRAINING and for_grade(case.settings.plans.grades.promotions, name) is None:
            label = f"{name}: most promoted into it in a period, if that can meet the targets"
            found[name] = case.assumed.note(label, most_on_record(case, name, "promotions"), "estimated", NOBODY)
    return found


@remembered()
def most_on_record(case: Case, name: str, flow: str) -> float:
    """The most that the records show. A segment may also take its share of the whole organisation's most."""
    own, whole = (
        _most_recorded(tables["hr.headcount"], name, flow, case.settings.period) for tables in (case.tables, case.whole)
    )
    return float(ceil(max(own, whole * share_of_whole(case, name)) - 1e-6))


def _most_recorded(headcount: pd.DataFrame, name: str, flow: str, period: Period) -> float:
    """The most hires or promotions into a grade in any stretch of one period."""
    rows = headcount[headcount.grade == name]
    dates = rows.date.dt.date.tolist()
    clock = np.array([0, *(periods_between(dates[0], later, period) for later in dates[1:])])
    total = rows[flow].fillna(0).to_numpy(float).cumsum()
    return float((total - np.interp(clock - 1, clock, total)).max() / min(clock[-1], 1))


def _in_post(headcount: pd.DataFrame, grade: str | None) -> int:
    today = headcount.date.to_numpy() == headcount.date.to_numpy().max()
    return int(
        headcount.people.to_numpy()[today & (True if grade is None else headcount.grade.to_numpy() == grade)].sum()
    )
