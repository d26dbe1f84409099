"""The grades plan in the report."""

import pandas as pd

from assets.report.blocks import Block, Figure, Figures, Fold, Heading, Part, Text, grid
from assets.report.charts import BLUE, GREY, ORANGE, RED, Chart
from assets.report.source import Source
from data import words
from data.words import target_name

MOST_BARS = 9


def part(source: Source) -> Part:
    plan = source["plans.grades"]
    first = plan[plan.date == plan.date.min()]
    return Part(
        decision=_decision(source, first),
        beside=[*_conflicts(source), _next_period(source, first), Text(main_risk(source["plans.risk"]))],
        risks=_risks(source),
        detail=_detail(source, plan),
    )


def main_risk(risk: pd.DataFrame) -> str:
    worst = risk.loc[risk.miss_probability.idxmax()]
    if worst.miss_probability < 0.01:
        return "No target has as much as a 1% chance of being missed in any period."
    return (
        f"The likeliest miss is the {target_name(worst.target)} target in {words.month(worst.date)}: "
        f"the chance is {words.chance(worst.miss_probability)}."
    )


def total(rows: pd.DataFrame, column: str) -> int:
    """The sum of what the tables show, which is whole people."""
    return sum(map(words.whole, rows[column]))


def _decision(source: Source, first: pd.DataFrame) -> str:
    hires, promotions, dismissals = (total(first, column) for column in ("hires", "promotions", "dismissals"))
    actions = [
        f"hire {words.people(hires)}" if hires else "hire nobody",
        f"promote {words.count(promotions) if promotions else 'nobody'}",
    ]
    actions += [f"dismiss {words.count(dismissals)}"] if dismissals else []
    sentence = f"By {words.day(first.date.iloc[0])}, {words.joined(actions)}."
    unreachable = source.state("grades").status == "unreachable"
    return f"The targets cannot all be met. To come closest: b{sentence[1:]}" if unreachable else sentence


def _next_period(source: Source, first: pd.DataFrame) -> Block:
    headcount = source["hr.headcount"]
    today = headcount[headcount.date == headcount.date.max()].set_index("grade").people
    return grid(
        {
            "Grade": row.grade,
            "Today": words.count(today[row.grade]),
            "Hire": words.count(row.hires),
            "Promote into": words.count(row.promotions),
        }
        | ({"Dismiss": words.count(row.dismissals)} if total(first, "dismissals") else {})
        | {
            f"In a {source.period}": words.count(row.people),
            "90% range": words.between(row.people_low, row.people_high),
        }
        for row in first.itertuples()
    )


def _conflicts(source: Source) -> list[Block]:
    if source.state("grades").status != "unreachable":
        return []
    rows = (
        {
            "Target": words.capital(target_name(row.target)),
            "By": words.month(row.date),
            "Goal": words.amount(row.goal),
            "Ease all, each by": words.amount(row.ease_together),
            "Or only this one, by": "not enough" if pd.isna(row.ease_alone) else words.amount(row.ease_alone),
        }
        for row in source["plans.conflicts"].itertuples()
    )
    return [
        Text(source.state("grades").reason),
        grid(rows, "Ease by more than this to leave room for chance.", labels=2),
    ]


