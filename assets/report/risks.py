"""The grades plan's targets in the report: each one's chance of a miss, and what else could have been done."""

import pandas as pd

from assets.report.blocks import Block, Figure, Figures, Fold, Heading, Text, grid
from assets.report.charts import BLUE, ORANGE, RED, SKY, Chart
from assets.report.source import Source
from data import words
from data.ceilings import ceiling_of
from data.settings import ALL, BASE
from data.words import target_name

MAX_TARGETS_SHOWN = 9
MAX_BINDING_NAMED = 6
NEGLIGIBLE_CHANCE = 0.01  # a smaller chance is written as "under 1%"
CHANCE_COLUMNS = {
    "Redone each period": "replanned_miss_probability",
    "Never adjusted": "miss_probability",
    "Carrying on as usual": "usual_miss_probability",
    "A plan made on averages": "deterministic_miss_probability",
}
ALTERNATIVES_IN_TITLE = {
    "usual_miss_probability": "carrying on as usual",
    "deterministic_miss_probability": "planning on averages",
}


def stated_risks(source: Source, scenario: str = BASE, segment: str = ALL) -> pd.DataFrame:
    """The rows of `plans.risk` for the targets that the settings state."""
    return source.rows("plans.risk", scenario=scenario, segment=segment).query("stated")


def leading_chance_column(risk: pd.DataFrame) -> str:
    """The column of chances to lead with: that for a plan that is redone each period, if the objective gives one."""
    return "replanned_miss_probability" if risk.replanned_miss_probability.notna().all() else "miss_probability"


def highest_chance(risk: pd.DataFrame, column: str) -> str:
    """The highest of a column of chances in words, with its target unless the chance is negligible."""
    worst = risk.loc[risk[column].idxmax()]
    chance = words.chance(worst[column])
    if worst[column] >= NEGLIGIBLE_CHANCE:
        return f"{chance}, {target_name(worst.target)}"
    return chance


def format_for_target(source: Source, target: str | None, value: float) -> str:
    """A value in a target's unit, which is money for a budget and a plain amount otherwise."""
    kind = str(target).partition(": ")[0]
    return source.money(value) if kind in ("budget", "fiscal year") else words.amount(value)


def conflicts(source: Source) -> list[Block]:
    """If the targets cannot all be met, the brief's table of how far each would have to be eased."""
    state = source.state("grades")
    if state.status != "unreachable":
        return []
    rows = []
    for conflict in source["plans.conflicts"].itertuples():
        if pd.isna(conflict.ease_alone):
            ease_alone = "not enough"
        else:
            ease_alone = format_for_target(source, conflict.target, conflict.ease_alone)
        row = {
            "Target": words.capital(target_name(conflict.target)),
            "By": words.month(conflict.date),
            "Goal": format_for_target(source, conflict.target, conflict.goal),
            "Ease all, each by": format_for_target(source, conflict.target, conflict.ease_together),
            "Or only this one, by": ease_alone,
        }
        rows.append(row)
    table = grid(rows, "Ease by more than this to leave room for chance.", labels=2)
    if source.settings.plans.grades.objective == "steady":
        return [table]  # the brief already lists this plan's reason among its remarks
    return [Text(state.reason), table]


def target_risks(source: Source) -> list[Block]:
    """The grades plan's section of the chapter "Risks"."""
    risk = stated_risks(source)
    if risk.empty:
        return []
    figures = [_chances_figure(risk)]
    for target, rows in risk.dropna(subset="goal").groupby("target", sort=False):
        is_organisation_wide = ": " not in target  # any other is named like "span: Team lead"
        if is_organisation_wide and target != "fiscal year":
            figures.append(_target_figure(rows))

    blocks: list[Block] = [Heading("Targets of the hiring and promotion plan"), Figures(figures)]
    if source.settings.plans.grades.objective == "steady":
        blocks.append(Fold("Each chance, period by period", [_chances_table(source, risk)]))
    elif source.summary("grades").risk > 0:
        binding = risk.target[risk.binding].unique()[:MAX_BINDING_NAMED]
        names = words.joined([target_name(target) for target in binding])
        remark = source.state("grades").reason or ""
        blocks.append(Text(f"The targets that shape the plan most are {names}. {remark}"))
        blocks += _guarantees(risk)
    return blocks


