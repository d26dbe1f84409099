"""Tracking the plan of record against what has happened since. The work is done in the attached database `published`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from data.periods import NEAR_DAYS
from data.settings import ALL, BASE
from data.store.variances import PlanAndActual, cost_causes, headcount_causes, payroll_causes
from data.tables import TABLES
from data.tables.privacy import publishable

NEAR = pd.Timedelta(days=NEAR_DAYS)
FLOWS = ["hires", "promotions", "exits"]
RANGE_IN_DEVIATIONS = 3.29  # the width of a normal distribution's central 90%, in standard deviations
Row = dict[str, Any]


@dataclass(frozen=True)
class AdoptedPlan:
    """The plan of record's rows for the whole organisation, from the history's tables of the same names."""

    start: pd.Timestamp  # the last date of the records that it was made from
    grades: pd.DataFrame
    risk: pd.DataFrame
    years: pd.DataFrame
    ledger: pd.DataFrame


def track(db: DuckDBPyConnection, adopted: Sequence[Row], periods_a_year: int, min_group_size: int) -> None:
    """Fill `meta.adopted`, `backtest.adopted` and `backtest.adopted_years`.

    `adopted` holds the entries of adopted.yaml. All of them are listed, but only the last is tracked.
    """
    records_until = dict(db.execute("SELECT run_id, records_until FROM published.meta.runs").fetchall())
    listed = [adoption | {"records_until": records_until.get(adoption["run_id"])} for adoption in adopted]
    _publish_rows(db, "meta.adopted", listed, min_group_size)
    if not adopted or adopted[-1]["run_id"] not in records_until:
        return

    adoption = adopted[-1]
    start = pd.Timestamp(records_until[adoption["run_id"]])
    plan = _load_adopted_plan(db, adoption["run_id"], adoption["scenario"], start)
    records = _load_records(db)
    recorded_ledger = _load_recorded_ledger(db, adoption["scenario"])
    current_years = db.execute("FROM published.main.years WHERE scenario = ? AND option = 'plan'", [BASE]).df()

    label = {"name": adoption["name"]}
    variance_rows = [row | label for row in _variance_rows(plan, records, recorded_ledger, periods_a_year)]
    _publish_rows(db, "backtest.adopted", variance_rows, min_group_size)
    year_rows = [row | label for row in _year_rows(plan.years, current_years)]
    _publish_rows(db, "backtest.adopted_years", year_rows, min_group_size)


def _publish_rows(db: DuckDBPyConnection, table_name: str, rows: list[Row], min_group_size: int) -> None:
    """Add rows to a published table, withholding the figures of small groups."""
    if not rows:
        return
    table = TABLES[table_name]
    frame = pd.DataFrame(rows).reindex(columns=table.column_names)
    db.register("tracked", frame.assign(rowid=range(len(frame))))
    db.execute(f"INSERT INTO published.{table_name} {publishable(table, min_group_size, 'tracked')}")
    db.unregister("tracked")


def _load_adopted_plan(db: DuckDBPyConnection, run_id: str, scenario: str, start: pd.Timestamp) -> AdoptedPlan:
    def history_of(table: str) -> pd.DataFrame:
        query = f"FROM published.history.{table} WHERE run_id = ? AND scenario = ? AND segment = ? ORDER BY date"
        return db.execute(query, [run_id, scenario, ALL]).df()

    return AdoptedPlan(
        start=start,
        grades=history_of("grades"),
        risk=history_of("risk"),
        years=history_of("years"),
        ledger=_budgeted_rows(history_of("ledger")),
    )


def _budgeted_rows(ledger: pd.DataFrame) -> pd.DataFrame:
    """The ledger's rows that count against the budget, for the plan itself and all families together."""
    return ledger[(ledger.family == ALL) & (ledger.option == "plan") & ledger.in_budget]


def _load_records(db: DuckDBPyConnection) -> pd.DataFrame:
    """The whole organisation's recorded people, flows and pay, by date and grade. A short stay is both a hire and an exit."""
    counts = db.execute(
        """SELECT date, grade, people, hires + short_stays AS hires, promotions, exits + short_stays AS exits,
            row_number() OVER (PARTITION BY date ORDER BY rowid) - 1 AS position
        FROM hr.headcount WHERE segment = ?""",
        [ALL],
    ).df()
    payroll = db.execute("SELECT date, grade AS position, paid, pay FROM work.payroll").df()
    return counts.merge(payroll, how="left")


