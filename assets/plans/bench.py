"""The bench plan in the pipeline."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from assets.plans.model import Case, Model, Outcome, Skipped
from data.settings.capability import BenchPlan
from models import bench
from models.bench.parameters import MOST_SEARCHED
from models.bench.result import FLAT
from models.bench.solver import curve as costs
from models.estimation.projects import FEWEST


@dataclass(frozen=True)
class Job:
    parameters: bench.Parameters
    arrival_range: tuple[float, float]


def prepare(case: Case) -> Job:
    plan, arrivals = case.settings.plans.bench, case.tables["estimates.arrivals"]
    if plan is None or case.settings.projects is None:
        raise Skipped(
            "Give projects.files, and plans.bench with train_rate, recruit_rate and lost_cost, in cadre.yaml."
        )
    if not case.busier():
        raise Skipped("No projects arrive in this scenario.")
    if arrivals.empty:
        raise Skipped(f"The project files hold fewer than {FEWEST} projects, or only one date. Add more.")
    fits, sizes = case.tables["estimates.team_size_fits"], case.tables["estimates.team_size"]
    fit = fits[fits.distribution == plan.distribution if plan.distribution else fits.aic == fits.aic.min()].iloc[0]
    team: dict[str, Any] = {
        "distribution": case.choose("distribution of team size", plan.distribution, fit.distribution, "estimated")
    }
    case.assume("mean team size", fit["mean"], "estimated")
    if fit.distribution == "empirical":
        team["probabilities"] = sizes.observed.tolist()
    else:
        team |= {"mean": fit["mean"], "successes": None if pd.isna(fit.successes) else int(fit.successes)}
    roomy = int(np.clip(4 * sizes["size"][sizes.observed > 0].max(), 20, MOST_SEARCHED))
    size = (
        {"size": case.assume("size", plan.size, "setting")}
        if plan.size
        else {"max_size": case.choose("largest size tried", plan.max_size, roomy)}
    )
    parameters = bench.Parameters.model_validate(
        size
        | _costs(case, plan)
        | {
            "arrival_rate": case.assume("projects a period", float(arrivals.rate.iloc[0]), "estimated") * case.busier(),
            "team_size": team,
            "train_rate": case.assume("apprentices trained a period", plan.train_rate, "setting"),
            "recruit_rate": case.assume("experts recruited a period", plan.recruit_rate, "setting"),
            "lost_cost": case.assume("cost of each place in a lost project", plan.lost_cost, "setting"),
        }
    )
    return Job(parameters, (arrivals.lower.iloc[0] * case.busier(), arrivals.upper.iloc[0] * case.busier()))


def _costs(case: Case, plan: BenchPlan) -> dict[str, float]:
    """By default the bench is paid like the lowest grade, an apprentice costs the pay for the time it takes to fill a
    vacancy, and an expert costs a month's pay of the next grade."""
    wages = case.tables["estimates.wages"]
    yearly, people = case.pay(wages.base.to_numpy()), wages.people[:2].min()
    if not len(yearly) and None in (plan.holding_cost, plan.train_cost, plan.recruit_cost):
        raise Skipped("Name people.columns.salary, or give holding_cost, train_cost and recruit_cost in plans.bench.")
    if None in (plan.holding_cost, plan.recruit_cost):
        case.require_crowd(people, "in a grade from which plans.bench takes its default costs")
    lowest, expert = (yearly[0], yearly[:2][-1]) if len(yearly) else (0.0, 0.0)
    holding = case.choose(
        "pay of someone on the bench, a period",
        plan.holding_cost,
        lowest / case.settings.periods_a_year,
        "estimated",
        people,
    )
    return {
        "holding_cost": holding,
        "train_cost": case.choose(
            "pay of an apprentice while training", plan.train_cost, holding / plan.train_rate, "estimated", people
        ),
        "recruit_cost": case.choose(
            "pay premium to recruit an expert", plan.recruit_cost, expert / 12, "estimated", people
        ),
    }


def work(job: Job) -> Outcome:
    parameters, result = job.parameters, bench.solve(job.parameters)
    size, threshold = int(result.best["size"]), int(result.best.threshold)
    low, high = (
        costs(parameters.model_copy(update={"arrival_rate": rate}), size)["lost_share"][threshold]
        for rate in job.arrival_range
    )
    curves = {"size": result.by_size, "threshold": result.by_threshold}
    curve = pd.concat(rows[["size", "threshold", "cost"]].assign(varying=name) for name, rows in curves.items())
    tables = {
        "plans.bench": result.best.to_frame().T.assign(lost_share_low=low, lost_share_high=high),
        "plans.bench_curve": curve.assign(flat=curve.cost <= (1 + FLAT) * result.best.cost),
        "plans.bench_sensitivity": result.sensitivities.assign(size=result.best["size"]),
    }
    no_bench, reason = parameters.arrival_rate * parameters.team_size.average * parameters.lost_cost, None
    if no_bench < result.best.cost:
        reason = "Turning every project down would cost less than any bench."
    elif result.best["size"] == parameters.max_size and result.flat("size")[0] == parameters.max_size:
        reason = "The best size is the largest tried. Raise plans.bench.max_size."
    tables = {name: rows.assign(recruit_below=rows["size"] - rows.threshold) for name, rows in tables.items()}
    return Outcome("optimal", reason, 0.0, tables, {"cost": result.best.cost, "no_bench_cost": no_bench})


MODEL = Model(
    name="bench",
    description="How big a bench to hold, and when to recruit experts instead of training apprentices.",
    inputs=("estimates.arrivals", "estimates.team_size", "estimates.team_size_fits", "estimates.wages"),
    outputs=("plans.bench", "plans.bench_curve", "plans.bench_sensitivity"),
    prepare=prepare,
    work=work,
)
