"""The grades plan in the report."""

import pandas as pd

from assets.report.blocks import Block, Figure, Figures, Fold, Heading, Part, grid
from assets.report.charts import GREY, Chart
from assets.report.risks import risks
from assets.report.source import Source
from data import words
from data.settings import ALL


def part(source: Source) -> Part:
    plan = source["plans.grades"]
    decision = _decision(source, plan[plan.date == plan.date.min()])
    return Part(decision, risks=risks(source), detail=[*_detail(source, plan), *_who_is_promoted(source)])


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
    if len(source["plans.pins"]):
        return f"With your figures{', a target is missed on average' if unreachable else ''}: b{sentence[1:]}"
    return f"The targets cannot all be met. To come closest: b{sentence[1:]}" if unreachable else sentence


def next_period(source: Source, first: pd.DataFrame) -> Block:
    today, steady = source.today.set_index("grade").people, first.hire_up_to.notna().all()
    rows = (
        {"Grade": row.grade, "Today": words.count(today[row.grade])}
        | ({"Likely to leave": words.count(row.exits)} if steady else {})
        | {"Hire": words.count(row.hires)}
        | ({"Of them signed": words.count(row.known_hires)} if first.known_hires.any() else {})
        | {"Promote into": words.count(row.promotions)}
        | ({"Dismiss": words.count(row.dismissals)} if total(first, "dismissals") else {})
        | {"Fill up to" if steady else f"In a {source.period}": words.count(row.people)}
        | {"90% range": words.between(row.people_low, row.people_high)}
        for row in first.itertuples()
    )
    advice = (
        "As leavers become known, hire more or fewer to fill each grade to its level. The range is for not adjusting."
    )
    return grid(rows, advice if steady else "")


def _who_is_promoted(source: Source) -> list[Block]:
    """Figure 8 of the paper, for each grade."""
    shares, stock, figures = source.charted(source["plans.promotions"]), source["estimates.retention"], []
    for grade, rows in shares[shares.date == shares.date.min()].groupby("grade", sort=False):
        people = stock[stock.grade == grade].set_index("time_in_grade").people
        share = rows.set_index("time_in_grade").share.reindex(people.index, fill_value=0)
        if (promoted := (share * people).cumsum()).iloc[-1] >= 0.5:
            typical = int(promoted.searchsorted(promoted.iloc[-1] / 2))
            span = words.people(typical + 1, source.period, f"{source.period}s")
            title = f"{grade}: half of those promoted have been in the grade for {span} or less"
            shown = share[: people[people > 0.01].index.max() + 1]
            chart = Chart(f"{words.capital(source.period)}s in grade", percent=True, from_zero=True).bars(
                shown.index, {"": shown}
            )
            figures.append(chart.figure(title, f"Share promoted out of the grade by {words.month(rows.date.iloc[0])}."))
    return [Heading("Who is promoted"), Figures(figures)] if figures else []


def _detail(source: Source, plan: pd.DataFrame) -> list[Block]:
    history = source["hr.headcount"]
    by_grade = source.charted(plan).groupby("grade", sort=False)
    figures = [_grade(history[history.grade == name], rows) for name, rows in by_grade]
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
        | ({"Payroll": source.money(row.cost)} if plan.cost.any() else {})
        for row in plan.itertuples()
    )
    return [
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
    return chart.figure(
        f"{'Headcount' if today.grade == ALL else today.grade} {verb} {words.count(end.people)}",
        "People in post, with the 90% range.",
    )
