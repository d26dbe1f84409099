"""What holds the steady plan back, and how more dismissals would lower its chance of a miss."""

import pandas as pd

from assets.report.blocks import Block, grid
from assets.report.phrases import bullet_list
from assets.report.risks import format_for_target
from assets.report.source import Source
from data import words


def plan_remarks(source: Source) -> list[Block]:
    """The brief's list of the remarks that the steady plan left in `meta.models`."""
    remarks = source.state("grades").reason
    if not remarks or source.settings.plans.grades.objective != "steady":
        return []
    return [bullet_list(remarks.splitlines())]


def dismissal_options(source: Source) -> list[Block]:
    """The brief's table of the dismissals, risk and severance at each level of confidence."""
    options = source["plans.dismissal_options"]
    if not options.dismissals.any():
        return []
    # Of options that dismiss equally many, only one is shown, and the chosen one comes first.
    distinct = options.sort_values("chosen", ascending=False).drop_duplicates("dismissals")
    options = distinct.sort_values("position")
    cells_by_label = {
        "Dismissals": options.dismissals.map(words.count),
        "Highest chance of exceeding a ceiling": options.replanned_miss_probability.map(words.chance),
    }
    if options.severance.notna().all():
        cells_by_label["Severance, in today's money"] = options.severance.map(source.money)
    titles = [_option_title(row.dismissal_confidence, row.chosen) for row in options.itertuples()]
    rows = [{"Dismissing": label} | dict(zip(titles, cells, strict=True)) for label, cells in cells_by_label.items()]
    return [grid(rows, f"If the plan is redone each {source.period}. Choose with plans.grades.dismissal_confidence.")]


def _option_title(confidence: float, is_chosen: bool) -> str:
    if pd.isna(confidence):
        return "Nobody"
    title = "To the ceiling" if confidence == 0.5 else f"For {words.confidence(round(confidence, 4))} confidence"
    return f"{title} (this plan)" if is_chosen else title


def chapter(source: Source) -> list[Block]:
    """The chapter "What holds the plan back": each goal that is not reached in a period, with its chief obstacle."""
    chief_reasons = source["plans.reasons"].query("position == 1")
    if chief_reasons.empty:
        return []
    rows = [
        {
            "By": words.month(row.date),
            "Not reached": words.capital(words.goal_name(row.goal)),
            "Held back by": words.capital(words.obstacle_name(row.held_by)) if row.held_by else "No one thing",
            "Asked": _format_for_goal(row.goal, row.asked),
            "Planned": _format_for_goal(row.goal, row.planned),
            "Easing by": format_for_target(source, row.held_by, row.ease_by),
            "Would buy": words.amount(round(row.gain, 1)),
            "The margin costs": words.count(row.margin_people),
        }
        for row in chief_reasons.itertuples()
    ]
    caption = (
        "An easing is in its limit's own unit. What it buys and what the margin costs are in people, for that period."
    )
    return [grid(rows, caption, labels=3)]


def _format_for_goal(goal: str, value: float) -> str:
    if goal.startswith("confidence: "):
        return words.percent(value)
    return words.amount(round(value, 1))
