"""Attrition for every plan, from the one forecast of exits.

The papers' models keep their own shapes, by time in grade or by level of learning. Each is scaled, period by period, to the
forecast's chance of leaving.
"""

import numpy as np
import pandas as pd

from assets.estimates.exit_model import ExitModel
from assets.plans.case import Case, remembered
from models.arrays import ratio
from models.base import Floats
from models.estimation.people_known import NOBODY

FRONTLINE_INPUTS = ("work.exit_model", "work.service", "estimates.transitions")


def exit_model(case: Case) -> ExitModel:
    model = ExitModel.from_rows(case.tables["work.exit_model"])
    case.assumed.note("spread of turnover between periods, share", model.uncertainty.spread(), "estimated", NOBODY)
    return model


@remembered()
def frontline_grades(case: Case) -> list[str]:
    return [case.settings.grade_names[grade] for grade in sorted(case.whole["work.service"].grade.unique())]


def frontline_turnover(case: Case) -> Floats:
    """[period] the chance of leaving the frontline: the forecast's exits, and the usual moves to other grades."""
    return over_frontline(case, exit_model(case).chances + _moving_elsewhere(case))


@remembered()
def _moving_elsewhere(case: Case) -> Floats:
    """[grade] the chance of moving to a grade outside the frontline."""
    names, moves = case.settings.grade_names, case.whole["estimates.transitions"]
    outside = moves.to_grade.isin(set(names) - set(frontline_grades(case)))
    return moves[outside].groupby("from_grade").probability.sum().reindex(names, fill_value=0).to_numpy()


def frontline_attrition(case: Case, periods: int) -> Floats:
    """[period] a scenario's factor on the frontline's turnover, with each grade weighted by its leavers."""
    factors = case.changes.attrition(periods)
    if (factors == factors[:, :1]).all() or not len(case.tables["work.exit_model"]):
        return factors[:, 0]
    chances = exit_model(case).chances[0]
    return ratio(over_frontline(case, factors * chances), over_frontline(case, chances), 1)


def in_the_coming_year(case: Case, chances: Floats | pd.Series) -> Floats:
    """The frontline's chances of leaving under a scenario, for a model that has one rate for all periods."""
    factor = frontline_attrition(case, case.settings.periods_a_year).mean()
    return np.minimum(np.asarray(chances, float) * factor, 1)


def frontline_lasting(case: Case) -> float:
    """The share of a period's starters who are still there at its end."""
    return float(exit_model(case).lasting[case.whole["work.service"].grade.min()])


def over_frontline(case: Case, by_grade: Floats) -> Floats:
    people = _frontline_people(case)
    return np.average(by_grade[..., people.index], axis=-1, weights=people.to_numpy() + 1e-9)


@remembered()
def _frontline_people(case: Case) -> pd.Series:
    """Today, by the grade's position."""
    return case.tables["work.service"].groupby("grade").today.sum()


def scaled_to(wanted: Floats, chances: Floats | pd.Series, people: Floats | pd.Series) -> Floats:
    """[period] the factors that bring the mean of these chances, over today's people, to each one wanted."""
    return ratio(wanted, np.average(chances, weights=np.asarray(people) + 1e-9), 1.0)
