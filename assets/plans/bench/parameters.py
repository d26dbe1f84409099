"""From estimates and settings to the bench model's parameters."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from assets.plans.case import Case
from assets.plans.refusals import Skipped, require_crowd
from data.settings.bench import BenchPlan
from models import bench
from models.bench.parameters import MOST_SEARCHED
from models.bench.resampling import PastProjects
from models.estimation.people_known import NOBODY, fewest
from models.estimation.projects import FEWEST, come_in_bursts


@dataclass(frozen=True)
class BenchJob:
    parameters: bench.Parameters
    arrival_range: tuple[float, float]
    people_known: int
    past: PastProjects | None = None  # where they came in bursts
    keeps_their_teams: bool = True  # unless a distribution is stated


def prepare(case: Case) -> BenchJob:
    plan, arrivals = case.settings.plans.bench, case.tables["estimates.arrivals"]
    if plan is None or case.settings.projects is None:
        raise Skipped(
            "Give projects.files, and plans.bench with train_rate, recruit_rate and lost_cost, in cadre.yaml."
        )
    if not case.changes.busier():
        raise Skipped("No projects arrive in this scenario.")
    if arrivals.empty:
        raise Skipped(f"The project files hold fewer than {FEWEST} projects, or only one date. Add more.")
    fits, sizes = case.tables["estimates.team_size_fits"], case.tables["estimates.team_size"]
    fit = fits[fits.distribution == plan.distribution if plan.distribution else fits.aic == fits.aic.min()].iloc[0]
    team: dict[str, Any] = {
        "distribution": case.assumed.choose(
            "distribution of team size", plan.distribution, fit.distribution, "estimated", NOBODY
        )
    }
    case.assumed.note("mean team size", fit["mean"], "estimated", NOBODY)
    if fit.distribution == "empirical":
        team["probabilities"] = sizes.observed.tolist()
    else:
        team |= {"mean": fit["mean"], "successes": None if pd.isna(fit.successes) else int(fit.successes)}
    roomy = int(np.clip(4 * sizes["size"][sizes.observed > 0].max(), 20, MOST_SEARCHED))
    size = (
        {"size": case.assumed.note("size", plan.size, "setting")}
        if plan.size
        else {"max_size": case.assumed.choose("largest size tried", plan.max_size, roomy)}
    )
    parameters = bench.Parameters.model_validate(
        size
        | _costs(case, plan)
        | {
            "arrival_rate": case.assumed.note("projects a period", float(arrivals.rate.iloc[0]), "estimated", NOBODY)
            * case.changes.busier(),
            "team_size": team,
            "train_rate": case.assumed.note("apprentices trained a period", plan.train_rate, "setting"),
            "recruit_rate": case.assumed.note("experts recruited a period", plan.recruit_rate, "setting"),
            "lost_cost": case.assumed.note("cost of each place in a lost project", plan.lost_cost, "setting"),
        }
    )
    busier = case.changes.busier()
    rates = (arrivals.lower.iloc[0] * busier, arrivals.upper.iloc[0] * busier)
    return BenchJob(parameters, rates, _known(case, plan), _in_bursts(case), plan.distribution is None)


def _in_bursts(case: Case) -> PastProjects | None:
    arrivals, projects = case.tables["estimates.arrivals"].iloc[0], case.tables["work.projects"]
    in_bursts = come_in_bursts(arrivals.p_value, arrivals.dispersion)
    case.assumed.note("arrivals", "resampled from the past projects" if in_bursts else "at random", "estimated", NOBODY)
    if not in_bursts:
        return None
    projects = projects.sort_values(["start", "team_size"])
    gaps = projects.start.diff().dt.days.to_numpy(float)
    return PastProjects(
        np.nan_to_num(gaps, nan=float(np.nanmean(gaps))), projects.team_size.to_numpy(int), case.settings.seed
    )


def _known(case: Case, plan: BenchPlan) -> int:
    """People behind the default costs."""
    return (
        fewest(case.tables["estimates.wages"].pay_known[:2])
        if None in (plan.holding_cost, plan.recruit_cost)
        else NOBODY
    )


def _costs(case: Case, plan: BenchPlan) -> dict[str, float]:
    """By default the bench is paid like the lowest grade, an apprentice costs the pay for the time it takes to fill a
    vacancy, and an expert costs a month's pay of the next grade."""
    wages = case.tables["estimates.wages"]
    yearly, people = case.changes.pay(wages.base.to_numpy()), _known(case, plan)
    if not len(yearly) and None in (plan.holding_cost, plan.train_cost, plan.recruit_cost):
        raise Skipped("Name people.columns.salary, or give holding_cost, train_cost and recruit_cost in plans.bench.")
    require_crowd(case, people, "in a grade from which plans.bench takes its default costs")
    lowest, expert = (yearly[0], yearly[:2][-1]) if len(yearly) else (0.0, 0.0)
    holding = case.assumed.choose(
        "pay of someone on the bench, a period",
        plan.holding_cost and case.changes.pay(plan.holding_cost),
        lowest / case.settings.periods_a_year,
        "estimated",
        people,
    )
    return {
        "holding_cost": holding,
        "train_cost": case.assumed.choose(
            "pay of an apprentice while training",
            plan.train_cost and case.changes.pay(plan.train_cost),
            holding / plan.train_rate,
            "estimated",
            people,
        ),
        "recruit_cost": case.assumed.choose(
            "pay premium to recruit an expert",
            plan.recruit_cost and case.changes.pay(plan.recruit_cost),
            expert / 12,
            "estimated",
            people,
        ),
    }