def _chances_figure(risk: pd.DataFrame) -> Figure:
    """Bars of each target's chance of a miss in its worst period, under the plan and under its alternatives."""
    columns = {label: column for label, column in CHANCE_COLUMNS.items() if risk[column].notna().all()}
    worst = risk.groupby("target", sort=False)[list(columns.values())].max()
    is_dismissal_limit = worst.index.str.startswith("dismissals: ")
    worst = worst[~is_dismissal_limit | (worst.max(axis=1) >= NEGLIGIBLE_CHANCE)]
    riskiest_targets = worst.miss_probability.nlargest(MAX_TARGETS_SHOWN).index
    worst = worst.loc[worst.index.isin(riskiest_targets)]

    title = f"The highest chance of a miss is {words.chance(worst[leading_chance_column(risk)].max())}"
    for column, alternative in ALTERNATIVES_IN_TITLE.items():
        if column in worst:
            title += f", against {words.chance(worst[column].max())} when {alternative}"
    labels = [words.capital(target_name(target)) for target in worst.index]
    series = {label: worst[column] for label, column in columns.items()}
    chart = Chart(percent=True).rows(labels, series, [BLUE, SKY, ORANGE])
    axis_end = max(0.1, 1.05 * worst.max().max())
    return chart.figure(title, "Chance of missing each target in its worst period.", limits=(0, axis_end))


def _target_figure(rows: pd.DataFrame) -> Figure:
    """One target's expected value and range in each period, against its ceiling or floor."""
    target = rows.target.iloc[0]
    ceiling = ceiling_of(target)
    chance = rows[leading_chance_column(rows)].max()
    miss = "exceeding" if ceiling else "falling below"
    title = f"{words.capital(target_name(target))}: the chance of {miss} the target is "
    title += f"{words.chance(chance)} at its highest" if chance >= NEGLIGIBLE_CHANCE else "under 1% throughout"

    chart = Chart()
    chart.band(rows.date, rows.low, rows.high)
    chart.line(rows.date, rows.expected, "Expected")
    chart.line(rows.date, rows.goal, "Ceiling" if ceiling else "Floor", RED, dashed=True)
    unit = ceiling.unit if ceiling else "Units a period"
    return chart.figure(title, f"{unit}, with the 90% range if the plan is never adjusted.")


def _chances_table(source: Source, risk: pd.DataFrame) -> Block:
    rows = []
    for _, periods in risk.groupby("target", sort=False):
        rows += [
            {
                "Target": words.capital(target_name(row.target)),
                "By": words.month(row.date),
                f"Redone each {source.period}": words.chance(row.replanned_miss_probability),
                "Never adjusted": words.chance(row.miss_probability),
                "Carrying on as usual": words.chance(row.usual_miss_probability),
            }
            for row in periods.itertuples()
        ]
    return grid(rows, labels=2)


def _guarantees(risk: pd.DataFrame) -> list[Block]:
    """The risk index's guarantee for each target's worst period, beside the simulated chances."""
    guaranteed = risk[risk.beyond_guarantee_probability.notna()]
    worst_periods = risk.loc[guaranteed.groupby("target", sort=False).miss_probability.idxmax()]
    worst_periods = worst_periods[~worst_periods.target.str.startswith("dismissals: ")]
    rows = [
        {
            "Target": words.capital(target_name(row.target)),
            "Worst period": words.month(row.date),
            "Miss, if independent": words.chance(row.independent_miss_probability),
            "Miss, realistically": words.chance(row.miss_probability),
            "Guaranteed: at most 10% beyond": words.amount(row.guarantee),
            "Beyond it, realistically": words.chance(row.beyond_guarantee_probability),
        }
        for row in worst_periods.nlargest(MAX_TARGETS_SHOWN, "miss_probability").itertuples()
    ]
    text = (
        "The model's guarantee takes resignations as independent. Every range and chance of this plan also allows for whole "
        "periods being good or bad together, and for the estimates being off. They assume that nobody replans."
    )
    return [Text(text), grid(rows, "The guarantee is a miss in the target's own unit.", labels=2)]
