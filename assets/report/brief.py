"""The brief: what to do, what it costs, the chief risks and what changed, on two pages."""

import math

import pandas as pd

from assets.report import families, fiscal_years, grades, own_plan, plan_of_record, reasons
from assets.report.blocks import Block, Figure, Figures, Part, Points, Text, grid
from assets.report.brief_costs import cost_comparison
from assets.report.brief_risks import chief_risks
from assets.report.charts import GREY, ORANGE, RED, Chart
from assets.report.phrases import bullet_list
from assets.report.plan_rows import first_period
from assets.report.risks import conflicts
from assets.report.source import Source
from data import words

MAX_COLUMNS = 8  # of dates, in the table of the periods ahead
MAX_CHANGES = 4
NOTABLE_DETOUR = 0.02  # a peak or trough of headcount is mentioned if it exceeds this share of today's people
ROW_LABELS = {"hires": "Hire", "promotions": "Promote", "dismissals": "Dismiss", "people": "People"}


def brief(source: Source, other_parts: dict[str, Part]) -> dict[str, list[Block]]:
    """The brief's blocks, by heading. `other_parts` holds the part of every model but the grades plan, by topic."""
    plan = source["plans.grades"]
    other_decisions = Points([(topic, part.decision) for topic, part in other_parts.items()])
    if plan.empty:
        return {"What to do next": [other_decisions], "What changed": _changes_since_last_run(source)}

    sections: dict[str, list[Block]] = {"What to do next": [*_next_steps(source, plan), other_decisions]}
    against_record = plan_of_record.in_brief(source)
    if against_record:
        sections["Against the plan of record"] = against_record

    periods_ahead = [_periods_ahead_table(source, plan)]
    # The chart gives way to the plan of record and to pins, so that the brief still prints on two pages.
    if not against_record and len(source["plans.pins"]) == 0:
        periods_ahead.append(Figures([_headcount_figure(source)]))
    sections["What comes after"] = periods_ahead

    sections["What it costs"] = [*cost_comparison(source), *fiscal_years.next_budget(source)]
    sections["The chief risks"] = [bullet_list(chief_risks(source)), *reasons.dismissal_options(source)]
    sections["What changed"] = [*_changes_since_last_run(source), *map(Text, own_plan.draft_sentences(source))]
    return sections


def _next_steps(source: Source, plan: pd.DataFrame) -> list[Block]:
    """The coming period's moves, and anything that the planner should know or do about them."""
    next_period = first_period(plan)
    moves = families.in_brief(source) if source.goes_by_family else [grades.next_period_table(source, next_period)]
    return [
        *moves,
        *reasons.plan_remarks(source),
        *conflicts(source),
        *own_plan.overtaken_pins(source),
        *own_plan.vacancies_to_open_now(source),
        *own_plan.suggested_pin_changes(source),
    ]


def _periods_ahead_table(source: Source, plan: pd.DataFrame) -> Block:
    """The moves and the closing headcount, with a column for each period, or for several if there are many."""
    totals = plan.groupby("date")[list(ROW_LABELS)].agg(lambda by_grade: _total_of_grades(source, by_grade))
    periods_per_column = _periods_per_column(source, len(totals))
    by_column = totals.reset_index().groupby(lambda period: period // periods_per_column)
    columns = by_column.agg(
        {"date": "last", "people": "last", "hires": "sum", "promotions": "sum", "dismissals": "sum"}
    )

    rows = []
    for measure, label in ROW_LABELS.items():
        if measure == "dismissals" and not columns.dismissals.any():
            continue
        row = {"By": label}
        for date, value in zip(columns.date, columns[measure], strict=True):
            row[words.month(date)] = words.count(value)
        rows.append(row)
    return grid(rows)


def _periods_per_column(source: Source, horizon: int) -> int:
    """One period if they all fit. Otherwise a quarter of a monthly plan if those fit, a year, or several years."""
    if horizon <= MAX_COLUMNS:
        return 1
    if source.period == "year":
        return math.ceil(horizon / MAX_COLUMNS)
    if source.period == "month" and horizon <= 3 * MAX_COLUMNS:
        return 3
    return source.settings.periods_a_year


def _total_of_grades(source: Source, by_grade: pd.Series) -> int:
    """A total in whole people. Where the brief shows each grade, each is rounded first, so that its table adds up."""
    if source.goes_by_family:
        return words.whole(by_grade.sum())
    return sum(map(words.whole, by_grade))


def _headcount_figure(source: Source) -> Figure:
    """Recent headcount, continued by the plan with its range, by carrying on as usual, and by the ceiling."""
    history = source["hr.headcount"].groupby("date").people.sum()
    if source.period == "year":
        history = history.tail(6)
    else:
        history = history[history.index >= history.index.max() - pd.Timedelta(days=3 * 366)]
    forecast = source["plans.risk"].query("target == 'headcount'")
    today = history.iloc[-1]
    dates = [history.index[-1], *forecast.date]

    chart = Chart(wide=True)
    chart.line(history.index, history, "Records", GREY)
    chart.band(dates, [today, *forecast.low], [today, *forecast.high])
    chart.line(dates, [today, *forecast.expected], "This plan")
    if forecast.usual_expected.notna().all():
        chart.line(dates, [today, *forecast.usual_expected], "Carry on as usual", ORANGE, dashed=True)
    if forecast.stated.all():
        chart.line(forecast.date, forecast.goal, "Ceiling", RED, dashed=True)

    headcounts = [_total_of_grades(source, rows.people) for _, rows in source["plans.grades"].groupby("date")]
    return chart.figure(_course_in_words(today, headcounts), "With the 90% range if the plan is never adjusted.")


def _course_in_words(today: int, headcounts: list[int]) -> str:
    """Where headcount starts and ends, with its peak or trough if that lies well outside the two."""
    end = headcounts[-1]
    peak = max(headcounts)
    trough = min(headcounts)
    detours = {peak: peak - max(today, end), trough: min(today, end) - trough}
    furthest = max(detours, key=lambda headcount: detours[headcount])
    if detours[furthest] > max(NOTABLE_DETOUR * today, 1):
        return f"Headcount goes from {today:,} to {end:,}, by way of {furthest:,}"
    if end == today:
        return f"Headcount stays at {end:,}"
    return f"Headcount goes from {today:,} to {end:,}"


def _changes_since_last_run(source: Source) -> list[Block]:
    """How many decisions and assumptions have changed, with the first few of the decisions."""
    changes = source["meta.changes"]
    runs = source.tables["meta.runs"]
    if runs.input_hashes.nunique() < 2:
        return [Text("This is the first plan from these settings and records.")]
    if changes.empty:
        return [Text("The inputs changed, but no decision or assumption did.")]

    previous_run = runs[runs.run_id == changes.previous_run_id.iloc[0]].iloc[0]
    decisions = changes[changes.kind != "assumption"]
    if len(source["plans.grades"]):
        decisions = decisions[decisions.model != "hiring"]
    decision_count = words.people(len(decisions), "decision", "decisions")
    assumption_count = words.people((changes.kind == "assumption").sum(), "assumption", "assumptions")
    summary = f"Since {words.day(previous_run.time)}, {decision_count} and {assumption_count} have changed."
    if previous_run.records_until != runs.records_until[runs.time.idxmax()]:
        summary += f" The records then ended on {words.day(previous_run.records_until)}."

    examples = [
        f"{words.capital(row.name)}: {row.now}, was {row.before}." for row in decisions.head(MAX_CHANGES).itertuples()
    ]
    return [Text(summary), bullet_list(examples)]