def _load_recorded_ledger(db: DuckDBPyConnection, scenario: str) -> pd.DataFrame:
    """The costs to date at the adopted scenario's own rates, or at the base's if that scenario is no longer planned."""
    ledger = db.execute("FROM published.main.ledger WHERE stage = 'recorded' AND segment = ?", [ALL]).df()
    rows = _budgeted_rows(ledger)
    is_still_planned = (rows.scenario == scenario).any()
    return rows[rows.scenario == (scenario if is_still_planned else BASE)]


def _variance_rows(
    plan: AdoptedPlan, records: pd.DataFrame, recorded_ledger: pd.DataFrame, periods_a_year: int
) -> Iterator[Row]:
    """The rows of `backtest.adopted`: each measure, on each planned date that the records have reached."""
    record_dates = pd.DatetimeIndex(records.date.unique())
    opening = _comparison_at_start(records, _nearest(record_dates, plan.start))
    opening_day = plan.start
    cost_by_period: list[pd.Series] = []
    for day, targets in plan.risk.groupby("date"):
        record_date = _nearest(record_dates, day)
        if abs(record_date - day) > NEAR:
            continue
        closing = _comparison_on(plan, records, day, record_date)
        forecasts = targets.set_index("target")
        rows = _headcount_rows(closing, forecasts.loc["headcount"])

        has_planned_payroll = "budget" in forecasts.index and pd.notna(forecasts.expected["budget"])
        if has_planned_payroll and closing.actual.paid.sum():
            planned_pay = closing.planned_pay(forecasts.expected["budget"])
            rows.append(_payroll_row(closing, planned_pay, forecasts.loc["budget"], periods_a_year))
            planned_costs = _rows_in_period(plan.ledger, opening_day, day)
            actual_costs = _rows_in_period(recorded_ledger, opening_day, day)
            if len(planned_costs) and len(actual_costs):
                years = planned_costs.date.nunique() / periods_a_year
                causes = cost_causes(opening, closing, planned_pay, planned_costs, actual_costs, years)
                cost_by_period.append(pd.concat([_cost_totals(planned_costs, actual_costs), causes]))
                rows += _cost_to_date_rows(pd.DataFrame(cost_by_period), actual_costs)

        for row in rows:
            yield {"date": day, "people_known": 0, "within_range": _is_within_range(row)} | row
        opening = closing
        opening_day = day


def _nearest(dates: pd.DatetimeIndex, day: pd.Timestamp) -> pd.Timestamp:
    return dates[np.abs(dates - day).argmin()]


def _rows_in_period(ledger: pd.DataFrame, eve: pd.Timestamp, end: pd.Timestamp) -> pd.DataFrame:
    """The rows dated after `eve` and up to `end`. A date a few days after either of them stands for it."""
    return ledger[ledger.date.between(eve + NEAR, end + NEAR, "right")]


def _is_within_range(row: Row) -> bool | None:
    """Whether the actual figure is within the forecast range, or None for a measure that has no range."""
    low = row.get("low", np.nan)
    high = row.get("high", np.nan)
    if pd.isna(low):
        return None
    return bool(low - 1e-6 <= row["actual"] <= high + 1e-6)


def _comparison_at_start(records: pd.DataFrame, record_date: pd.Timestamp) -> PlanAndActual:
    """The plan and the records when the plan began. They are the same, and nobody has moved yet."""
    by_grade = _totals_to_date(records[records.date == record_date])
    by_grade[FLOWS] = 0.0
    return PlanAndActual(by_grade, by_grade)


def _comparison_on(
    plan: AdoptedPlan, records: pd.DataFrame, day: pd.Timestamp, record_date: pd.Timestamp
) -> PlanAndActual:
    """The plan at the period's end `day`, and the records on `record_date`, which stands for it. Exits include dismissals."""
    planned_rows = plan.grades[plan.grades.date <= day]
    planned = _totals_to_date(planned_rows.assign(exits=planned_rows.exits + planned_rows.dismissals))
    actual = _totals_to_date(records[(records.date > plan.start + NEAR) & (records.date <= record_date)])
    if planned.exits.isna().any():
        # A plan made by the risk index gives no exits. Their total follows from its hires and people, and is shared among
        # the grades by size.
        people_at_start = actual.people.sum() - actual.hires.sum() + actual.exits.sum()
        exits = people_at_start + planned.hires.sum() - planned.people.sum()
        planned["exits"] = exits * planned.people / planned.people.sum()
    return PlanAndActual(planned, actual)


def _totals_to_date(rows: pd.DataFrame) -> pd.DataFrame:
    """The last date's row for each grade, with the hires, promotions and exits summed over all the dates."""
    flows = rows.groupby("grade")[FLOWS].sum(min_count=1).astype(float)
    return rows[rows.date == rows.date.max()].set_index("grade").assign(**flows)


