"""How the organisation usually hires, promotes and transfers, from the recorded flows."""

import numpy as np
import pandas as pd

from assets.families import families_of
from assets.plans.case import Case, cached_across_scenarios
from assets.plans.outset import latest_headcount_column, people_today
from data.periods import periods_between
from data.settings import ALL
from models.arrays import ratio
from models.base import Floats
from models.estimation.people_known import NOBODY
from models.workforce import Usual

RECENT_YEARS = 3  # of records behind the usual pace
MOST_YEARS = 10  # of records behind the share of vacancies that are filled by promotion
FEWEST_HIRES = 30  # from which a roster's grades of entry are read


@cached_across_scenarios()
def mean_flow(case: Case, flow: str, years: float) -> Floats:
    """The segment's mean flow a period, by grade, over its last years or the last gap between dates if that is longer.

    Hires include those who left again before the next date.
    """
    names = case.settings.grade_names
    rows = case.tables["hr.headcount"]
    rows = rows.assign(hires=rows.hires + rows.short_stays)
    dates = pd.DatetimeIndex(rows.date.unique()).sort_values()
    earliest = dates[-1] - pd.Timedelta(days=366 * years + 20)
    start = dates[min(dates.searchsorted(earliest), len(dates) - 2)]
    is_counted = (rows.date > start).to_numpy()
    grades = pd.Index(names).get_indexer(rows.grade[is_counted])
    totals = np.bincount(grades, rows[flow][is_counted].to_numpy(float), len(names))
    return totals / periods_between(start.date(), dates[-1].date(), case.settings.period)


def usual_flows(case: Case, people: Floats, exits: Floats, lasting: Floats) -> Usual:
    """How people usually move. Hires count only if they last to a period's end, as a share `lasting[grade]` do.

    `people[grade]` are today's, and `exits[grade]` those of the coming period.
    """
    families = families_of(case.settings)
    rates = move_rates(case)
    # The rates of other moves are among those who are not promoted.
    not_promoted = rates * ~families.is_promotion
    demotion_rates = ratio(not_promoted - np.diag(rates.diagonal()), np.maximum(not_promoted.sum(axis=0), 1e-9))
    if case.settings.people.shape == "roster":
        hires, promotions = _flows_implied_by_roster(case, exits)
        recent_hires = hires
        recent_promotions = promotions
        promotion_rates = np.diag(ratio(promotions[1:], people[:-1]), -1)
    else:
        hires = mean_flow(case, "hires", MOST_YEARS)
        promotions = mean_flow(case, "promotions", MOST_YEARS)
        recent_hires = mean_flow(case, "hires", RECENT_YEARS)
        recent_promotions = mean_flow(case, "promotions", RECENT_YEARS)
        promotion_rates = rates * families.is_promotion
    # A grade that nobody has entered is filled from below, if there is a grade below.
    internal_fill_share = ratio(promotions, hires * lasting + promotions, 1) * ~families.is_lowest
    for grade in np.flatnonzero(~families.is_lowest):
        label = f"{case.settings.grade_names[grade]}: vacancies usually filled by promotion, share"
        case.assumed.note(label, float(internal_fill_share[grade]), "estimated", NOBODY)
    return Usual(internal_fill_share, promotion_rates, demotion_rates, recent_hires * lasting, recent_promotions)


def move_rates(case: Case) -> Floats:
    """The whole organisation's chances of moving between grades in a period, as [grade entered, grade left]."""
    return _move_rates(case.within(ALL))


@cached_across_scenarios()
def _move_rates(case: Case) -> Floats:
    moves = case.whole["estimates.transitions"].pivot(index="to_grade", columns="from_grade", values="probability")
    return moves.reindex(index=case.settings.grade_names, columns=case.settings.grade_names).fillna(0).to_numpy()


def _flows_implied_by_roster(case: Case, exits: Floats) -> tuple[Floats, Floats]:
    """The hires and the promotions into each grade in a period, for a roster.

    A roster shows only each person's last grade. So only recent hires tell where people enter, and the promotions are what it
    takes to fill the other vacancies.
    """
    hires = mean_flow(case, "hires", _years_with_enough_hires(case))
    families = families_of(case.settings)
    unfilled = exits - families.shares(hires) * families.family_totals(exits)
    promotions = np.zeros(len(exits) + 1)  # with a 0 for the grade above the top one
    for grade in np.flatnonzero(~families.is_lowest)[::-1]:
        promotions[grade] = max(unfilled[grade] + promotions[grade + 1], 0)
    return hires, promotions[:-1]


def _years_with_enough_hires(case: Case) -> int:
    for years in (1, 2):
        if mean_flow(case, "hires", years).sum() * years * case.settings.periods_a_year >= FEWEST_HIRES:
            return years
    return RECENT_YEARS


@cached_across_scenarios()
def full_time_shares(case: Case) -> Floats:
    """One person's share of full time today, by grade."""
    shares = ratio(latest_headcount_column(case, "fte"), people_today(case))
    return np.where(shares > 0, shares, 1)


@cached_across_scenarios()
def mean_people(case: Case) -> Floats:
    """Each grade's mean headcount over recent years."""
    rows = case.tables["hr.headcount"]
    recent = rows[rows.date >= rows.date.max() - np.timedelta64(366 * RECENT_YEARS, "D")]
    return recent.groupby("grade").people.mean()[case.settings.grade_names].to_numpy()
