"""From the records and the settings to what is already settled: known moves, open vacancies and the time to hire."""

from dataclasses import replace

import numpy as np
import pandas as pd

from assets.plans.case import Case, cached_across_scenarios
from assets.plans.outset import first_day_changed, period_of
from data.periods import MONTHS
from models.base import Floats
from models.estimation.people_known import NOBODY
from models.workforce.settled import Settled

# Known leavers take the place of up to this share of the forecast's, as the rest would not have given notice yet.
# Within a month from today they all would have.
KNOWN_AHEAD = 0.5
OPENED_AS_ADVISED = "vacancies taken to be open, as the plan of record advised"


def settled_moves(case: Case, periods: int) -> Settled:
    """What is settled before planning starts, with nothing pinned yet."""
    plan = case.settings.plans.grades
    names = case.settings.grade_names
    starters = known_moves(case, periods, "starters")
    leavers = known_moves(case, periods, "leavers")
    on_record = case.tables["work.known_moves"]
    if plan.known_moves:
        case.assumed.note("signed starters", int(starters.sum()), "estimated", NOBODY)
        case.assumed.note("known leavers", int(leavers.sum()), "estimated", NOBODY)
    elif len(on_record):
        unused = int(on_record.starters.sum() + on_record.leavers.sum())
        case.assumed.note("later starts and exits on record, not used without known_moves", unused, "default")
    vacancies = _listed_vacancies(case, periods)
    time_to_hire = [plan.periods_to_hire(name) for name in names]
    if any(time_to_hire):
        case.assumed.note("periods to hire, by grade", time_to_hire, "setting")
    forecast_share = np.full(periods, KNOWN_AHEAD)
    forecast_share[0] = max(KNOWN_AHEAD, 1 / MONTHS[case.settings.period])
    settled = replace(
        Settled.nothing(periods, len(names)),
        starters=starters,
        leavers=leavers,
        forecast_share=forecast_share,
        vacancies=vacancies,
        time_to_hire=np.array(time_to_hire, float),
    )
    opened = _opened_as_advised(case, settled)
    if opened.any():
        case.assumed.note(OPENED_AS_ADVISED, int(opened.sum()), "estimated", NOBODY)
    return replace(settled, vacancies=settled.vacancies + opened)


def _listed_vacancies(case: Case, periods: int) -> Floats:
    """The open vacancies in the settings, as [period in which they can be filled, grade]."""
    names = case.settings.grade_names
    vacancies = np.zeros((periods + 1, len(names)))  # the last row takes those that start after the plan's end
    for vacancy in case.settings.plans.grades.vacancies:
        period = period_of(case, periods, [vacancy.start or case.today])[0]
        vacancies[period, names.index(vacancy.grade)] += vacancy.count
    for name, count in zip(names, vacancies.sum(axis=0), strict=True):
        if count:
            case.assumed.note(f"{name}: open vacancies", count, "setting")
    return vacancies[:-1]


def _opened_as_advised(case: Case, settled: Settled) -> Floats:
    """The vacancies that the plan of record has had to open by now, and that nobody has signed for, as [period, grade].

    A grade whose vacancies are listed in the settings has those and no others.
    """
    rows = case.whole["work.adopted_hires"]
    names = case.settings.grade_names
    ahead = ((rows.date - pd.Timestamp(case.today)).dt.days / 365.25 * case.settings.periods_a_year).round()
    rows = rows.assign(period=ahead - 1)[ahead.between(1, len(settled.starters)) & rows.grade.isin(names)]
    due = np.zeros(settled.starters.shape)
    np.add.at(due, (rows.period.to_numpy(int), rows.grade.map(names.index).to_numpy(int)), rows.hires.round())
    is_listed = np.isin(names, [vacancy.grade for vacancy in case.settings.plans.grades.vacancies])
    unsigned = (due - settled.starters) * settled.too_soon * ~is_listed
    # Someone may have signed for another period than the plan's, so only the total is certain.
    so_far = np.minimum(np.maximum(unsigned, 0).cumsum(axis=0), np.maximum(unsigned.sum(axis=0), 0))
    return np.diff(so_far, axis=0, prepend=0)


@cached_across_scenarios("known_moves")
def known_moves(case: Case, periods: int, flow: str) -> Floats:
    """The segment's known "starters" or "leavers", as [period, grade]. They are 0 unless `known_moves` is set."""
    rows = case.tables["work.known_moves"]
    totals = np.zeros((periods + 1, len(case.settings.grade_names)))  # the last row takes those after the plan's end
    if case.settings.plans.grades.known_moves:
        period = period_of(case, periods, first_day_changed(rows, flow))
        np.add.at(totals, (period, rows.grade.to_numpy(int)), rows[flow].to_numpy(float))
    return totals[:-1]
