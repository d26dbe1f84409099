"""The plan of record against what has happened since. It is worked out in the attached database `published`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from data.periods import NEAR_DAYS
from data.settings import ALL, BASE
from data.store import variances
from data.store.variances import Standing
from data.tables import TABLES
from data.tables.privacy import publishable

NEAR = pd.Timedelta(days=NEAR_DAYS)
FLOWS = ["hires", "promotions", "exits"]
Row = dict[str, Any]


@dataclass(frozen=True)
class Adopted:
    """The plan of record's rows for the whole organisation, from the history."""

    start: pd.Timestamp  # the last date of the records that it was made from
    grades: pd.DataFrame
    risk: pd.DataFrame
    years: pd.DataFrame
    ledger: pd.DataFrame


def track(db: DuckDBPyConnection, adopted: Sequence[Row], periods_a_year: int, least: int) -> None:
    """Fill `meta.adopted`, `backtest.adopted` and `backtest.adopted_years`."""
    until = dict(db.execute("SELECT run_id, records_until FROM published.meta.runs").fetchall())
    _insert(db, "meta.adopted", [each | {"records_until": until.get(each["run_id"])} for each in adopted], least)
    if not adopted or adopted[-1]["run_id"] not in until:
        return
    run, scenario, name = (adopted[-1][key] for key in ("run_id", "scenario", "name"))

    def kept(table: str) -> pd.DataFrame:
        query = f"FROM published.history.{table} WHERE run_id = ? AND scenario = ? AND segment = ? ORDER BY date"
        return db.execute(query, [run, scenario, ALL]).df()

    plan = Adopted(pd.Timestamp(until[run]), kept("grades"), kept("risk"), kept("years"), _in_budget(kept("ledger")))
    rows = _against_actual(plan, _records(db), _recorded_costs(db, scenario), periods_a_year)
    now = db.execute("FROM published.main.years WHERE scenario = ? AND option = 'plan'", [BASE]).df()
    for table, found in (("backtest.adopted", rows), ("backtest.adopted_years", _years(plan.years, now))):
        _insert(db, table, [row | {"name": name} for row in found], least)


def _insert(db: DuckDBPyConnection, name: str, rows: list[Row], least: int) -> None:
    if rows:
        frame = pd.DataFrame(rows).reindex(columns=TABLES[name].column_names)
        db.register("tracked", frame.assign(rowid=range(len(frame))))
        db.execute(f"INSERT INTO published.{name} {publishable(TABLES[name], least, 'tracked')}")
        db.unregister("tracked")


def _in_budget(ledger: pd.DataFrame) -> pd.DataFrame:
    return ledger[(ledger.family == ALL) & (ledger.option == "plan") & ledger.in_budget]


def _records(db: DuckDBPyConnection) -> pd.DataFrame:
    counts = db.execute(
        """SELECT date, grade, people, hires + short_stays AS hires, promotions, exits + short_stays AS exits,
            row_number() OVER (PARTITION BY date ORDER BY rowid) - 1 AS position
        FROM hr.headcount WHERE segment = ?""",
        [ALL],
    ).df()
    return counts.merge(db.execute("SELECT date, grade AS position, paid, pay FROM work.payroll").df(), how="left")


def _recorded_costs(db: DuckDBPyConnection, scenario: str) -> pd.DataFrame:
    """At the adopted scenario's own rates, as long as it is still planned."""
    rows = _in_budget(db.execute("FROM published.main.ledger WHERE stage = 'recorded' AND segment = ?", [ALL]).df())
    return rows[rows.scenario == (scenario if (rows.scenario == scenario).any() else BASE)]


def _against_actual(plan: Adopted, records: pd.DataFrame, costs: pd.DataFrame, periods_a_year: int) -> Iterator[Row]:
    dates = pd.DatetimeIndex(records.date.unique())
    at_the_start = _to_date(records[records.date == dates[np.abs(dates - plan.start).argmin()]])
    at_the_start[FLOWS] = 0.0
    opening, since, cost_so_far = Standing(at_the_start, at_the_start), plan.start, list[pd.Series]()
    for day, goals in plan.risk.groupby("date"):
        if abs((seen := dates[np.abs(dates - day).argmin()]) - day) > NEAR:
            continue
        standing, goals = _standing(plan, records, day, seen), goals.set_index("target")
        rows = [*_people(standing, goals.loc["headcount"])]
        if "budget" in goals.index and pd.notna(goals.expected["budget"]) and standing.actual.paid.sum():
            prices = standing.prices(goals.expected["budget"])
            rows.append(_payroll(standing, prices, goals.loc["budget"], periods_a_year))
            planned, actual = (
                each[each.date.between(since + NEAR, day + NEAR, "right")] for each in (plan.ledger, costs)
            )
            if len(planned) and len(actual):
                years = planned.date.nunique() / periods_a_year
                causes = variances.of_cost(opening, standing, prices, planned, actual, years)
                totals = {"planned": planned.amount.sum(skipna=False), "actual": actual.amount.sum(skipna=False)}
                cost_so_far.append(pd.concat([pd.Series(totals), causes]))
                rows += _cost(pd.DataFrame(cost_so_far), actual)
        opening, since = standing, day
        for row in rows:
            low, high = row.get("low", np.nan), row.get("high", np.nan)
            within = None if pd.isna(low) else bool(low - 1e-6 <= row["actual"] <= high + 1e-6)
            yield {"date": day, "people_known": 0, "within_range": within} | row


