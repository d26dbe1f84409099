"""Whether the forecasts held, how earlier plans fared, and what has changed. Shown whether or not it flatters."""

import pandas as pd

from assets.report.blocks import Block, Figures, Fold, Heading, Text, grid
from assets.report.charts import GREY, ORANGE, Chart
from assets.report.source import Source
from data import words
from data.settings import ALL

MOST_CHANGES = 12


def track_record(source: Source) -> list[Block]:
    return [*_backtest(source), *_against_actual(source), *_changes(source)]


def _backtest(source: Source) -> list[Block]:
    exits, heading = source["backtest.exits"], Heading("Did the forecasts hold?")
    if exits.empty:
        return [
            heading,
            Text("The records are too short to test the forecasts. That takes two periods with exits in the first."),
        ]
    totals = exits[exits.grade == ALL]
    chart = (
        Chart(from_zero=True)
        .band(totals.date, totals.low, totals.high)
        .line(totals.date, totals.predicted, "Predicted")
    )
    chart.line(totals.date, totals.naive, "Flat rate", GREY, dashed=True).points(
        totals.date, totals.actual, "Actual", ORANGE
    )
    title = f"The 90% interval held in {_held(totals)} {source.period}s"
    ours, naive = (
        _error(exits[exits.grade != ALL] if exits.grade.nunique() > 1 else totals, column)
        for column in ("predicted", "naive")
    )
    verdict = "better than" if ours < 0.97 * naive else "worse than" if ours > 1.03 * naive else "about as well as"
    text = (
        f"Each past {source.period} was predicted from earlier records alone. Grade by grade, Cadre did {verdict} one flat rate: "
        f"it was out by {ours:.1f} people on average, against {naive:.1f}. Had resignations been taken as "
        "independent, the interval "
        f"for the total would have held in {_held(totals, 'independent_')}."
    )
    rows = (
        {
            "Grade": "Total" if grade == ALL else grade,
            "Interval held": _held(own),
            "Average width": words.count((own.high - own.low).mean()),
        }
        | {"Average error": f"{_error(own, 'predicted'):.1f}", "At a flat rate": f"{_error(own, 'naive'):.1f}"}
        for grade, own in exits.groupby("grade", sort=False)
    )
    return [
        heading,
        Text(text),
        Figures([chart.figure(title, "Exits, with the 90% interval.")]),
        Fold("By grade", [grid(rows, "In people.")]),
    ]


def _held(rows: pd.DataFrame, prefix: str = "") -> str:
    return f"{rows.actual.between(rows[f'{prefix}low'], rows[f'{prefix}high']).sum()} of {len(rows)}"


def _error(rows: pd.DataFrame, column: str) -> float:
    return float((rows[column] - rows.actual).abs().mean())


def _against_actual(source: Source) -> list[Block]:
    compared = source["backtest.plans"]
    if compared.empty:
        return []
    latest = compared[compared.records_until == compared.records_until.max()]
    rows = (
        {
            "By": words.month(row.date),
            "Grade": row.grade,
            "Planned": words.count(row.planned),
            "90% range": words.between(row.low, row.high),
        }
        | {
            "Actual": words.count(row.actual),
            "Hires planned": words.count(row.planned_hires),
            "Hires made": words.count(row.actual_hires),
        }
        for row in latest.itertuples()
    )
    text = (
        f"The plan made from the records to {words.day(latest.records_until.iloc[0])}: headcount fell within its "
        f"range in {_held(latest)} cases."
    )
    return [Heading("Plan against actual"), Text(text), grid(rows, labels=2)]


def _changes(source: Source) -> list[Block]:
    changes, runs = source["meta.changes"], source.tables["meta.runs"]
    if runs.input_hashes.nunique() < 2:
        return []
    heading = Heading("What changed since the last plan")
    if changes.empty:
        return [heading, Text("The inputs changed, but no decision or assumption did.")]
    when = runs.time[runs.run_id == changes.previous_run_id.iloc[0]].iloc[0]

    def listed(rows: pd.DataFrame) -> Block:
        return grid(
            (
                {"Model": row.model, "What": words.capital(row.name), "Before": row.before, "Now": row.now}
                for row in rows.itertuples()
            ),
            labels=2,
        )

    decisions, assumed = changes[changes.kind != "assumption"], changes[changes.kind == "assumption"]
    text = (
        f"Since the plan published on {words.day(when)}, {len(decisions)} decisions and {len(assumed)} assumptions "
        "have changed."
    )
    more = pd.concat([decisions[MOST_CHANGES:], assumed])
    return [
        heading,
        Text(text),
        listed(decisions[:MOST_CHANGES]),
        *([Fold("The other changes", [listed(more)])] if len(more) else []),
    ]