def _risks(source: Source) -> list[Block]:
    risk, summary = source["plans.risk"], source.summary("grades")
    worst = risk.groupby("target", sort=False)[["miss_probability", "deterministic_miss_probability"]].max()
    worst = worst[~worst.index.str.startswith("dismissals: ") | (worst.max(axis=1) >= 0.01)]
    worst = worst.loc[worst.index.isin(worst.miss_probability.nlargest(MOST_BARS).index)]
    series = {"This plan": worst.miss_probability}
    title = f"The highest chance of a miss is {words.chance(worst.miss_probability.max())}"
    if worst.deterministic_miss_probability.notna().all():
        series["A plan made on averages"] = worst.deterministic_miss_probability
        title += f", against {words.chance(worst.deterministic_miss_probability.max())} when planning on averages"
    chart = Chart(percent=True).rows([words.capital(target_name(name)) for name in worst.index], series, [BLUE, ORANGE])
    compared = chart.figure(
        title, "Chance of missing each target in its worst period.", (0, max(0.1, 1.05 * worst.max().max()))
    )
    totals = [
        _against_goal(rows)
        for name, rows in risk.dropna(subset="goal").groupby("target", sort=False)
        if ": " not in name
    ]
    binding = words.joined([target_name(name) for name in risk.target[risk.binding].unique()[:6]])
    blocks: list[Block] = [Heading("Targets of the hiring and promotion plan"), Figures([compared, *totals])]
    if summary.risk > 0:
        text = (
            f"The targets that bind are {binding}. The plan's risk index is {summary.risk:.4g}, and no plan within the limits "
            f"can go below {summary.risk_lower_bound:.4g}. {source.state('grades').reason or ''}"
        )
        blocks += [Text(text), *_guarantees(risk)]
    return blocks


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
    name, worst = rows.target.iloc[0], rows.loc[rows.miss_probability.idxmax()]
    side, label = ("exceeding", "Ceiling") if name in ("headcount", "budget") else ("falling below", "Floor")
    title = f"{words.capital(name)}: the chance of {side} the target is "
    title += (
        f"{words.chance(worst.miss_probability)} at its highest"
        if worst.miss_probability >= 0.01
        else "under 1% throughout"
    )
    unit = {"headcount": "People", "budget": "Payroll a period, in today's money"}.get(name, "Units a period")
    chart = Chart().band(rows.date, rows.low, rows.high).line(rows.date, rows.expected, "Expected")
    return chart.line(rows.date, rows.goal, label, RED, dashed=True).figure(title, f"{unit}, with the 90% range.")


def _detail(source: Source, plan: pd.DataFrame) -> list[Block]:
    history = source["hr.headcount"]
    figures = [_grade(history[history.grade == name], rows) for name, rows in plan.groupby("grade", sort=False)]
    flows = plan.groupby("date")[["hires", "promotions"]].sum()
    bars = Chart().bars(flows.index, {"Hires": flows.hires, "Promotions": flows.promotions})
    title = f"The plan hires {words.count(total(plan, 'hires'))} and promotes {words.count(total(plan, 'promotions'))} in all"
    rows = (
        {"By": words.month(row.date), "Grade": row.grade}
        | {
            "Hire": words.count(row.hires),
            "Promote into": words.count(row.promotions),
            "Dismiss": words.count(row.dismissals),
        }
        | {"People": words.count(row.people), "90% range": words.between(row.people_low, row.people_high)}
        | ({"Payroll": words.amount(row.cost)} if plan.cost.any() else {})
        for row in plan.itertuples()
    )
    return [
        Heading("Hiring and promotion, period by period"),
        Figures([bars.figure(title, f"People a {source.period}."), *figures]),
        Fold("The plan as a table", [grid(rows, labels=2)]),
    ]


def _grade(history: pd.DataFrame, plan: pd.DataFrame) -> Figure:
    today, end = history.iloc[-1], plan.iloc[-1]
    start = pd.DataFrame([{"date": today.date} | dict.fromkeys(["people", "people_low", "people_high"], today.people)])
    ahead = pd.concat([start, plan[start.columns]])
    change = words.whole(end.people) - today.people
    verb = "stays at" if change == 0 else f"{'grows' if change > 0 else 'shrinks'} from {words.count(today.people)} to"
    chart = Chart(from_zero=True).line(history.date, history.people, "Records", GREY)
    chart.band(ahead.date, ahead.people_low, ahead.people_high).line(ahead.date, ahead.people, "Plan")
    return chart.figure(f"{today.grade} {verb} {words.count(end.people)}", "People in post, with the 90% range.")