def _standing(plan: Adopted, records: pd.DataFrame, day: pd.Timestamp, seen: pd.Timestamp) -> Standing:
    """At the end of the planned period `day`, which the records of the date `seen` stand for."""
    planned = _to_date(plan.grades[plan.grades.date <= day].assign(exits=lambda rows: rows.exits + rows.dismissals))
    actual = _to_date(records[(records.date > plan.start + NEAR) & (records.date <= seen)])
    if planned.exits.isna().any():  # the paper's plan does not give them, but they are what its hires leave over
        opening = actual.people.sum() - actual.hires.sum() + actual.exits.sum()
        exits = opening + planned.hires.sum() - planned.people.sum()
        planned["exits"] = exits * planned.people / planned.people.sum()
    return Standing(planned, actual)


def _to_date(rows: pd.DataFrame) -> pd.DataFrame:
    """By grade: the last date's rows, with the flows summed over all dates."""
    flows = rows.groupby("grade")[FLOWS].sum(min_count=1).astype(float)
    return rows[rows.date == rows.date.max()].set_index("grade").assign(**flows)


def _people(standing: Standing, forecast: pd.Series) -> Iterator[Row]:
    people, hires, promotions, exits = (
        {"measure": name, "planned": standing.planned[name].sum(), "actual": standing.actual[name].sum()}
        for name in ("people", *FLOWS)
    )
    causes = variances.of_people(standing)
    causes["from_hiring"] += causes.pop("from_promotions")  # which cancel, unless the plan's start has been restated
    yield people | causes | {"low": forecast.low, "high": forecast.high}
    yield from (hires, promotions)
    # With the hires as planned, every person fewer is one more exit.
    everyone = exits["planned"] + people["planned"]
    yield exits | {"low": max(everyone - forecast.high, 0), "high": everyone - forecast.low}


def _payroll(standing: Standing, prices: pd.Series, forecast: pd.Series, periods_a_year: int) -> Row:
    """Base pay for a period, of those in post on the date."""
    actual, paid = standing.actual, standing.actual.paid.sum()
    each = (actual.pay / actual.paid).astype(float).fillna(actual.pay.sum() / paid)
    payroll = (each * actual.people).sum() / periods_a_year
    expected = (prices * standing.planned.people).sum()
    awards = expected / forecast.expected if forecast.expected else 1
    largest_weight = (actual.people / actual.paid.where(actual.paid > 0)).max()
    return variances.of_payroll(standing, prices, payroll - expected) | {
        "measure": "payroll",
        "planned": expected,
        "low": awards * forecast.low,
        "high": awards * forecast.high,
        "actual": payroll,
        "people_known": max(min(paid, actual.people.sum() // largest_weight), 1),
    }


def _cost(by_period: pd.DataFrame, latest: pd.DataFrame) -> list[Row]:
    """The ledger since the plan began, unless some of it is withheld."""
    if by_period.isna().any(axis=None):
        return []
    known = latest.people_known[latest.kind == "pay"].min()
    return [by_period.sum().to_dict() | {"measure": "cost", "people_known": known}]


def _years(adopted: pd.DataFrame, now: pd.DataFrame) -> Iterator[Row]:
    """The years that were open when the plan was made. Against another budget than today's, the cost is taken as normal."""
    planned = adopted[(adopted.option == "plan") & (adopted.spent < adopted.cost)].set_index("date")
    for row in now[now.date.isin(planned.index)].itertuples():
        then = planned.loc[row.date]
        budget, spread = then.cost if pd.isna(then.budget) else then.budget, (row.high - row.low) / 3.29
        if budget == row.budget:
            chance = 1 - row.miss_probability
        else:
            chance = NormalDist(row.cost, spread).cdf(budget) if spread > 0 else float(row.cost <= budget)
        figures = {"budget": budget, "planned": then.cost, "spent": row.spent, "cost": row.cost}
        yield figures | {"year": row.year, "meet_probability": chance, "people_known": row.people_known}
