"""From estimates and settings to the bench model's parameters."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from assets.plans.case import Case
from assets.plans.refusals import Skipped, require_min_group_size
from data.settings.bench import BenchPlan
from models import bench
from models.bench.parameters import MOST_SEARCHED
from models.bench.resampling import PastProjects
from models.estimation.people_known import NOBODY, fewest_people_known
from models.estimation.projects import FEWEST_PROJECTS, come_in_bursts


@dataclass(frozen=True)
class BenchJob:
    parameters: bench.Parameters
    arrival_range: tuple[float, float]  # the ends of the interval for the projects that arrive in a period
    people_known: int
    past: PastProjects | None = None  # the projects to resample; None unless they came in bursts
    keeps_past_team_sizes: bool = True  # in resampling; False where the settings name a distribution of team size


def prepare(case: Case) -> BenchJob:
    plan = case.settings.plans.bench
    arrivals = case.tables["estimates.arrivals"]
    if plan is None or case.settings.projects is None:
        raise Skipped(
            "Give projects.files, and plans.bench with train_rate, recruit_rate and lost_cost, in cadre.yaml."
        )
    demand_factor = case.changes.demand_factor()
    if not demand_factor:
        raise Skipped("No projects arrive in this scenario.")
    if arrivals.empty:
        raise Skipped(f"The project files hold fewer than {FEWEST_PROJECTS} projects, or only one date. Add more.")

    team_size = _team_size(case, plan)
    bench_size = _size_or_search_limit(case, plan)
    costs = _costs(case, plan)
    arrival_rate = case.assumed.note("projects a period", float(arrivals.rate.iloc[0]), "estimated", NOBODY)
    parameters = bench.Parameters.model_validate(
        {
            **bench_size,
            **costs,
            "arrival_rate": arrival_rate * demand_factor,
            "team_size": team_size,
            "train_rate": case.assumed.note("apprentices trained a period", plan.train_rate, "setting"),
            "recruit_rate": case.assumed.note("experts recruited a period", plan.recruit_rate, "setting"),
            "lost_cost": case.assumed.note("cost of each place in a lost project", plan.lost_cost, "setting"),
        }
    )
    return BenchJob(
        parameters=parameters,
        arrival_range=(arrivals.lower.iloc[0] * demand_factor, arrivals.upper.iloc[0] * demand_factor),
        people_known=_people_behind_default_costs(case, plan),
        past=_projects_to_resample(case),
        keeps_past_team_sizes=plan.distribution is None,
    )


def _team_size(case: Case, plan: BenchPlan) -> dict[str, Any]:
    """The distribution of a project's team size: the fit that the settings name, or else the one with the lowest AIC."""
    fits = case.tables["estimates.team_size_fits"]
    is_chosen = (fits.distribution == plan.distribution) if plan.distribution else (fits.aic == fits.aic.min())
    fit = fits[is_chosen].iloc[0]
    distribution = case.assumed.choose(
        "distribution of team size", plan.distribution, fit.distribution, "estimated", NOBODY
    )
    case.assumed.note("mean team size", fit["mean"], "estimated", NOBODY)
    if fit.distribution == "empirical":
        return {"distribution": distribution, "probabilities": case.tables["estimates.team_size"].observed.tolist()}
    successes = None if pd.isna(fit.successes) else int(fit.successes)
    return {"distribution": distribution, "mean": fit["mean"], "successes": successes}


def _size_or_search_limit(case: Case, plan: BenchPlan) -> dict[str, int]:
    """The bench's `size` if the settings fix it, or else the `max_size` up to which the best one is searched for."""
    team_sizes = case.tables["estimates.team_size"]
    largest_team = team_sizes["size"][team_sizes.observed > 0].max()
    default_limit = int(np.clip(4 * largest_team, 20, MOST_SEARCHED))
    if plan.size:
        return {"size": case.assumed.note("size", plan.size, "setting")}
    return {"max_size": case.assumed.choose("largest size tried", plan.max_size, default_limit)}


def _projects_to_resample(case: Case) -> PastProjects | None:
    """The past projects if they came in bursts, or None if they can be taken to arrive at random."""
    arrivals = case.tables["estimates.arrivals"].iloc[0]
    in_bursts = come_in_bursts(arrivals.p_value, arrivals.dispersion)
    case.assumed.note("arrivals", "resampled from the past projects" if in_bursts else "at random", "estimated", NOBODY)
    if not in_bursts:
        return None
    projects = case.tables["work.projects"].sort_values(["start", "team_size"])
    gaps = projects.start.diff().dt.days.to_numpy(float)
    # The first project has none before it, so it takes the mean gap.
    gaps = np.nan_to_num(gaps, nan=float(np.nanmean(gaps)))
    return PastProjects(gaps, projects.team_size.to_numpy(int), case.settings.seed)


def _people_behind_default_costs(case: Case, plan: BenchPlan) -> int:
    """The count of people whose pay is behind the costs. The defaults come from the two lowest grades."""
    if plan.holding_cost is not None and plan.recruit_cost is not None:
        return NOBODY
    return fewest_people_known(case.tables["estimates.wages"].pay_known[:2])


def _costs(case: Case, plan: BenchPlan) -> dict[str, float]:
    """The costs of holding, training and recruiting one person, with the scenario's pay rise.

    Where the settings do not state them:

    - someone on the bench is paid like the lowest grade;
    - an apprentice costs that pay for the time that it takes to train one;
    - an expert costs a month's pay of the next grade up.
    """
    yearly_pay = case.changes.pay(case.tables["estimates.wages"].base.to_numpy())
    people_known = _people_behind_default_costs(case, plan)
    if not len(yearly_pay) and None in (plan.holding_cost, plan.train_cost, plan.recruit_cost):
        raise Skipped("Name people.columns.salary, or give holding_cost, train_cost and recruit_cost in plans.bench.")
    require_min_group_size(case, people_known, "in a grade from which plans.bench takes its default costs")
    lowest_pay = yearly_pay[0] if len(yearly_pay) else 0.0
    expert_pay = yearly_pay[1] if len(yearly_pay) > 1 else lowest_pay

    def choose(name: str, setting: float | None, estimate: float) -> float:
        return case.assumed.choose(name, case.changes.stated_pay(setting), estimate, "estimated", people_known)

    periods_a_year = case.settings.periods_a_year
    holding_cost = choose("pay of someone on the bench, a period", plan.holding_cost, lowest_pay / periods_a_year)
    train_cost = choose("pay of an apprentice while training", plan.train_cost, holding_cost / plan.train_rate)
    recruit_cost = choose("pay premium to recruit an expert", plan.recruit_cost, expert_pay / 12)
    return {"holding_cost": holding_cost, "train_cost": train_cost, "recruit_cost": recruit_cost}
