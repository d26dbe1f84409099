"""Limits on hires and promotions, and spans of control, from the settings or else the records."""

from itertools import pairwise
from math import ceil
from typing import Any

import numpy as np
import pandas as pd

from assets.plans.case import Case, cached_across_scenarios
from assets.plans.common import for_grade
from assets.plans.grades.usual import move_rates
from data.periods import Period, periods_between
from data.settings import ALL
from models.estimation.people_known import NOBODY

TRAINING = 0.5  # at least this share move on from a training grade in a period


@cached_across_scenarios()
def share_of_whole(case: Case, grade: str | None = None) -> float:
    """The segment's share of today's people, in one grade or in all. For an empty grade it is its share of all."""
    in_whole = _in_post(case.whole["hr.headcount"], grade)
    if in_whole:
        return _in_post(case.tables["hr.headcount"], grade) / in_whole
    return share_of_whole(case) if grade else 1.0


def usual_moves(case: Case, name: str) -> float:
    """The share of a grade that moves to another in a period, in the whole organisation."""
    grade = case.settings.grade_names.index(name)
    return float(np.delete(move_rates(case)[:, grade], grade).sum())


def limits(case: Case, name: str, size: int) -> dict[str, Any]:
    """One grade's limits and span, as keys of the paper's parameters. `size` is the number of times in grade.

    The steady plan takes its limits on moves from `move_limits` instead.
    """
    plan = case.settings.plans.grades
    keys = _paper_limits(case, name) if plan.objective == "risk_index" else {}
    wait = for_grade(plan.min_time_in_grade, name)
    if wait:
        label = f"{name}: least periods in grade before promotion"
        keys["min_time_in_grade"] = case.assumed.note(label, wait, "setting")
    if name not in plan.supervises:
        return keys
    headcount = case.tables["hr.headcount"]
    supervised = sum(_in_post(headcount, below) for below in plan.supervises[name])
    if case.segment != ALL and supervised > plan.span[name] * _in_post(headcount, name):
        case.assumed.note(
            f"{name}: span of control", "not applied, as this segment relies on managers outside it today", "default"
        )
        return keys
    keys["supervises"] = case.assumed.note(f"{name}: supervises", plan.supervises[name], "setting")
    span = case.assumed.note(f"{name}: people supervised by each", plan.span[name], "setting")
    keys["span"] = [span] * size
    return keys


def _paper_limits(case: Case, name: str) -> dict[str, Any]:
    """One grade's limits on hires and promotions under the paper's objective."""
    plan = case.settings.plans.grades

    def segments_share(limit: float | None) -> float | None:
        if limit is None or case.segment == ALL:
            return limit
        return float(np.ceil(limit * share_of_whole(case, name)))

    most_hires = None if plan.outside_hires is None else segments_share(for_grade(plan.outside_hires, name) or 0.0)
    label = f"{name}: most hires from outside in a period"
    on_record = most_on_record(case, name, "hires")
    keys = {"outside_hires": case.assumed.choose(label, most_hires, on_record, "estimated", NOBODY)}
    most_promotions = segments_share(for_grade(plan.promotions, name))
    if most_promotions is not None and name != case.settings.grade_names[0]:
        keys["promotions"] = case.assumed.note(f"{name}: most promoted into it in a period", most_promotions, "setting")
    return keys


def paper_dismissals(case: Case) -> dict[str, float]:
    """The segment's share of the most dismissals in a period, by grade, under the paper's objective."""
    plan = case.settings.plans.grades
    names = case.settings.grade_names
    allowed = {name: share_of_whole(case, name) * (for_grade(plan.dismissals, name) or 0) for name in names}
    case.assumed.note("most dismissals in a period, by grade", tuple(allowed.values()), plan.source("dismissals"))
    return allowed


def usual_promotions(case: Case) -> dict[str, float]:
    """Default limits on promotions into each grade: the most that the records show.

    Newcomers to a grade carry no risk, so without a limit the model promotes hundreds to shave a risk that is already
    tiny. There is none above a training grade, or where the settings give one.
    """
    by_grade = {}
    for below, name in pairwise(case.settings.grade_names):
        if usual_moves(case, below) < TRAINING and for_grade(case.settings.plans.grades.promotions, name) is None:
            label = f"{name}: most promoted into it in a period, if that can meet the targets"
            by_grade[name] = case.assumed.note(label, most_on_record(case, name, "promotions"), "estimated", NOBODY)
    return by_grade


@cached_across_scenarios()
def most_on_record(case: Case, name: str, flow: str) -> float:
    """The most hires or promotions into a grade in a period. A segment may also take its share of the whole's most."""
    in_segment = _most_recorded(case.tables["hr.headcount"], name, flow, case.settings.period)
    in_whole = _most_recorded(case.whole["hr.headcount"], name, flow, case.settings.period)
    return float(ceil(max(in_segment, in_whole * share_of_whole(case, name)) - 1e-6))


def _most_recorded(headcount: pd.DataFrame, name: str, flow: str, period: Period) -> float:
    """The most hires or promotions into a grade in any stretch of one period."""
    rows = headcount[headcount.grade == name]
    dates = rows.date.dt.date.tolist()
    elapsed = np.array([0, *(periods_between(dates[0], later, period) for later in dates[1:])])
    so_far = rows[flow].fillna(0).to_numpy(float).cumsum()
    in_last_period = so_far - np.interp(elapsed - 1, elapsed, so_far)
    # Records that cover less than a period are scaled up to one.
    return float(in_last_period.max() / min(elapsed[-1], 1))


def _in_post(headcount: pd.DataFrame, grade: str | None) -> int:
    """The people on the last date, in one grade or in all."""
    dates = headcount.date.to_numpy()
    chosen = dates == dates.max()
    if grade is not None:
        chosen &= headcount.grade.to_numpy() == grade
    return int(headcount.people.to_numpy()[chosen].sum())
