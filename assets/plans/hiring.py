"""The hiring plan in the pipeline."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from assets.plans.model import Case, Model, Outcome, Skipped
from assets.productivity import extended
from models import hiring
from models.estimation.turnover import shock_spread

OVERTIME_PREMIUM = 1.5
METHODS = {
    "myopic": "The myopic policy is optimal here.",
    "periodic": "The exact policy, from one pass over the season.",
    "exact": "The exact policy.",
    "lp_margin": "Too large to solve exactly: the LP policy with a safety margin tuned by simulation.",
}


@dataclass(frozen=True)
class Job:
    parameters: hiring.Parameters
    dates: list[date]


def prepare(case: Case) -> Job:
    plan, yearly = case.settings.plans.hiring, case.settings.periods_a_year
    if plan is None:
        raise Skipped("Give plans.hiring.hire_cost and plans.hiring.outsourcing_cost, and a demand, in cadre.yaml.")
    case.require_exits()
    forecast, levels = case.demand(), learning_levels(case)
    horizon, listed = case.horizon(plan.horizon), list[dict[str, Any]]()
    for row in levels.itertuples():
        case.assume(
            f"{row.name}: chances of leaving and of learning in a period", (row.turnover, row.learning), "estimated"
        )
        listed.append(
            {key: getattr(row, key) for key in ("name", "capacity", "wage", "turnover", "learning")}
            | {"staff": row.people}
        )
    waiting = case.assume("periods of training before work", plan.training_periods, plan.source("training_periods"))
    trainee = listed[0] | {"name": "In training", "capacity": 0, "learning": 1, "staff": 0}
    overtime = {
        "share": case.assume("most overtime, share of capacity", plan.overtime.share, plan.overtime.source("share"))
    }
    if plan.overtime.share:
        usual = OVERTIME_PREMIUM * float(
            levels.wage @ (levels.people + 1e-9) / (levels.capacity @ (levels.people + 1e-9))
        )
        overtime["unit_cost"] = case.choose("overtime cost a unit", plan.overtime.unit_cost, usual)
    parameters = {
        "levels": [*[trainee] * waiting, *listed],
        "hire_cost": case.assume("cost of a hire", plan.hire_cost, "setting"),
        "demand": forecast["mean"].tolist(),
        "demand_variation": forecast.variation.clip(upper=1).tolist(),
        "season": yearly,  # the forecast's last year repeats, so the plan does not wind down at its horizon
        "overtime": overtime,
        "outsourcing_cost": case.assume("cost of a unit outsourced or unmet", plan.outsourcing_cost, "setting"),
        "shifts": plan.shifts and plan.shifts.model_dump(),
        "discount": case.discount(plan, yearly),
        "turnover_shock": case.assume(
            "spread of turnover between periods, share",
            min(shock_spread(case.tables["estimates.turnover"]), 1),
            "estimated",
        ),
        "seed": case.settings.seed,
    }
    return Job(hiring.Parameters.model_validate(parameters), case.period_ends(horizon))


def learning_levels(case: Case) -> pd.DataFrame:
    """The estimated levels, with capacities and wages from the settings where those are given."""
    levels, plan = case.tables["estimates.learning"].copy(), case.settings.plans.hiring
    if levels.empty:
        raise Skipped("Nobody is in the frontline. Check estimation.frontline in cadre.yaml.")
    for column, needs in (("capacity", "output"), ("wage", "salary")):
        stated = getattr(plan, column, ())
        if len(stated) > len(levels):
            raise Skipped(
                f"plans.hiring.{column} has {len(stated)} values for {len(levels)} levels ({', '.join(levels.name)}). Shorten it."
            )
        levels[column] = extended(stated, len(levels)) if stated else levels[column].ffill().bfill()
        if np.isnan(levels[column]).any():
            raise Skipped(
                f"Name people.columns.{needs}, or give plans.hiring.{column} for the levels {', '.join(levels.name)}."
            )
        for name, value in zip(levels.name, levels[column], strict=True):
            case.assume(
                f"{name}: {'output' if column == 'capacity' else 'pay'} of one person, a period",
                value,
                "setting" if stated else "estimated",
            )
    return levels


def work(job: Job) -> Outcome:
    result = hiring.solve(job.parameters)
    outlook = hiring.simulate(job.parameters, result.policy, len(job.dates), seed=job.parameters.seed).table()
    summary = {
        "cost": result.costs.total,
        "lower_bound": result.lower_bound,
        "lp_cost": result.lp_costs.total,
        "headcount_cost": result.headcount_costs.total,
        "margin": result.margin,
    }
    return Outcome(
        result.status, METHODS[result.method], result.gap, {"plans.hiring": outlook.assign(date=job.dates)}, summary
    )


MODEL = Model(
    name="hiring",
    description="How many starters to hire now and later, given that they learn slowly and some quit.",
    inputs=("hr.headcount", "estimates.learning", "estimates.turnover", "estimates.demand"),
    outputs=("plans.hiring",),
    prepare=prepare,
    work=work,
)
