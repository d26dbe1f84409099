"""Attrition for every plan, from the one forecast of exits.

Each paper's model keeps its own profile of attrition, by time in grade or by level of learning. That profile is scaled, period
by period, to the forecast's chance of leaving.
"""

import numpy as np
import pandas as pd

from assets.estimates.exit_model import ExitModel
from assets.plans.case import Case, cached_across_scenarios
from models.arrays import ratio
from models.base import Floats
from models.estimation.people_known import NOBODY

FRONTLINE_INPUTS = ("work.exit_model", "work.service", "estimates.transitions")  # the tables that this module reads
TINY_WEIGHT = 1e-9  # added to counts of people that weight a mean, so that the mean exists even with nobody in post


def exit_model(case: Case) -> ExitModel:
    """The forecast of exits for the case's segment. Its spread is noted as an assumption."""
    model = ExitModel.from_rows(case.tables["work.exit_model"])
    case.assumed.note("spread of turnover between periods, share", model.uncertainty.spread(), "estimated", NOBODY)
    return model


@cached_across_scenarios()
def frontline_grades(case: Case) -> list[str]:
    """The names of the grades that meet the case's demand, in the order of the settings."""
    positions = sorted(case.whole["work.service"].grade.unique())
    return [case.settings.grade_names[position] for position in positions]


def frontline_positions(case: Case) -> list[int]:
    """The positions of the frontline's grades among all grades, from 0."""
    return [case.settings.grade_names.index(name) for name in frontline_grades(case)]


def frontline_turnover(case: Case) -> Floats:
    """The chance of leaving the frontline, as [period]: the forecast's exits plus the usual moves to other grades."""
    return frontline_mean(case, exit_model(case).chances + _chance_of_moving_off_frontline(case))


@cached_across_scenarios()
def _chance_of_moving_off_frontline(case: Case) -> Floats:
    """The chance of moving in a period to a grade outside the frontline, as [grade]."""
    names = case.settings.grade_names
    transitions = case.whole["estimates.transitions"]
    other_grades = set(names) - set(frontline_grades(case))
    moves_off = transitions[transitions.to_grade.isin(other_grades)]
    return moves_off.groupby("from_grade").probability.sum().reindex(names, fill_value=0).to_numpy()


def frontline_attrition_factors(case: Case, periods: int) -> Floats:
    """The scenario's factor on the frontline's turnover, as [period]. Each grade's factor is weighted by its leavers."""
    factors = case.changes.attrition(periods)
    is_same_for_all_grades = (factors == factors[:, :1]).all()
    if is_same_for_all_grades or not len(case.tables["work.exit_model"]):
        return factors[:, 0]
    first_chances = exit_model(case).chances[0]
    return ratio(frontline_mean(case, factors * first_chances), frontline_mean(case, first_chances), 1)


def with_scenario_attrition(case: Case, chances: Floats | pd.Series) -> Floats:
    """The frontline's chances of leaving, times the scenario's mean factor over the coming year.

    This is for a model that has one rate for all periods.
    """
    factor = frontline_attrition_factors(case, case.settings.periods_a_year).mean()
    return np.minimum(np.asarray(chances, float) * factor, 1)


def starter_retention(case: Case) -> float:
    """The share of a period's starters in the frontline's first grade who are still there at the period's end."""
    entry_grade = case.whole["work.service"].grade.min()
    return float(exit_model(case).lasting[entry_grade])


def frontline_mean(case: Case, by_grade: Floats) -> Floats:
    """The mean of `by_grade[..., grade]` over the people who are on the frontline today."""
    people = _frontline_people(case)
    return np.average(by_grade[..., people.index], axis=-1, weights=people.to_numpy() + TINY_WEIGHT)


@cached_across_scenarios()
def _frontline_people(case: Case) -> pd.Series:
    """The people in each frontline grade today, indexed by the grade's position."""
    return case.tables["work.service"].groupby("grade").today.sum()


def scaling_factors(wanted: Floats, chances: Floats | pd.Series, people: Floats | pd.Series) -> Floats:
    """The factors on `chances` that bring their mean, weighted by `people`, to each `wanted` chance, as [period]."""
    mean_chance = np.average(chances, weights=np.asarray(people) + TINY_WEIGHT)
    return ratio(wanted, mean_chance, 1.0)
