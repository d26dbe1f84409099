"""The plan by job family: where posts will stay unfilled, a heat map of hires, and each ladder's flows."""

from html import escape
from typing import Any

import pandas as pd

from assets.report.blocks import Block, Figure, Figures, Fold, Heading, HeatMap, Shaded, Text, grid
from assets.report.charts import BLUE, GREEN, GREY, ORANGE
from assets.report.plan_rows import first_period
from assets.report.source import Source
from data import words

MAX_FAMILIES = 7  # the brief gives this many a row each, and sums the others in one more
MAX_GAPS_NAMED = 3
# A shortfall is taken for rounding unless it reaches both this many people and this share of the family's posts.
MIN_GAP_PEOPLE = 2
MIN_GAP_SHARE = 0.01
FLOWS = ["hires", "promotions", "dismissals", "exits", "family_moves_in", "family_moves_out"]

# The picture of a ladder, in SVG units.
ROW_HEIGHT = 46
BAR_START = 70
BAR_WIDTH = 290
PICTURE_WIDTH = 440


def plan_by_family(source: Source) -> pd.DataFrame:
    """The base plan summed by family and date. Families are sorted by their largest gap, and then by size.

    It gains the columns `today` (the people now), `unfilled` (posts) and `most_unfilled` (in any of the family's periods).
    """
    plan = source["plans.grades"].groupby(["family", "date"], as_index=False)[["posts", "people", *FLOWS]].sum()
    plan["today"] = plan.family.map(source.today.groupby("family").people.sum())
    shortfall = plan.posts - plan.people
    is_gap = (shortfall >= MIN_GAP_PEOPLE) & (shortfall >= MIN_GAP_SHARE * plan.posts)
    plan["unfilled"] = shortfall.where(is_gap, 0)
    plan["most_unfilled"] = plan.groupby("family").unfilled.transform("max")
    return plan.sort_values(["most_unfilled", "today", "family", "date"], ascending=[False, False, True, True])


def in_brief(source: Source) -> list[Block]:
    """The brief's table of next period by family: posts against people, the moves, and what hiring cannot fill."""
    plan = plan_by_family(source)
    next_period = first_period(plan).set_index("family").drop(columns="date")
    if len(next_period) > MAX_FAMILIES + 1:
        others = next_period.iloc[MAX_FAMILIES:]
        others_summed = others.sum().to_frame(f"{len(others)} other families").T
        next_period = pd.concat([next_period.iloc[:MAX_FAMILIES], others_summed])

    rows = []
    for family in next_period.itertuples():
        row = {
            "Family": str(family.Index),
            "Posts": words.count(family.posts),
            "Today": words.count(family.today),
            "Likely to leave": words.count(family.exits),
            "Net moves in": words.count(family.family_moves_in - family.family_moves_out),
            "Hire": words.count(family.hires),
            "Promote": words.count(family.promotions),
        }
        if next_period.dismissals.any():
            row["Dismiss"] = words.count(family.dismissals)
        row["Left unfilled"] = words.count(family.unfilled)
        rows.append(row)
    caption = (
        f"Next {source.period}. Moves between families go on at their recorded rates. The appendix has every grade."
    )
    return [Text(_largest_gaps_in_words(plan)), grid(rows, caption)]


def _largest_gaps_in_words(plan: pd.DataFrame) -> str:
    """Next period's largest gaps, as the table has them, and then any that grows larger than those later."""
    if not plan.unfilled.any():
        return f"Hiring and promotion can fill the posts of all {plan.family.nunique()} job families."
    next_period = first_period(plan)
    with_gaps = next_period[next_period.unfilled > 0].sort_values("unfilled", ascending=False, kind="stable")
    gaps = [_gap_in_words(row) for row in with_gaps.head(MAX_GAPS_NAMED).itertuples()]
    unnamed = len(with_gaps) - len(gaps)
    if unnamed:
        gaps.append(f"fewer in {words.people(unnamed, 'other family', 'other families')}")

    sentences = []
    if gaps:
        sentences.append(f"Some posts stay unfilled by {words.month(plan.date.min())}: {words.joined(gaps)}.")
    widening = plan.unfilled - plan.family.map(next_period.set_index("family").unfilled)
    is_notable = (widening >= MIN_GAP_PEOPLE) & (widening >= MIN_GAP_SHARE * plan.posts)
    is_notable &= plan.unfilled > next_period.unfilled.max()
    if is_notable.any():
        later = plan.loc[widening[is_notable].idxmax()]
        opening = "Later, a gap widens to" if gaps else "Some posts stay unfilled later, such as"
        sentences.append(f"{opening} {_gap_in_words(later)} by {words.month(later.date)}.")
    return " ".join(sentences)


