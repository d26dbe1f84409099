"""The steady plan's tables of pins, vacancies and fiscal years."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from assets.plans.grades.money import Books
from assets.plans.grades.steady import Job
from data.periods import month_end
from models.base import Floats
from models.estimation.known import NOBODY
from models.finance import Ledger
from models.workforce import Result
from models.workforce.improvements import improvements
from models.workforce.moves import DISMISSALS, HIRES, MOVES
from models.workforce.projection import Path
from models.workforce.shape import misplaced, off_need
from models.workforce.solver import Outlook
from models.workforce.summing import whole_path
from models.workforce.targets import YEAR_BUDGET, measure_names


def pins(job: Job) -> pd.DataFrame:
    names = job.organisation.parameters.names
    return pd.DataFrame(
        [(pin.period + 1, names[pin.grade], MOVES[pin.kind], pin.count, pin.place) for pin in job.pins],
        columns=["period", "grade", "move", "count", "place"],
    )


def better_figures(job: Job, own: Result, unpinned: Result) -> pd.DataFrame:
    organisation, rows = job.organisation, list[dict[str, object]]()
    for change in improvements(own, unpinned):
        (kind, period, grade), path = change.cell, change.result.plan.path
        rows.append(
            {
                "position": len(rows) + 1,
                "period": period + 1,
                "grade": organisation.parameters.names[grade],
                "move": MOVES[kind],
                "pinned": job.settled.pins[change.cell],
                "suggested": round(change.count * organisation.gross[kind, grade]),
                "miss_probability": change.result.highest_chance,
                "off_need": off_need(own.organisation, path),
                "misplaced": misplaced(own.organisation, path)[-1],
            }
        )
    return pd.DataFrame(rows)


def vacancies(job: Job, plan: pd.DataFrame) -> pd.DataFrame:
    settled, horizon = job.settled, len(job.dates)
    if not (settled.time_to_hire.any() or settled.vacancies.any()):
        return pd.DataFrame()
    opens = np.maximum(np.arange(horizon)[:, None] - settled.time_to_hire.astype(int), 0)
    columns = {
        "signed": settled.starters,
        "already_open": settled.vacancies,
        "to_open": settled.to_open(plan.hires.to_numpy().reshape(horizon, -1)),
        "open_by": np.array([job.today, *job.dates])[opens],
    }
    return plan[["period", "grade", "hires"]].assign(**{name: each[:horizon].ravel() for name, each in columns.items()})


def fiscal_years(job: Job, result: Result, options: dict[str, tuple[pd.DataFrame, Outlook]]) -> dict[str, pd.DataFrame]:
    """From each option's table and outlook."""
    if not (books := job.books) or not books.years:
        return {}
    position = [target.name for target in job.organisation.targets].index(YEAR_BUDGET)
    ledgers = {
        option: _ledger(job, books, table, whole_path(result.organisation, outlook.path))
        for option, (table, outlook) in options.items()
    }
    years = {
        option: _years(books, ledgers[option], outlook.futures.counts[position]).assign(option=option)
        for option, (_, outlook) in options.items()
    }
    when_replanned = _years(books, ledgers["plan"], result.replanned.counts[position])
    years["plan"]["replanned_miss_probability"] = when_replanned.miss_probability
    return {"plans.years": pd.concat(years.values()), "plans.bridges": pd.DataFrame(_bridges(books, ledgers["plan"]))}


def _ledger(job: Job, books: Books, table: pd.DataFrame, path: Path) -> Ledger:
    """A year that runs past the horizon is costed to its end, with the periods that the plan looks ahead to."""
    costed = slice(books.periods)
    lasting_hires, dismissals = path.moves[[HIRES, DISMISSALS], costed]
    hires = lasting_hires / job.organisation.lasting
    hires[: len(job.dates)] = table.hires.to_numpy().reshape(len(job.dates), -1)
    payroll = path.totals[costed, measure_names(job.organisation.parameters).index("budget")]
    return books.filled(path.people[costed], payroll, hires, hires - lasting_hires, dismissals)


def _years(books: Books, ledger: Ledger, draws: Floats) -> pd.DataFrame:
    """`draws[period, run]` are of the year in which the period starts."""
    costs, calendar = pd.DataFrame(ledger.costs()), ledger.calendar
    cost, spent = costs.sum(axis=1).to_numpy(), pd.DataFrame(ledger.costs(calendar.pay.today)).sum(axis=1)
    futures = np.repeat(cost[:, None], draws.shape[1], axis=1)  # a year that is over is certain
    for year, own in zip(books.year_of_period, draws, strict=False):
        if 0 <= year < len(cost):
            futures[year] = own
    low, high = np.quantile(futures, [0.05, 0.95], axis=1)
    return costs.assign(
        year=books.years,
        date=[
            month_end(year, int((edge - 2) % 12) + 1)
            for year, edge in zip(books.years, calendar.edges[1:], strict=True)
        ],
        people=ledger.mean_people,
        cost=cost,
        spent=spent,
        low=low,
        high=high,
        budget=books.budgets,
        miss_probability=np.where(np.isnan(books.budgets), np.nan, (futures > books.budgets[:, None]).mean(axis=1)),
        people_known=books.known,
    )


def _bridges(books: Books, ledger: Ledger) -> Iterator[dict[str, object]]:
    for measure, steps, years, known in (
        ("cost", ledger.cost_bridge(), books.years[1:], books.known),
        ("people", ledger.people_bridge(), books.years, NOBODY),
    ):
        for index, year in enumerate(years):
            for position, (step, amounts) in enumerate(steps.items(), 1):
                row = {"measure": measure, "year": year, "position": position, "step": step}
                yield row | {"amount": amounts[index], "people_known": known}