def _headcount_rows(comparison: PlanAndActual, forecast: pd.Series) -> list[Row]:
    """The rows for people, hires, promotions and exits. `forecast` holds the plan's range for headcount."""

    def totals(measure: str) -> Row:
        return {
            "measure": measure,
            "planned": comparison.planned[measure].sum(),
            "actual": comparison.actual[measure].sum(),
        }

    causes = headcount_causes(comparison)
    # Promotions cancel out over the grades, unless the records of the plan's start have since been restated.
    causes["from_hiring"] += causes.pop("from_promotions")
    people = totals("people") | causes | {"low": forecast.low, "high": forecast.high}

    # With the hires as planned, every person fewer is one more exit. So the range of exits mirrors that of headcount.
    exits = totals("exits")
    people_if_none_left = exits["planned"] + people["planned"]
    exits["low"] = max(people_if_none_left - forecast.high, 0)
    exits["high"] = people_if_none_left - forecast.low
    return [people, totals("hires"), totals("promotions"), exits]


def _payroll_row(comparison: PlanAndActual, planned_pay: pd.Series, forecast: pd.Series, periods_a_year: int) -> Row:
    """The row for one period's base pay of those in post on the date. `forecast` holds the plan's range for payroll."""
    actual = comparison.actual
    # `paid` counts the people whose pay is on record. The others get their grade's mean, or else everyone's.
    people_with_pay = actual.paid.sum()
    mean_pay = (actual.pay / actual.paid).astype(float).fillna(actual.pay.sum() / people_with_pay)
    actual_payroll = (mean_pay * actual.people).sum() / periods_a_year
    planned_payroll = (planned_pay * comparison.planned.people).sum()
    # The forecast leaves out the planned pay rises, so its range is scaled up to match.
    pay_rise_factor = planned_payroll / forecast.expected if forecast.expected else 1

    # One recorded salary that stands in for many people weighs more in the total, and so has fewer others to hide among.
    largest_weight = (actual.people / actual.paid.where(actual.paid > 0)).max()
    people_known = max(min(people_with_pay, actual.people.sum() // largest_weight), 1)
    return payroll_causes(comparison, planned_pay, actual_payroll - planned_payroll) | {
        "measure": "payroll",
        "planned": planned_payroll,
        "low": pay_rise_factor * forecast.low,
        "high": pay_rise_factor * forecast.high,
        "actual": actual_payroll,
        "people_known": people_known,
    }


def _cost_totals(planned_costs: pd.DataFrame, actual_costs: pd.DataFrame) -> pd.Series:
    """One period's planned and actual cost. A total is missing if any part of it is withheld."""
    return pd.Series(
        {"planned": planned_costs.amount.sum(skipna=False), "actual": actual_costs.amount.sum(skipna=False)}
    )


def _cost_to_date_rows(cost_by_period: pd.DataFrame, latest_costs: pd.DataFrame) -> list[Row]:
    """The row for the whole staff cost since the plan began, or no row if some of that cost is withheld."""
    if cost_by_period.isna().any(axis=None):
        return []
    people_known = latest_costs.people_known[latest_costs.kind == "pay"].min()
    return [cost_by_period.sum().to_dict() | {"measure": "cost", "people_known": people_known}]


def _year_rows(adopted_years: pd.DataFrame, current_years: pd.DataFrame) -> Iterator[Row]:
    """The rows of `backtest.adopted_years`: the fiscal years that were not yet over when the adopted plan was made.

    If a year had no budget then, the adopted plan's cost stands for one.
    """
    was_open = (adopted_years.option == "plan") & (adopted_years.spent < adopted_years.cost)
    open_years = adopted_years[was_open].set_index("date")
    for current in current_years[current_years.date.isin(open_years.index)].itertuples():
        adopted = open_years.loc[current.date]
        budget = adopted.cost if pd.isna(adopted.budget) else adopted.budget
        yield {
            "budget": budget,
            "planned": adopted.cost,
            "spent": current.spent,
            "cost": current.cost,
            "year": current.year,
            "meet_probability": _chance_of_meeting(budget, current),
            "people_known": current.people_known,
        }


def _chance_of_meeting(budget: float, year: Any) -> float:
    """The chance that a fiscal year's cost, from a row of the current `plans.years`, stays within a budget.

    The row gives the chance for its own budget. For any other, the cost is taken as normal with the row's mean and 90% range.
    """
    if budget == year.budget:
        return 1 - year.miss_probability
    deviation = (year.high - year.low) / RANGE_IN_DEVIATIONS
    if deviation > 0:
        return NormalDist(year.cost, deviation).cdf(budget)
    return float(year.cost <= budget)
