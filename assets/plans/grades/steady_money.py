"""What the steady plan hands to the ledger: its levels, and the ranges of its fiscal years."""

import numpy as np
import pandas as pd

from assets.plans.grades.steady import SteadyJob
from assets.plans.money.books import opening_levels
from assets.plans.money.levels import levels_table
from models.base import Floats
from models.finance.costs import Levels
from models.workforce import Result
from models.workforce.departments import shares_of
from models.workforce.futures import Futures
from models.workforce.moves import DISMISSALS, HIRES
from models.workforce.projection import Path
from models.workforce.solver import Outlook
from models.workforce.summing import whole_path
from models.workforce.targets import YEAR_BUDGET, measure_names


def planned_levels(job: SteadyJob, result: Result, plans: list[pd.DataFrame]) -> pd.DataFrame:
    """From the plan's table for the whole organisation, and for any of the departments."""
    whole, *departments = plans
    frames = [option_levels(job, result, "plan", whole, result.plan)]
    if departments:
        names = [segment.name for segment in job.segments[1:]]
        # A department's own pay is estimated apart from the whole's, so it only decides its share.
        own_payrolls = np.array([opening_levels(segment.parameters)[1] for segment in job.segments[1:]])
        payrolls = opening_levels(job.organisation.parameters)[1] * shares_of(own_payrolls)
        for table in departments:
            position = names.index(name := table.segment.iloc[0])
            levels = _levels(job, table, result.departments[position], payrolls[position])
            frames.append(levels_table(levels, "plan", name))
    return pd.concat(frames)


def option_levels(job: SteadyJob, result: Result, option: str, table: pd.DataFrame, outlook: Outlook) -> pd.DataFrame:
    """For the whole organisation."""
    path, (_, payroll) = whole_path(result.organisation, outlook.path), opening_levels(job.organisation.parameters)
    return levels_table(_levels(job, table, path, payroll), option, job.segments[0].name)


def _levels(job: SteadyJob, table: pd.DataFrame, path: Path, opening_payroll: Floats) -> Levels:
    """A year with a budget that runs past the horizon is costed to its end, with the periods that the plan looks ahead to."""
    costed, measures = slice(job.books.periods), measure_names(job.organisation.parameters)
    lasting_hires, dismissals = path.moves[[HIRES, DISMISSALS], costed]
    hires = lasting_hires / job.organisation.lasting
    hires[: len(job.dates)] = table.hires.to_numpy().reshape(len(job.dates), -1)
    payroll = path.totals[costed, measures.index("budget")] if "budget" in measures else 0 * hires
    return Levels(
        people=np.vstack([path.opening, path.people[costed]]),
        payroll=np.vstack([opening_payroll, payroll]) / job.books.slices.years_a_period,
        hires=hires,
        short_stays=hires - lasting_hires,
        dismissals=dismissals,
    )


def year_ranges(job: SteadyJob, result: Result, outlooks: dict[str, Outlook]) -> pd.DataFrame:
    """`work.year_ranges`, from each option's simulated futures."""
    names = [target.name for target in job.organisation.targets]
    if YEAR_BUDGET not in names:
        return pd.DataFrame()
    books, rows = job.books, []

    def draws(futures: Futures, year: int) -> Floats:
        return futures.counts[names.index(YEAR_BUDGET), books.year_of_period.tolist().index(year)]

    def chance(futures: Futures, year: int, budget: float) -> float:
        return np.nan if np.isnan(budget) else float((draws(futures, year) > budget).mean())

    open_years = [
        (year, budget) for year, budget in zip(books.years, books.budgets, strict=True) if year in books.year_of_period
    ]
    for option, outlook in outlooks.items():
        for year, budget in open_years:
            low, high = np.quantile(draws(outlook.futures, year), [0.05, 0.95])
            rows.append(
                {
                    "option": option,
                    "year": year,
                    "low": low,
                    "high": high,
                    "miss_probability": chance(outlook.futures, year, budget),
                    "replanned_miss_probability": chance(result.replanned, year, budget)
                    if option == "plan"
                    else np.nan,
                }
            )
    return pd.DataFrame(rows)


def pay_index(job: SteadyJob) -> Floats:
    """[period, grade] the stated awards up to each period's end."""
    rates, ends = job.books.rates, job.books.slices.knots[1 : len(job.dates) + 1]
    return rates.awards.since(rates.today, ends[:, None], np.arange(len(rates.on_costs)))
