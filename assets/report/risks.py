"""The grades plan's targets in the report: each one's chance of a miss, and what else could have been done."""

import pandas as pd

from assets.report.blocks import Block, Figure, Figures, Fold, Heading, Text, grid
from assets.report.charts import BLUE, ORANGE, RED, SKY, Chart
from assets.report.source import Source
from data import words
from data.settings import ALL, BASE
from data.words import target_name

MOST_BARS = 9
CEILINGS = {  # and their units
    "headcount": "People",
    "fte": "Full-time equivalents",
    "budget": "Base pay a period, in today's money",
}
COMPARED = {
    "Redone each period": "replanned_miss_probability",
    "Never adjusted": "miss_probability",
    "Carrying on as usual": "usual_miss_probability",
    "A plan made on averages": "deterministic_miss_probability",
}


def stated_risks(source: Source, scenario: str = BASE, segment: str = ALL) -> pd.DataFrame:
    return source.rows("plans.risk", scenario=scenario, segment=segment).query("stated")


def leading_chance(risk: pd.DataFrame) -> str:
    """The column to lead with: for a plan that is redone each period, if the objective gives that."""
    return "replanned_miss_probability" if risk.replanned_miss_probability.notna().all() else "miss_probability"


def highest(risk: pd.DataFrame, column: str) -> str:
    """The highest of a column of chances, with its target."""
    worst = risk.loc[risk[column].idxmax()]
    chance = words.chance(worst[column])
    return f"{chance}, {words.target_name(worst.target)}" if worst[column] >= 0.01 else chance


def in_its_unit(source: Source, target: str | None, value: float) -> str:
    is_money = str(target).partition(": ")[0] in ("budget", "fiscal year")
    return source.money(value) if is_money else words.amount(value)


def conflicts(source: Source) -> list[Block]:
    if source.state("grades").status != "unreachable":
        return []
    rows = (
        {
            "Target": words.capital(target_name(row.target)),
            "By": words.month(row.date),
            "Goal": in_its_unit(source, row.target, row.goal),
            "Ease all, each by": in_its_unit(source, row.target, row.ease_together),
            "Or only this one, by": "not enough"
            if pd.isna(row.ease_alone)
            else in_its_unit(source, row.target, row.ease_alone),
        }
        for row in source["plans.conflicts"].itertuples()
    )
    table = grid(rows, "Ease by more than this to leave room for chance.", labels=2)
    return (
        [table] if source.settings.plans.grades.objective == "steady" else [Text(source.state("grades").reason), table]
    )


def risks(source: Source) -> list[Block]:
    risk = stated_risks(source)
    if risk.empty:
        return []
    series = {label: column for label, column in COMPARED.items() if risk[column].notna().all()}
    worst = risk.groupby("target", sort=False)[list(series.values())].max()
    worst = worst[~worst.index.str.startswith("dismissals: ") | (worst.max(axis=1) >= 0.01)]
    worst = worst.loc[worst.index.isin(worst.miss_probability.nlargest(MOST_BARS).index)]
    title = f"The highest chance of a miss is {words.chance(worst[leading_chance(risk)].max())}"
    for column, otherwise in (("usual", "carrying on as usual"), ("deterministic", "planning on averages")):
        if (column := f"{column}_miss_probability") in worst:
            title += f", against {words.chance(worst[column].max())} when {otherwise}"
    labels = [words.capital(target_name(name)) for name in worst.index]
    chart = Chart(percent=True).rows(
        labels, {label: worst[column] for label, column in series.items()}, [BLUE, SKY, ORANGE]
    )
    compared = chart.figure(
        title, "Chance of missing each target in its worst period.", (0, max(0.1, 1.05 * worst.max().max()))
    )
    totals = [
        _against_goal(rows)
        for name, rows in risk.dropna(subset="goal").groupby("target", sort=False)
        if ": " not in name and name != "fiscal year"
    ]
    blocks: list[Block] = [Heading("Targets of the hiring and promotion plan"), Figures([compared, *totals])]
    if source.settings.plans.grades.objective == "steady":
        return [*blocks, Fold("Each chance, period by period", [_by_period(source, risk)])]
    if source.summary("grades").risk > 0:
        binding = words.joined([target_name(name) for name in risk.target[risk.binding].unique()[:6]])
        text = f"The targets that shape the plan most are {binding}. {source.state('grades').reason or ''}"
        blocks += [Text(text), *_guarantees(risk)]
    return blocks


def _by_period(source: Source, risk: pd.DataFrame) -> Block:
    rows = (
        {"Target": words.capital(target_name(row.target)), "By": words.month(row.date)}
        | {
            f"Redone each {source.period}": words.chance(row.replanned_miss_probability),
            "Never adjusted": words.chance(row.miss_probability),
        }
        | {"Carrying on as usual": words.chance(row.usual_miss_probability)}
        for _, own in risk.groupby("target", sort=False)
        for row in own.itertuples()
    )
    return grid(rows, labels=2)


def _guarantees(risk: pd.DataFrame) -> list[Block]:
    worst = risk.loc[
        risk[risk.beyond_guarantee_probability.notna()].groupby("target", sort=False).miss_probability.idxmax()
    ]
    rows = (
        {"Target": words.capital(target_name(row.target)), "Worst period": words.month(row.date)}
        | {
            "Miss, if independent": words.chance(row.independent_miss_probability),
            "Miss, realistically": words.chance(row.miss_probability),
        }
        | {
            "Guaranteed: at most 10% beyond": words.amount(row.guarantee),
            "Beyond it, realistically": words.chance(row.beyond_guarantee_probability),
        }
        for row in worst[~worst.target.str.startswith("dismissals: ")]
        .nlargest(MOST_BARS, "miss_probability")
        .itertuples()
    )
    text = (
        "The model's guarantee takes resignations as independent. Every range and chance of this plan also allows for whole "
        "periods being good or bad together, and for the estimates being off. They assume that nobody replans."
    )
    return [Text(text), grid(rows, "The guarantee is a miss in the target's own unit.", labels=2)]


def _against_goal(rows: pd.DataFrame) -> Figure:
    name, chance = rows.target.iloc[0], rows[leading_chance(rows)].max()
    side, label = ("exceeding", "Ceiling") if name in CEILINGS else ("falling below", "Floor")
    title = f"{words.capital(target_name(name))}: the chance of {side} the target is "
    title += f"{words.chance(chance)} at its highest" if chance >= 0.01 else "under 1% throughout"
    unit = CEILINGS.get(name, "Units a period")
    chart = Chart().band(rows.date, rows.low, rows.high).line(rows.date, rows.expected, "Expected")
    return chart.line(rows.date, rows.goal, label, RED, dashed=True).figure(
        title, f"{unit}, with the 90% range if the plan is never adjusted."
    )
