"""What holds the steady plan back, and its dismissals against the chance of a miss."""

import pandas as pd

from assets.report.blocks import Block, Points, grid
from assets.report.risks import in_its_unit
from assets.report.source import Source
from data import words


def remarks(source: Source) -> list[Block]:
    """The plan's own, for the brief."""
    reason = source.state("grades").reason
    if not reason or source.settings.plans.grades.objective != "steady":
        return []
    return [Points([("", line) for line in reason.splitlines()])]


def dismissal_options(source: Source) -> list[Block]:
    options = source["plans.dismissal_options"]
    if not options.dismissals.any():
        return []
    options = options.sort_values("chosen", ascending=False).drop_duplicates("dismissals").sort_values("position")
    lines = {
        "Dismissals": options.dismissals.map(words.count),
        "Highest chance of exceeding a ceiling": options.replanned_miss_probability.map(words.chance),
    }
    if options.severance.notna().all():
        lines["Severance, in today's money"] = options.severance.map(source.money)
    titles = [_option(row.dismissal_confidence, row.chosen) for row in options.itertuples()]
    rows = ({"Dismissing": label} | dict(zip(titles, figures, strict=True)) for label, figures in lines.items())
    return [grid(rows, f"If the plan is redone each {source.period}. Choose with plans.grades.dismissal_confidence.")]


def _option(confidence: float, is_chosen: bool) -> str:
    if pd.isna(confidence):
        return "Nobody"
    title = "To the ceiling" if confidence == 0.5 else f"For {words.confidence(round(confidence, 4))} confidence"
    return f"{title} (this plan)" if is_chosen else title


def by_period(source: Source) -> list[Block]:
    """For the appendix, with the chief obstacle of each goal."""
    reasons = source["plans.reasons"].query("position == 1")
    if reasons.empty:
        return []
    rows = (
        {
            "By": words.month(row.date),
            "Not reached": words.capital(words.goal_name(row.goal)),
            "Held back by": words.capital(words.obstacle_name(row.held_by)) if row.held_by else "No one thing",
            "Asked": _figure(row.goal, row.asked),
            "Planned": _figure(row.goal, row.planned),
            "Easing by": in_its_unit(source, row.held_by, row.ease_by),
            "Would buy": words.amount(round(row.gain, 1)),
            "The margin costs": words.count(row.margin_people),
        }
        for row in reasons.itertuples()
    )
    note = (
        "An easing is in its limit's own unit. What it buys and what the margin costs are in people, for that period."
    )
    return [grid(rows, note, labels=3)]


def _figure(goal: str, value: float) -> str:
    return words.percent(value) if goal.startswith("confidence: ") else words.amount(round(value, 1))
