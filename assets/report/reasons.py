"""What holds the steady plan back, and how more dismissals would lower its chance of a miss."""

import pandas as pd

from assets.report.blocks import Block, Fold, Heading, grid
from assets.report.phrases import bullet_list
from assets.report.source import Source
from data import words

PART_GOALS = ("posts: ", "mix: ")  # the goals of one family or grade
MAX_PART_ROWS = 10  # more rows than this are summed, and folded away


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
    """The chapter "What holds the plan back": the organisation's totals and targets, and then its families and grades."""
    reasons = source["plans.reasons"].query("position == 1")
    if reasons.empty:
        return []
    is_of_part = reasons.goal.str.startswith(PART_GOALS)
    of_whole = reasons[~is_of_part]
    of_parts = _furthest_off_first(reasons[is_of_part])

    blocks: list[Block] = []
    if len(of_parts) > MAX_PART_ROWS:
        blocks += _posts_in_all(source)
    if len(of_whole):
        caption = (
            "Each row has the chief obstacle in that period, a small easing of it, and how much nearer that would bring "
            "the goal. The margin is the room kept under a target to allow for chance."
        )
        blocks += [Heading("Totals and targets"), _reasons_table(source, of_whole, caption)]
    if len(of_parts):
        blocks += [Heading("Families and grades"), *_parts_tables(source, of_parts)]
    return blocks


def _furthest_off_first(reasons: pd.DataFrame) -> pd.DataFrame:
    return reasons.sort_values("people_off", key=abs, ascending=False, kind="stable")


def _posts_in_all(source: Source) -> list[Block]:
    """The whole organisation's posts against its people, in each period."""
    totals = source["plans.grades"].groupby("date", as_index=False)[["posts", "people"]].sum(min_count=1).dropna()
    rows = [
        {
            "The whole organisation, by": words.month(row.date),
            "Posts": words.count(row.posts),
            "People planned": words.count(row.people),
            "Over or short": words.signed(words.whole(row.people) - words.whole(row.posts), words.count),
        }
        for row in totals.itertuples()
    ]
    return [grid(rows, "This includes every department, family and grade below.")]


def _parts_tables(source: Source, reasons: pd.DataFrame) -> list[Block]:
    """The rows of families and grades. If there are many, the gaps in posts are summed by obstacle and the rows folded."""
    every_row = _reasons_table(source, reasons, "The largest gaps first.")
    if len(reasons) <= MAX_PART_ROWS:
        return [every_row]
    posts = reasons[reasons.goal.str.startswith("posts: ")]
    groups = posts.assign(is_over=posts.people_off > 0).groupby(["date", "held_by", "is_over"], dropna=False)
    sums = groups[["asked", "planned", "people_off", "gain", "margin_people"]].sum(min_count=1)
    sums["ease_by"] = groups.ease_by.first()
    sums["goal"] = groups.goal.first().where(
        groups.size() == 1, [f"posts: {size} families or grades" for size in groups.size()]
    )
    largest = _furthest_off_first(sums.reset_index()).head(MAX_PART_ROWS)
    caption = "Summed by chief obstacle, the largest gaps first. Those within rounding of their posts are left out."
    return [_reasons_table(source, largest, caption), Fold(f"All {len(reasons):,} rows", [every_row])]


def _reasons_table(source: Source, reasons: pd.DataFrame, caption: str) -> Block:
    rows = []
    for row in reasons.itertuples():
        has_obstacle = pd.notna(row.held_by) and row.held_by != ""
        rows.append(
            {
                "By": words.month(row.date),
                "Not reached": words.capital(words.goal_name(row.goal)),
                "Held back by": words.capital(words.obstacle_name(row.held_by)) if has_obstacle else "No one thing",
                "Asked": _with_unit(source, row.goal, row.asked),
                "Planned": _with_unit(source, row.goal, row.planned),
                "Easing that by": _with_unit(source, str(row.held_by), row.ease_by),
                "Would close the gap by": _in_people(row.gain),
                "The margin costs": _in_people(row.margin_people),
            }
        )
    return grid(rows, caption, labels=3)


def _with_unit(source: Source, name: str, value: float) -> str:
    """A value in the unit of a `goal` or a `held_by` of `plans.reasons`."""
    if pd.isna(value):
        return words.NOT_SHOWN
    settings = source.settings.plans.grades
    kind = name.removeprefix("margin: ").partition(": ")[0]
    amount = words.amount(round(value, 1))
    if kind == "confidence":
        return words.percent(value)
    if kind == "shape":
        return f"{100 * value:g} point of tolerance"
    if kind in ("budget", "fiscal year"):
        return source.money(value)
    if kind == "fte" or (kind in ("establishment", "posts") and settings.establishment.unit == "fte"):
        return f"{amount} FTE"
    if kind == "output" or kind in settings.measures:
        return f"{amount} units of {kind}"
    return _in_people(value)


def _in_people(value: float) -> str:
    if pd.isna(value):
        return words.NOT_SHOWN
    rounded = round(value, 1)
    return f"{words.amount(rounded)} {'person' if rounded == 1 else 'people'}"
