"""What the steady plan hands to the ledger: its levels, and the ranges of its fiscal years."""

import numpy as np
import pandas as pd

from assets.plans.grades.steady import SteadyJob
from assets.plans.money.books import opening_people_and_payroll
from assets.plans.money.levels import levels_table
from models.base import Floats
from models.finance.costs import PlanLevels
from models.workforce import Result
from models.workforce.departments import shares_of
from models.workforce.futures import Futures
from models.workforce.moves import DISMISSALS, HIRES
from models.workforce.projection import Path
from models.workforce.solver import SimulatedPlan
from models.workforce.summing import whole_path
from models.workforce.targets import YEAR_BUDGET, measure_names


def planned_levels(job: SteadyJob, result: Result, plans: list[pd.DataFrame]) -> pd.DataFrame:
    """The plan's rows of `work.levels`, from its table for the whole organisation and those for any departments."""
    whole, *departments = plans
    frames = [option_levels(job, result, "plan", whole, result.plan)]
    if departments:
        names = [segment.name for segment in job.segments[1:]]
        # A department's own pay is estimated apart from the whole's, so it only decides its share.
        own_payrolls = np.array([opening_people_and_payroll(segment.parameters)[1] for segment in job.segments[1:]])
        payrolls = opening_people_and_payroll(job.organisation.parameters)[1] * shares_of(own_payrolls)
        for table in departments:
            name = table.segment.iloc[0]
            position = names.index(name)
            levels = _levels(job, table, result.departments[position], payrolls[position])
            frames.append(levels_table(levels, "plan", name))
    return pd.concat(frames)


def option_levels(
    job: SteadyJob, result: Result, option: str, table: pd.DataFrame, simulated: SimulatedPlan
) -> pd.DataFrame:
    """The whole organisation's rows of `work.levels` for one option, which is the plan or one that it is compared with."""
    path = whole_path(result.organisation, simulated.path)
    _, payroll = opening_people_and_payroll(job.organisation.parameters)
    return levels_table(_levels(job, table, path, payroll), option, job.segments[0].name)


def _levels(job: SteadyJob, table: pd.DataFrame, path: Path, opening_payroll: Floats) -> PlanLevels:
    """A year with a budget that runs past the horizon is costed to its end, with the periods that the plan looks ahead to."""
    costed = slice(job.books.periods)
    measures = measure_names(job.organisation.parameters)
    lasting_hires, dismissals = path.moves[[HIRES, DISMISSALS], costed]
    hires = lasting_hires / job.organisation.lasting
    hires[: len(job.dates)] = table.hires.to_numpy().reshape(len(job.dates), -1)
    payroll = path.totals[costed, measures.index("budget")] if "budget" in measures else np.zeros_like(hires)
    return PlanLevels(
        people=np.vstack([path.opening, path.people[costed]]),
        payroll=np.vstack([opening_payroll, payroll]) / job.books.slices.years_a_period,
        hires=hires,
        short_stays=hires - lasting_hires,
        dismissals=dismissals,
    )


def year_ranges(job: SteadyJob, result: Result, options: dict[str, SimulatedPlan]) -> pd.DataFrame:
    """The rows of `work.year_ranges`: each fiscal year's range of cost and chance of overspending, for each option."""
    names = [target.name for target in job.organisation.targets]
    if YEAR_BUDGET not in names:
        return pd.DataFrame()
    books = job.books

    def costs(futures: Futures, year: int) -> Floats:
        return futures.counts[names.index(YEAR_BUDGET), books.year_of_period.tolist().index(year)]

    def chance_over(futures: Futures, year: int, budget: float) -> float:
        return np.nan if np.isnan(budget) else float((costs(futures, year) > budget).mean())

    rows = []
    for option, simulated in options.items():
        for year, budget in zip(books.years, books.budgets, strict=True):
            if year not in books.year_of_period:
                continue
            low, high = np.quantile(costs(simulated.futures, year), [0.05, 0.95])
            replanned_chance = chance_over(result.replanned, year, budget) if option == "plan" else np.nan
            rows.append(
                {
                    "option": option,
                    "year": year,
                    "low": low,
                    "high": high,
                    "miss_probability": chance_over(simulated.futures, year, budget),
                    "replanned_miss_probability": replanned_chance,
                }
            )
    return pd.DataFrame(rows)


def pay_index(job: SteadyJob) -> Floats:
    """The factor by which the stated pay rises have raised pay by each period's end, as [period, grade]."""
    rates = job.books.rates
    ends = job.books.slices.knots[1 : len(job.dates) + 1]
    return rates.awards.since(rates.today, ends[:, None], np.arange(len(rates.on_costs)))
