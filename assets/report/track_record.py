"""The chapter "Track record": whether the forecasts held, how earlier plans fared, and what has changed.

It is shown whether or not it flatters Cadre.
"""

import pandas as pd

from assets.report.blocks import Block, Figure, Figures, Fold, Heading, Text, grid
from assets.report.changes import base_changes, totals_in_words
from assets.report.charts import GREY, ORANGE, Chart
from assets.report.phrases import periods_in_words
from assets.report.source import Source
from data import words
from data.settings import ALL

MAX_CHANGES = 12  # any more are folded away
# The simple forecasts of exits that Cadre's is compared with, by their columns in the backtest.
BASELINES = {"naive": "one flat rate", "naive_by_grade": "a rate for each grade"}


def track_record(source: Source) -> list[Block]:
    return [*_exits_backtest(source), *_demand_backtest(source), *_plan_against_actual(source), *_changes(source)]


def accuracy_against_baseline(scope: str, backtest: pd.DataFrame) -> str:
    """A sentence that starts with `scope`, comparing Cadre's forecast of exits with the better of the two baselines."""
    error = _mean_absolute_error(backtest, "predicted")
    baseline = min(BASELINES, key=lambda column: _mean_absolute_error(backtest, column))
    baseline_error = _mean_absolute_error(backtest, baseline)
    return (
        f"{scope}, Cadre did {_comparison(error, baseline_error)} {BASELINES[baseline]}: "
        f"it was out by {error:.1f} people on average, against {baseline_error:.1f}."
    )


def _comparison(error: float, baseline_error: float) -> str:
    """Errors within 3% of each other count as a draw."""
    if error < 0.97 * baseline_error:
        return "better than"
    if error > 1.03 * baseline_error:
        return "worse than"
    return "about as well as"


def _mean_absolute_error(backtest: pd.DataFrame, forecast_column: str) -> float:
    return float((backtest[forecast_column] - backtest.actual).abs().mean())


def _interval_coverage(backtest: pd.DataFrame) -> str:
    """How often the actual figure fell within its interval, such as "7 of 8"."""
    return f"{backtest.actual.between(backtest.low, backtest.high).sum()} of {len(backtest)}"


def _exits_backtest(source: Source) -> list[Block]:
    exits = source["backtest.exits"]
    heading = Heading("Did the forecasts hold?")
    if exits.empty:
        text = "The records are too short to test the forecasts. That takes two periods with exits in the first."
        return [heading, Text(text)]
    totals = exits[exits.grade == ALL]
    by_grade = exits[exits.grade != ALL]

    sentences = [
        "Exits were forecast again at earlier dates, from what was known then.",
        accuracy_against_baseline("In total", totals),
    ]
    if len(by_grade):
        sentences.append(accuracy_against_baseline("Grade by grade", by_grade))
    further_ahead = source["backtest.exits_ahead"].query(f"grade == '{ALL}'")
    if len(further_ahead):
        horizon = periods_in_words(further_ahead.periods.iloc[0], source.period)
        sentences.append(accuracy_against_baseline(f"Over {horizon}", further_ahead))
        sentences.append(f"That interval held {_interval_coverage(further_ahead)} times.")

    labelled = exits.assign(grade=exits.grade.replace(ALL, "Total"))
    blocks: list[Block] = [
        heading,
        Text(" ".join(sentences)),
        Figures([_exits_figure(totals)]),
        Fold("By grade", [_scores_table(labelled, "grade", "Grade")]),
    ]
    by_department = source.rows("backtest.department_exits", grade=ALL).query("periods == 1")
    if len(by_department):
        blocks.append(Fold("By department", [_scores_table(by_department, "segment", "Department")]))
    return blocks


def _exits_figure(totals: pd.DataFrame) -> Figure:
    chart = Chart(from_zero=True)
    chart.band(totals.date, totals.low, totals.high)
    chart.line(totals.date, totals.predicted, "Forecast")
    chart.line(totals.date, totals.naive, "Flat rate", GREY, dashed=True)
    chart.points(totals.date, totals.actual, "Actual", ORANGE)
    title = f"The 90% interval held {_interval_coverage(totals)} times"
    return chart.figure(title, "Exits between two dates of the records, with the 90% interval.")


