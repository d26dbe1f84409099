"""Solving the valuation model, and its result as tables."""

import numpy as np
import pandas as pd

from assets.plans.model import Outcome
from assets.plans.valuation.parameters import ValuationJob
from models import valuation
from models.base import SolverError


def work(job: ValuationJob) -> Outcome:
    result = valuation.solve(job.parameters)
    tables = {"plans.valuation": _levels_table(job, result)}
    summary: dict[str, float | None] = {"unit_cost": result.unit_cost}
    if result.plan is None:
        reason = "Demand cannot be met in time by people who have yet to learn."
        return Outcome(result.status, reason, gap=None, tables=tables, summary=summary, people_known=job.people_known)

    replayed_cost = valuation.replay(job.parameters, result.plan)
    if not np.allclose(replayed_cost, result.plan.cost, rtol=1e-5, atol=1e-3):
        raise SolverError("the valuation plan does not replay to its own cost")
    tables["plans.valuation_flows"] = result.plan.table().assign(date=job.dates)

    season = _season_table(job)
    if season is not None:
        tables["plans.valuation_season"] = season
        summary["seasonal_unit_cost"] = float(np.average(season.price, weights=season.demand))
    return Outcome(result.status, reason=None, gap=0.0, tables=tables, summary=summary, people_known=job.people_known)


def _levels_table(job: ValuationJob, result: valuation.Result) -> pd.DataFrame:
    """The rows of `plans.valuation`: the best career, and what each level is worth."""
    parameters = job.parameters
    levels = np.arange(parameters.levels)
    staff = np.array(job.staff_today)
    # With attrition a point a year lower, more people stay in each step, and each is worth their level's value at its end.
    attrition_avoided = np.minimum(parameters.attrition, parameters.attrition_point)
    yearly_worth = staff * attrition_avoided * parameters.discount * result.value * job.steps_a_year
    return pd.DataFrame(
        {
            "level": levels,
            "name": job.level_names,
            "people": staff,
            "hire": levels == result.hire_level,
            "train": np.isin(levels, result.train_levels),
            "last": levels == result.last_level,
            "value": result.value,
            "appreciation": result.appreciation,
            "attrition_unit_cost": result.attrition_point,
            "attrition_worth": yearly_worth,
        }
    )


def _season_table(job: ValuationJob) -> pd.DataFrame | None:
    """The rows of `plans.valuation_season`, or None if demand has no season or the model finds no cycle for it."""
    if job.seasonal is None:
        return None
    cycle = valuation.solve(job.seasonal).cycle
    if not cycle:
        return None
    return pd.DataFrame(
        {
            "date": job.season_dates,
            "demand": job.seasonal.demand_cycle,
            "price": cycle["price"],
            "hires": np.add(cycle["hired_untrained"], cycle["hired_trained"]),
        }
    )
