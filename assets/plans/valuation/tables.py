"""Solving the valuation model, and its result as tables."""

import numpy as np
import pandas as pd

from assets.plans.model import Outcome
from assets.plans.valuation.parameters import ValuationJob
from models import valuation
from models.base import SolverError


def work(job: ValuationJob) -> Outcome:
    parameters, result = job.parameters, valuation.solve(job.parameters)
    level, staff = np.arange(parameters.levels), np.array(job.today)
    point = np.minimum(parameters.attrition, parameters.attrition_point)
    by_level = {
        "level": level,
        "name": job.names,
        "people": staff,
        "hire": level == result.hire_level,
        "train": np.isin(level, result.train_levels),
        "last": level == result.last_level,
        "value": result.value,
        "appreciation": result.appreciation,
        "attrition_unit_cost": result.attrition_point,
        "attrition_worth": staff * point * parameters.discount * result.value * job.steps_a_year,
    }
    tables = {"plans.valuation": pd.DataFrame(by_level)}
    if result.plan is None:
        return Outcome(
            result.status,
            "Demand cannot be met in time by people who have yet to learn.",
            None,
            tables,
            {"unit_cost": result.unit_cost},
            job.people_known,
        )
    if not np.allclose(valuation.replay(parameters, result.plan), result.plan.cost, rtol=1e-5, atol=1e-3):
        raise SolverError("the valuation plan does not replay to its own cost")
    tables["plans.valuation_flows"] = result.plan.table().assign(date=job.dates)
    summary: dict[str, float | None] = {"unit_cost": result.unit_cost}
    if job.seasonal and (cycle := valuation.solve(job.seasonal).cycle):
        season = pd.DataFrame({"date": job.season_dates, "demand": job.seasonal.demand_cycle, "price": cycle["price"]})
        tables["plans.valuation_season"] = season.assign(hires=np.add(cycle["hired_untrained"], cycle["hired_trained"]))
        summary["seasonal_unit_cost"] = float(np.average(season.price, weights=season.demand))
    return Outcome(result.status, None, 0.0, tables, summary, job.people_known)
