"""The hiring plan in the pipeline."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from assets.plans.model import Case, Model, Outcome, Skipped, each_scenario
from assets.productivity import extended
from data.settings import ALL
from models import hiring
from models.uncertainty import Uncertainty

RUNS = 2000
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
    uncertainty: Uncertainty
    dates: list[date]


def cases(base: Case) -> Iterator[Case]:
    """A segment is planned where the demand files give its own demand."""
    for case in each_scenario(base):
        yield case
        if case.settings.plans.hiring and case.settings.demand and case.settings.demand.files:
            own = [
                name
                for name, tables in case.by_segment.items()
                if len(tables["estimates.demand"]) and len(tables["estimates.learning"])
            ]
            yield from (case.within(segment) for segment in own if segment != ALL)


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
    uncertainty = case.uncertainty(np.array([levels.turnover @ levels.at_risk]))
    case.changed("hiring_freeze")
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
        # The policy plans for the error of the estimates as if it were one more shock.
        "turnover_shock": min(uncertainty.overall_spread(), 1),
        "hiring_freeze": case.change.frozen_periods(horizon),
        "seed": case.settings.seed,
    }
    return Job(hiring.Parameters.model_validate(parameters), uncertainty, case.period_ends(horizon))


def learning_levels(case: Case) -> pd.DataFrame:
    """The estimated levels, with capacities and wages from the settings where those are given."""
    levels, plan = case.tables["estimates.learning"].copy(), case.settings.plans.hiring
    if levels.empty:
        raise Skipped("Nobody is in the frontline. Check estimation.frontline in cadre.yaml.")
    case.require_crowd(levels.people.sum(), "in the frontline")
    if not levels.turnover.any():
        raise Skipped("Nobody leaves the frontline in the records. Add earlier records, or widen estimation.frontline.")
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
        for name, value, people in zip(levels.name, levels[column], levels.people, strict=True):
            label = f"{name}: {'output' if column == 'capacity' else 'pay'} of one person, a period"
            case.assume(label, value, "setting" if stated else "estimated", people)
    return levels.assign(wage=case.pay(levels.wage), turnover=case.leaving(levels.turnover))


def work(job: Job) -> Outcome:
    result = hiring.solve(job.parameters)
    seed, periods = job.parameters.seed, len(job.dates)
    factors = job.uncertainty.factors(RUNS, periods, np.random.default_rng([seed, 1]))[..., 0]
    outlook = hiring.simulate(job.parameters, result.policy, periods, RUNS, seed, turnover_factors=factors).table()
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
    cases=cases,
    plot=("date", "hires"),
)