def _gap_in_words(row: Any) -> str:
    return f"{words.count(row.unfilled)} of {words.count(row.posts)} in {row.family}"


def chapter(source: Source) -> list[Block]:
    """The chapter "Job families", or nothing if the settings name none."""
    if not source.settings.families or source["plans.grades"].empty:
        return []
    plan = plan_by_family(source)
    next_period = first_period(source["plans.grades"])
    people_today = source.today.set_index("grade").people
    ladders = [
        _ladder_figure(family, next_period[next_period.family == family], people_today, source.period)
        for family in plan.family.unique()
    ]
    return [
        _heat_map(plan, source.period),
        Heading("Each ladder's flows"),
        Figures(ladders),
        _every_grade_fold(next_period, people_today),
    ]


def _heat_map(plan: pd.DataFrame, period: str) -> HeatMap:
    posts = plan.posts.clip(lower=1)
    plan = plan.assign(hired_share=plan.hires / posts, unfilled_share=plan.unfilled / posts)
    largest_hired_share = max(plan.hired_share.max(), 1e-9)
    largest_unfilled_share = plan.unfilled_share.max()

    def shaded_cell(row: pd.Series) -> Shaded:
        if row.unfilled:
            text = f"{words.count(row.hires)} ({words.count(row.unfilled)} short)"
            return Shaded(text, row.unfilled_share / largest_unfilled_share, is_warning=True)
        return Shaded(words.count(row.hires), row.hired_share / largest_hired_share, is_warning=False)

    columns = ["Family", *map(words.month, sorted(plan.date.unique()))]
    rows = []
    for family, periods in plan.groupby("family", sort=False):
        rows.append((str(family), [shaded_cell(row) for _, row in periods.iterrows()]))
    caption = f"Hires in each {period}. Deeper blue is a larger share of the family's posts; red is where posts stay unfilled."
    return HeatMap(columns, rows, caption)


def _ladder_figure(family: str, rows: pd.DataFrame, people_today: pd.Series, period: str) -> Figure:
    moves_in = words.count(rows.family_moves_in.sum())
    moves_out = words.count(rows.family_moves_out.sum())
    return Figure(
        title=f"{family}: {words.people(people_today[rows.grade].sum())}",
        note=f"People today, and next {period}'s flows. Moves between families: {moves_in} in and {moves_out} out.",
        svg=_ladder_svg(rows, people_today),
        legend=[("Hired", BLUE), ("Promoted into the grade above", GREEN), ("Leave", ORANGE)],
    )


def _ladder_svg(rows: pd.DataFrame, people_today: pd.Series) -> str:
    """One bar for each grade, the highest on top, with hires at its left, leavers at its right and promotions below."""
    largest_grade = max(people_today[rows.grade].max(), 1)
    elements = []
    for position, row in enumerate(rows.iloc[::-1].itertuples()):
        people = people_today[row.grade]
        leavers = row.exits + row.dismissals
        top = position * ROW_HEIGHT + 4
        width = max(BAR_WIDTH * people / largest_grade, 2)
        elements += [
            f'<rect x="{BAR_START}" y="{top}" width="{width:.0f}" height="24" rx="3" fill="{GREY}" opacity="0.25"/>',
            _svg_text(BAR_START + 6, top + 16, f"{row.grade}: {words.count(people)}", "currentColor"),
            _svg_text(BAR_START - 6, top + 16, f"{words.count(row.hires)} \u2192", BLUE, anchor="end"),
            _svg_text(BAR_START + BAR_WIDTH + 8, top + 16, f"\u2192 {words.count(leavers)}", ORANGE),
        ]
        is_lowest_grade = position == len(rows) - 1
        if not is_lowest_grade:
            elements.append(_svg_text(BAR_START + 6, top + 39, f"\u2191 {words.count(row.promotions)}", GREEN))
    height = len(rows) * ROW_HEIGHT - 14
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {PICTURE_WIDTH} {height}">{"".join(elements)}</svg>'


def _svg_text(x: float, y: float, text: str, colour: str, anchor: str = "start") -> str:
    return f'<text x="{x}" y="{y}" fill="{colour}" text-anchor="{anchor}" font-size="12">{escape(text)}</text>'


def _every_grade_fold(next_period: pd.DataFrame, people_today: pd.Series) -> Fold:
    rows = [
        {
            "Family": row.family,
            "Grade": row.grade,
            "Posts": words.count(row.posts),
            "Today": words.count(people_today[row.grade]),
            "Likely to leave": words.count(row.exits),
            "Hire": words.count(row.hires),
            "Promote into": words.count(row.promotions),
            "Fill up to": words.count(row.people),
        }
        for row in next_period.itertuples()
    ]
    return Fold(f"Every grade, by {words.month(next_period.date.iloc[0])}", [grid(rows, labels=2)])