def _scores_table(exits: pd.DataFrame, group_column: str, group_title: str) -> Block:
    rows = []
    for name, backtest in exits.groupby(group_column, sort=False):
        row = {
            group_title: name,
            "Interval held": _interval_coverage(backtest),
            "Average width": words.count((backtest.high - backtest.low).mean()),
            "Average error": f"{_mean_absolute_error(backtest, 'predicted'):.1f}",
        }
        for column, baseline in BASELINES.items():
            row[f"At {baseline}"] = f"{_mean_absolute_error(backtest, column):.1f}"
        rows.append(row)
    return grid(rows, "In people.")


def _demand_backtest(source: Source) -> list[Block]:
    """How each family's forecast of demand did, one period and one year ahead."""
    backtests = source["backtest.demand"]
    if backtests.empty:
        return []
    sentences = ["Demand was forecast again at earlier dates, from the volumes known then."]
    shown = backtests[backtests.periods.isin([1, source.settings.periods_a_year])]
    for (family, periods), backtest in shown.groupby(["family", "periods"]):
        mean_demand = max(backtest.actual.mean(), 1e-9)
        error = _mean_absolute_error(backtest, "predicted") / mean_demand
        baseline_error = _mean_absolute_error(backtest, "naive") / mean_demand
        horizon = words.of_family(family, periods_in_words(periods, source.period))
        sentences.append(
            f"{horizon} ahead, Cadre did {_comparison(error, baseline_error)} last year's figure: "
            f"it was out by {error:.1%} on average, against {baseline_error:.1%}. "
            f"Its 90% interval held {_interval_coverage(backtest)} times."
        )
    return [Heading("Did the forecast of demand hold?"), Text(" ".join(sentences))]


def _plan_against_actual(source: Source) -> list[Block]:
    """The latest of the earlier plans that the records have caught up with, beside what happened."""
    compared = source["backtest.plans"]
    if compared.empty:
        return []
    latest = compared[compared.records_until == compared.records_until.max()]
    rows = [
        {
            "By": words.month(row.date),
            "Grade": row.grade,
            "Planned": words.count(row.planned),
            "90% range": words.between(row.low, row.high),
            "Actual": words.count(row.actual),
            "Hires planned": words.count(row.planned_hires),
            "Hires made": words.count(row.actual_hires),
        }
        for row in latest.itertuples()
    ]
    text = (
        f"The plan made from the records to {words.day(latest.records_until.iloc[0])}: headcount fell within its "
        f"range in {_interval_coverage(latest)} cases."
    )
    return [Heading("Plan against actual"), Text(text), grid(rows, labels=2)]


def _changes(source: Source) -> list[Block]:
    """Every decision and assumption that has changed since the last plan."""
    changes = base_changes(source)
    runs = source.tables["meta.runs"]
    if runs.input_hashes.nunique() < 2:
        return []
    heading = Heading("What changed since the last plan")
    if changes.empty:
        return [heading, Text("The inputs changed, but no decision or assumption did.")]

    previous_time = runs.time[runs.run_id == changes.previous_run_id.iloc[0]].iloc[0]
    decisions = changes[changes.kind != "assumption"]
    assumptions = changes[changes.kind == "assumption"]
    text = (
        f"Since the plan published on {words.day(previous_time)}, "
        f"{words.people(len(decisions), 'decision', 'decisions')} and "
        f"{words.people(len(assumptions), 'assumption', 'assumptions')} have changed."
    )
    blocks: list[Block] = [
        heading,
        Text(" ".join([*totals_in_words(source), text])),
        _changes_table(decisions[:MAX_CHANGES]),
    ]
    other_changes = pd.concat([decisions[MAX_CHANGES:], assumptions])
    if len(other_changes):
        blocks.append(Fold("The other changes", [_changes_table(other_changes)]))
    return blocks


def _changes_table(changes: pd.DataFrame) -> Block:
    rows = [
        {"Model": row.model, "What": words.capital(row.name), "Before": row.before, "Now": row.now}
        for row in changes.itertuples()
    ]
    return grid(rows, labels=2)
