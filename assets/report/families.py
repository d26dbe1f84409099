"""The plan by job family: where the gaps will be, a heat map, and each ladder's flows."""

from html import escape

import pandas as pd

from assets.report.blocks import Block, Figure, Figures, Fold, Heading, HeatMap, Shaded, Text, grid
from assets.report.charts import BLUE, GREEN, GREY, ORANGE
from assets.report.source import Source
from data import words

MOST_FAMILIES = 7  # in the brief, beside one row for the others
MOST_GAPS = 3  # that the brief names
GAP = 0.01  # of a family's posts, and at least two people: less than that is rounding
FLOWS = ["hires", "promotions", "dismissals", "exits", "family_moves_in", "family_moves_out"]
ROW_HEIGHT, BAR_START, BAR_WIDTH, PICTURE_WIDTH = 46, 70, 290, 440


def by_family(source: Source) -> pd.DataFrame:
    """The base plan summed by family and date, with `today` and the posts left `unfilled`. Gaps come first, then size."""
    plan = source["plans.grades"].groupby(["family", "date"], as_index=False)[["posts", "people", *FLOWS]].sum()
    plan["today"] = plan.family.map(source.today.groupby("family").people.sum())
    short = plan.posts - plan.people
    plan["unfilled"] = short.where((short >= 2) & (short >= GAP * plan.posts), 0)
    plan["worst"] = plan.groupby("family").unfilled.transform("max")
    return plan.sort_values(["worst", "today", "family", "date"], ascending=[False, False, True, True])


def gaps(source: Source) -> list[Block]:
    """For the brief: posts against people, the leavers to come, and what hiring cannot close."""
    plan = by_family(source)
    first = plan[plan.date == plan.date.min()].set_index("family").drop(columns="date")
    if len(first) > MOST_FAMILIES + 1:
        others = first.iloc[MOST_FAMILIES:]
        first = pd.concat([first.iloc[:MOST_FAMILIES], others.sum().to_frame(f"{len(others)} other families").T])
    rows = (
        {
            "Family": str(row.Index),
            "Posts": words.count(row.posts),
            "Today": words.count(row.today),
            "Likely to leave": words.count(row.exits),
            "Net moves in": words.count(row.family_moves_in - row.family_moves_out),
            "Hire": words.count(row.hires),
            "Promote": words.count(row.promotions),
        }
        | ({"Dismiss": words.count(row.dismissals)} if first.dismissals.any() else {})
        | {"Left unfilled": words.count(row.unfilled)}
        for row in first.itertuples()
    )
    note = f"Next {source.period}. Moves between families go on at their recorded rates. The appendix has every grade."
    return [Text(_worst_gaps(plan)), grid(rows, note)]


def _worst_gaps(plan: pd.DataFrame) -> str:
    worst = plan[(plan.unfilled > 0) & (plan.unfilled == plan.worst)].drop_duplicates("family")
    if worst.empty:
        return f"Hiring and promotion can fill the posts of all {plan.family.nunique()} job families."
    named = [
        f"{words.count(row.unfilled)} of {words.count(row.posts)} in {row.family} by {words.month(row.date)}"
        for row in worst.head(MOST_GAPS).itertuples()
    ]
    if others := len(worst) - len(named):
        named.append(f"fewer in {words.people(others, 'other family', 'other families')}")
    return f"Some posts stay unfilled: {words.joined(named)}."


def chapter(source: Source) -> list[Block]:
    if not source.settings.families or source["plans.grades"].empty:
        return []
    plan, grades = by_family(source), source["plans.grades"]
    first = grades[grades.date == grades.date.min()]
    today = source.today.set_index("grade").people
    pictures = [_ladder(family, first[first.family == family], today, source.period) for family in plan.family.unique()]
    return [
        _heat_map(plan, source.period),
        Heading("Each ladder's flows"),
        Figures(pictures),
        _every_grade(first, today),
    ]


def _heat_map(plan: pd.DataFrame, period: str) -> HeatMap:
    plan = plan.assign(intake=plan.hires / plan.posts.clip(lower=1), gap=plan.unfilled / plan.posts.clip(lower=1))

    def cell(row: pd.Series) -> Shaded:
        if row.unfilled:
            return Shaded(
                f"{words.count(row.hires)} ({words.count(row.unfilled)} short)", row.gap / plan.gap.max(), True
            )
        return Shaded(words.count(row.hires), row.intake / max(plan.intake.max(), 1e-9), False)

    return HeatMap(
        ["Family", *map(words.month, sorted(plan.date.unique()))],
        [
            (str(family), [cell(row) for _, row in rows.iterrows()])
            for family, rows in plan.groupby("family", sort=False)
        ],
        f"Hires in each {period}. Deeper blue is a larger share of the family's posts; red is where posts stay unfilled.",
    )


def _ladder(family: str, rows: pd.DataFrame, today: pd.Series, period: str) -> Figure:
    """One bar for each grade, the highest on top, with hires at its left, leavers at its right and promotions below."""
    widest, parts = max(today[rows.grade].max(), 1), []

    def label(x: float, y: float, text: str, colour: str, anchor: str = "start") -> None:
        parts.append(
            f'<text x="{x}" y="{y}" fill="{colour}" text-anchor="{anchor}" font-size="12">{escape(text)}</text>'
        )

    for place, row in enumerate(rows.iloc[::-1].itertuples()):
        top, width = place * ROW_HEIGHT + 4, max(BAR_WIDTH * today[row.grade] / widest, 2)
        parts.append(
            f'<rect x="{BAR_START}" y="{top}" width="{width:.0f}" height="24" rx="3" fill="{GREY}" opacity="0.25"/>'
        )
        label(BAR_START + 6, top + 16, f"{row.grade}: {words.count(today[row.grade])}", "currentColor")
        label(BAR_START - 6, top + 16, f"{words.count(row.hires)} \u2192", BLUE, "end")
        label(BAR_START + BAR_WIDTH + 8, top + 16, f"\u2192 {words.count(row.exits + row.dismissals)}", ORANGE)
        if place < len(rows) - 1:
            label(BAR_START + 6, top + 39, f"\u2191 {words.count(row.promotions)}", GREEN)
    height = len(rows) * ROW_HEIGHT - 14
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {PICTURE_WIDTH} {height}">{"".join(parts)}</svg>'
    coming, going = (words.count(rows[column].sum()) for column in ("family_moves_in", "family_moves_out"))
    return Figure(
        f"{family}: {words.people(today[rows.grade].sum())}",
        f"People today, and next {period}'s flows. Moves between families: {coming} in and {going} out.",
        svg,
        [("Hired", BLUE), ("Promoted into the grade above", GREEN), ("Leave", ORANGE)],
    )


def _every_grade(first: pd.DataFrame, today: pd.Series) -> Fold:
    rows = (
        {
            "Family": row.family,
            "Grade": row.grade,
            "Posts": words.count(row.posts),
            "Today": words.count(today[row.grade]),
            "Likely to leave": words.count(row.exits),
            "Hire": words.count(row.hires),
            "Promote into": words.count(row.promotions),
            "Fill up to": words.count(row.people),
        }
        for row in first.itertuples()
    )
    return Fold(f"Every grade, by {words.month(first.date.iloc[0])}", [grid(rows, labels=2)])
