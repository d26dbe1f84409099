"""The brief: what to do, what it costs, the chief risks and what changed, on two pages."""

import math

import pandas as pd

from assets.report import changes, families, fiscal_years, grades, own_plan, plan_of_record, reasons
from assets.report.blocks import Block, Figure, Figures, Part, Points, Text, grid
from assets.report.brief_costs import cost_comparison
from assets.report.brief_risks import chief_risks
from assets.report.brief_targets import FISCAL_YEAR, tabled_targets, targets_table
from assets.report.charts import GREY, ORANGE, RED, Chart
from assets.report.phrases import bullet_list
from assets.report.plan_rows import first_period, total_of_grades
from assets.report.risks import conflicts
from assets.report.source import Source
from data import words

MAX_COLUMNS = 8  # of dates, in the table of the periods ahead
NOTABLE_DETOUR = 0.02  # a peak or trough of headcount is mentioned if it exceeds this share of today's people
ROW_LABELS = {"hires": "Hire", "promotions": "Promote", "dismissals": "Dismiss", "people": "People"}


def brief(source: Source, other_parts: dict[str, Part]) -> dict[str, list[Block]]:
    """The brief's blocks, by heading. `other_parts` holds the part of every model but the grades plan, by topic."""
    plan = source["plans.grades"]
    other_decisions = Points([(topic, part.decision) for topic, part in other_parts.items()])
    if plan.empty:
        return {"What to do next": [other_decisions], "What changed": changes.in_brief(source)}

    sections: dict[str, list[Block]] = {"What to do next": [*_next_steps(source, plan), other_decisions]}
    against_record = plan_of_record.in_brief(source)
    if against_record:
        sections["Against the plan of record"] = against_record

    periods_ahead = [_periods_ahead_table(source, plan)]
    if _has_room_for_chart(source):
        periods_ahead.append(Figures([_headcount_figure(source)]))
    sections["What comes after"] = periods_ahead
    if targets := targets_table(source):
        sections["The targets"] = targets

    sections["What it costs"] = cost_comparison(source)
    if not tabled_targets(source).target.eq(FISCAL_YEAR).any():
        sections["What it costs"] += fiscal_years.next_budget(source)
    sections["The chief risks"] = [bullet_list(chief_risks(source)), *reasons.dismissal_options(source)]
    sections["What changed"] = [*changes.in_brief(source), *map(Text, own_plan.draft_sentences(source))]
    return sections


def _has_room_for_chart(source: Source) -> bool:
    """The chart gives way to the plan of record, to pins and to a table of targets, so that the brief prints on two pages."""
    return not plan_of_record.in_brief(source) and source["plans.pins"].empty and tabled_targets(source).empty


def displaced_chart(source: Source) -> list[Block]:
    """The chart of headcount for the appendix, if the brief has no room for it."""
    if source["plans.grades"].empty or _has_room_for_chart(source):
        return []
    return [Figures([_headcount_figure(source)])]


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
    totals = plan.groupby("date")[list(ROW_LABELS)].agg(lambda by_grade: total_of_grades(source, by_grade))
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

    headcounts = [total_of_grades(source, rows.people) for _, rows in source["plans.grades"].groupby("date")]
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
