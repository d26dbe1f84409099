"""How the organisation usually hires, promotes and transfers, from the recorded flows."""

import numpy as np
import pandas as pd

from assets.families import families_of
from assets.plans.case import Case, remembered
from assets.plans.outset import on_the_last_date, people_today
from data.periods import periods_between
from data.settings import ALL
from models.arrays import ratio
from models.base import Floats
from models.estimation.people_known import NOBODY
from models.workforce import Usual

LATELY, LONGEST = 3, 10  # years
FEWEST_HIRES = 30  # from which a roster's grades of entry are read


@remembered()
def recorded(case: Case, flow: str, years: float) -> Floats:
    """[grade] the segment's mean a period over its last years, or over the last gap between dates if that is longer."""
    rows, names = case.tables["hr.headcount"].assign(hires=lambda r: r.hires + r.short_stays), case.settings.grade_names
    dates = pd.DatetimeIndex(rows.date.unique()).sort_values()
    start = dates[min(dates.searchsorted(dates[-1] - pd.Timedelta(days=366 * years + 20)), len(dates) - 2)]
    chosen = (rows.date > start).to_numpy()
    totals = np.bincount(
        pd.Index(names).get_indexer(rows.grade[chosen]), rows[flow][chosen].to_numpy(float), len(names)
    )
    return totals / periods_between(start.date(), dates[-1].date(), case.settings.period)


def usual_flows(case: Case, people: Floats, exits: Floats, lasting: Floats) -> Usual:
    """`people` and `exits` are [grade], today and in the coming period. Hires count if they last to a period's end."""
    names, rates = case.settings.grade_names, move_rates(case)
    families = families_of(case.settings)
    up, not_up = rates * families.is_promotion, rates * ~families.is_promotion
    down = ratio(not_up - np.diag(rates.diagonal()), np.maximum(not_up.sum(axis=0), 1e-9))
    if case.settings.people.shape == "roster":
        hires, promotions = lately = _implied(case, exits)
        up = np.diag(ratio(promotions[1:], people[:-1]), -1)
    else:
        hires, promotions, *lately = (
            recorded(case, flow, years) for years in (LONGEST, LATELY) for flow in ("hires", "promotions")
        )
    hires, lately = hires * lasting, [lately[0] * lasting, lately[1]]
    # A grade that nobody has entered is filled from below, if there is a grade below.
    inside = ratio(promotions, hires + promotions, 1) * ~families.is_lowest
    for grade in np.flatnonzero(~families.is_lowest):
        label = f"{names[grade]}: vacancies usually filled by promotion, share"
        case.assumed.note(label, float(inside[grade]), "estimated", NOBODY)
    return Usual(inside, up, down, *lately)


def move_rates(case: Case) -> Floats:
    """[grade entered, grade left] in the whole organisation."""
    return _move_rates(case.within(ALL))


@remembered()
def _move_rates(case: Case) -> Floats:
    moves = case.whole["estimates.transitions"].pivot(index="to_grade", columns="from_grade", values="probability")
    return moves.reindex(index=case.settings.grade_names, columns=case.settings.grade_names).fillna(0).to_numpy()


def _implied(case: Case, exits: Floats) -> list[Floats]:
    """Hires and promotions a period, for a roster. It shows each person's last grade, so only recent hires tell where
    people enter, and promotions are what it takes to fill the other vacancies."""
    yearly = case.settings.periods_a_year
    years = next(
        (each for each in (1, 2) if recorded(case, "hires", each).sum() * each * yearly >= FEWEST_HIRES), LATELY
    )
    hires = recorded(case, "hires", years)
    families, promotions = families_of(case.settings), np.zeros(len(exits) + 1)
    unfilled = exits - families.shares(hires) * families.own_sums(exits)
    for grade in np.flatnonzero(~families.is_lowest)[::-1]:
        promotions[grade] = max(unfilled[grade] + promotions[grade + 1], 0)
    return [hires, promotions[:-1]]


@remembered()
def full_time_shares(case: Case) -> Floats:
    """[grade] one person's share of full time today."""
    shares = ratio(on_the_last_date(case, "fte"), people_today(case))
    return np.where(shares > 0, shares, 1)


@remembered()
def mean_people(case: Case) -> Floats:
    """[grade] over the last years."""
    rows = case.tables["hr.headcount"]
    recent = rows[rows.date >= rows.date.max() - np.timedelta64(366 * LATELY, "D")]
    return recent.groupby("grade").people.mean()[case.settings.grade_names].to_numpy()
