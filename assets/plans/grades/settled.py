"""From the records and the settings to what is already settled: known moves, open vacancies and the time to hire."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from assets.plans.case import Case, remembered
from assets.plans.common import for_grade
from data.periods import MONTHS
from models.base import Floats, Ints
from models.estimation.known import NOBODY
from models.workforce.settled import Settled

# Known leavers take the place of up to this share of the forecast's, as the rest would not have given notice yet.
# Within a month from today they all would have.
KNOWN_AHEAD = 0.5


def settled_moves(case: Case, periods: int) -> Settled:
    """With nothing pinned."""
    plan, names = case.settings.plans.grades, case.settings.grade_names
    starters, leavers = (known_moves(case, periods, flow) for flow in ("starters", "leavers"))
    if plan.known_moves:
        case.assumed.note("signed starters", int(starters.sum()), "estimated", NOBODY)
        case.assumed.note("known leavers", int(leavers.sum()), "estimated", NOBODY)
    elif len(rows := case.tables["work.known_moves"]):
        unused = int(rows.starters.sum() + rows.leavers.sum())
        case.assumed.note("later starts and exits on record, not used without known_moves", unused, "default")
    vacancies = np.zeros((periods + 1, len(names)))
    for vacancy in plan.vacancies:
        period = period_of(case, periods, [vacancy.start or case.today])[0]
        vacancies[period, names.index(vacancy.grade)] += vacancy.count
    for name, count in zip(names, vacancies.sum(axis=0), strict=True):
        if count:
            case.assumed.note(f"{name}: open vacancies", count, "setting")
    waits = [for_grade(plan.time_to_hire, name) or 0 for name in names]
    if any(waits):
        case.assumed.note("periods to hire, by grade", waits, "setting")
    shares = np.full(periods, KNOWN_AHEAD)
    shares[0] = max(KNOWN_AHEAD, 1 / MONTHS[case.settings.period])
    return replace(
        Settled.nothing(periods, len(names)),
        starters=starters,
        leavers=leavers,
        forecast_share=shares,
        vacancies=vacancies[:-1],
        time_to_hire=np.array(waits, float),
    )


def period_of(case: Case, periods: int, days: list[date] | pd.DatetimeIndex) -> Ints:
    """From 0, and `periods` for a day beyond the last."""
    return pd.DatetimeIndex(case.period_ends(periods)).searchsorted(pd.DatetimeIndex(days))


@remembered("known_moves")
def known_moves(case: Case, periods: int, flow: str) -> Floats:
    """[period, grade] the segment's `starters` or `leavers`."""
    return _summed(case, periods, flow, case.tables["work.known_moves"][flow].to_numpy(float))


@remembered("known_moves")
def beyond_half(case: Case, periods: int, flow: str) -> Floats:
    """[period, grade] the time that those people are paid for in the period of their move, less half a period each."""
    counts, changes = case.tables["work.known_moves"][flow].to_numpy(float), _first_day_changed(case, flow)
    ends = pd.DatetimeIndex([case.today, *case.period_ends(periods + 1)])
    period = period_of(case, periods, changes)
    before = ((changes - ends[period]).days - 1) / (ends[period + 1] - ends[period]).days
    return _summed(case, periods, flow, counts * (before.to_numpy() - 0.5) * (1 if flow == "leavers" else -1))


def _first_day_changed(case: Case, flow: str) -> pd.DatetimeIndex:
    """Someone whose last day ends a period is still in post on it, as in the records."""
    return pd.DatetimeIndex(case.tables["work.known_moves"].date) + pd.Timedelta(days=int(flow == "leavers"))


def _summed(case: Case, periods: int, flow: str, amounts: Floats) -> Floats:
    totals = np.zeros((periods + 1, len(case.settings.grade_names)))
    if case.settings.plans.grades.known_moves:
        grades = case.tables["work.known_moves"].grade.to_numpy(int)
        np.add.at(totals, (period_of(case, periods, _first_day_changed(case, flow)), grades), amounts)
    return totals[:-1]
