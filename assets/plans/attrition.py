"""Attrition for every plan, from the one forecast of exits.

The papers' models keep their own shapes, by time in grade or by level of learning. Each is scaled, period by period, to the
forecast's chance of leaving.
"""

import numpy as np
import pandas as pd

from assets.estimates.exit_model import ExitModel
from assets.plans.case import Case
from models.base import Floats
from models.estimation.known import NOBODY
from models.estimation.loess import ratio
from models.estimation.transitions import LEFT

FRONTLINE_INPUTS = ("work.exit_model", "work.service", "estimates.transitions")


def exit_model(case: Case) -> ExitModel:
    model = ExitModel.from_rows(case.tables["work.exit_model"])
    case.assumed.note("spread of turnover between periods, share", model.uncertainty.spread(), "estimated", NOBODY)
    return model


def frontline_turnover(case: Case) -> Floats:
    """[period] the chance of leaving the frontline: the forecast's exits, and the usual promotions out and dismissals."""
    names, moves = case.settings.grade_names, case.whole["estimates.transitions"]
    people = case.tables["work.service"].groupby("grade").today.sum()
    inside = [names[grade] for grade in case.whole["work.service"].grade.unique()]
    elsewhere = moves[~moves.to_grade.isin([*inside, LEFT])].groupby("from_grade").probability.sum()
    chances = exit_model(case).chances + elsewhere.reindex(names, fill_value=0).to_numpy()
    return np.average(chances[:, people.index], axis=1, weights=people + 1e-9)


def scaled_to(wanted: Floats, chances: Floats | pd.Series, people: Floats | pd.Series) -> Floats:
    """[period] the factors that bring the mean of these chances, over today's people, to each one wanted."""
    return ratio(wanted, np.average(chances, weights=np.asarray(people) + 1e-9), 1.0)
