"""Whether the forecasts held, how earlier plans fared, and what has changed. Shown whether or not it flatters."""

import pandas as pd

from assets.report.blocks import Block, Figures, Fold, Heading, Text, grid
from assets.report.charts import GREY, ORANGE, Chart
from assets.report.source import Source
from data import words
from data.settings import ALL

MOST_CHANGES = 12
RULES = {"naive": "one flat rate", "naive_by_grade": "a rate for each grade"}


def track_record(source: Source) -> list[Block]:
    return [*_backtest(source), *_demand(source), *_against_actual(source), *_changes(source)]


def _backtest(source: Source) -> list[Block]:
    exits, heading = source["backtest.exits"], Heading("Did the forecasts hold?")
    if exits.empty:
        return [
            heading,
            Text("The records are too short to test the forecasts. That takes two periods with exits in the first."),
        ]
    totals, grades = exits[exits.grade == ALL], exits[exits.grade != ALL]
    chart = (
        Chart(from_zero=True).band(totals.date, totals.low, totals.high).line(totals.date, totals.predicted, "Forecast")
    )
    chart.line(totals.date, totals.naive, "Flat rate", GREY, dashed=True).points(
        totals.date, totals.actual, "Actual", ORANGE
    )
    title = f"The 90% interval held {_held(totals)} times"
    said = ["Exits were forecast again at earlier dates, from what was known then.", verdict("In total", totals)]
    said += [verdict("Grade by grade", grades)] if len(grades) else []
    if len(ahead := source["backtest.exits_ahead"].query(f"grade == '{ALL}'")):
        span = words.people(ahead.periods.iloc[0], source.period, f"{source.period}s")
        said += [verdict(f"Over {span}", ahead), f"That interval held {_held(ahead)} times."]
    departments = source.rows("backtest.department_exits", grade=ALL).query("periods == 1")
    return [
        heading,
        Text(" ".join(said)),
        Figures([chart.figure(title, "Exits between two dates of the records, with the 90% interval.")]),
        Fold("By grade", [_scores(exits.assign(grade=exits.grade.replace(ALL, "Total")), "grade", "Grade")]),
        *([Fold("By department", [_scores(departments, "segment", "Department")])] if len(departments) else []),
    ]


def _demand(source: Source) -> list[Block]:
    scored = source["backtest.demand"]
    if scored.empty:
        return []
    said = ["Demand was forecast again at earlier dates, from the volumes known then."]
    shown = scored[scored.periods.isin([1, source.settings.periods_a_year])]
    for (family, ahead), rows in shown.groupby(["family", "periods"]):
        ours, theirs = (_error(rows, column) / max(rows.actual.mean(), 1e-9) for column in ("predicted", "naive"))
        how_far = words.of_family(family, words.people(ahead, source.period, f"{source.period}s"))
        said.append(
            f"{how_far} ahead, Cadre did {_how(ours, theirs)} last year's "
            f"figure: it was out by {ours:.1%} on average, against {theirs:.1%}. Its 90% interval held {_held(rows)} times."
        )
    return [Heading("Did the forecast of demand hold?"), Text(" ".join(said))]


def verdict(scope: str, rows: pd.DataFrame) -> str:
    """Against whichever of the two simple rules did better."""
    ours, rule = _error(rows, "predicted"), min(RULES, key=lambda column: _error(rows, column))
    theirs = _error(rows, rule)
    how = _how(ours, theirs)
    return f"{scope}, Cadre did {how} {RULES[rule]}: it was out by {ours:.1f} people on average, against {theirs:.1f}."


def _how(ours: float, theirs: float) -> str:
    return "better than" if ours < 0.97 * theirs else "worse than" if ours > 1.03 * theirs else "about as well as"


def _scores(exits: pd.DataFrame, by: str, title: str) -> Block:
    rows = (
        {title: name, "Interval held": _held(own), "Average width": words.count((own.high - own.low).mean())}
        | {"Average error": f"{_error(own, 'predicted'):.1f}"}
        | {f"At {rule}": f"{_error(own, column):.1f}" for column, rule in RULES.items()}
        for name, own in exits.groupby(by, sort=False)
    )
    return grid(rows, "In people.")


def _held(rows: pd.DataFrame) -> str:
    return f"{rows.actual.between(rows.low, rows.high).sum()} of {len(rows)}"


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
