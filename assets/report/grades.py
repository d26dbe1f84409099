"""The grades plan in the report."""

import pandas as pd

from assets.report.blocks import Block, Figure, Figures, Fold, Heading, Part, grid
from assets.report.charts import GREY, Chart
from assets.report.phrases import periods_in_words
from assets.report.plan_rows import first_period, rounded_total
from assets.report.risks import target_risks
from assets.report.source import Source
from data import words
from data.settings import ALL


def part(source: Source) -> Part:
    """What the grades plan adds to the report."""
    plan = source["plans.grades"]
    return Part(
        _decision(source, first_period(plan)),
        risks=target_risks(source),
        detail=[
            Figures(_plan_figures(source, plan)),
            Fold("The plan as a table", [_plan_table(source, plan)]),
            *_who_is_promoted(source),
        ],
    )


def _decision(source: Source, next_period: pd.DataFrame) -> str:
    """The report's headline: how many to hire, promote and dismiss by the end of next period."""
    hires = rounded_total(next_period, "hires")
    promotions = rounded_total(next_period, "promotions")
    dismissals = rounded_total(next_period, "dismissals")
    actions = [
        f"hire {words.people(hires)}" if hires else "hire nobody",
        f"promote {words.count(promotions)}" if promotions else "promote nobody",
    ]
    if dismissals:
        actions.append(f"dismiss {words.count(dismissals)}")
    instruction = f"by {words.day(next_period.date.iloc[0])}, {words.joined(actions)}."

    is_unreachable = source.state("grades").status == "unreachable"
    has_pins = len(source["plans.pins"]) > 0
    if has_pins and is_unreachable:
        return f"With your figures, a target is missed on average: {instruction}"
    if has_pins:
        return f"With your figures: {instruction}"
    if is_unreachable:
        return f"The targets cannot all be met. To come closest: {instruction}"
    return words.capital(instruction)


def next_period_table(source: Source, next_period: pd.DataFrame) -> Block:
    """The brief's table of next period's moves, with a row for each grade."""
    people_today = source.today.set_index("grade").people
    is_steady = next_period.hire_up_to.notna().all()  # only the steady plan gives a level to fill each grade to
    has_signed_starters = next_period.known_hires.any()
    has_dismissals = rounded_total(next_period, "dismissals") != 0
    people_title = "Fill up to" if is_steady else f"In a {source.period}"

    rows = []
    for planned in next_period.itertuples():
        row = {"Grade": planned.grade, "Today": words.count(people_today[planned.grade])}
        if is_steady:
            row["Likely to leave"] = words.count(planned.exits)
        row["Hire"] = words.count(planned.hires)
        if has_signed_starters:
            row["Of them signed"] = words.count(planned.known_hires)
        row["Promote into"] = words.count(planned.promotions)
        if has_dismissals:
            row["Dismiss"] = words.count(planned.dismissals)
        row[people_title] = words.count(planned.people)
        row["90% range"] = words.between(planned.people_low, planned.people_high)
        rows.append(row)
    advice = (
        "As leavers become known, hire more or fewer to fill each grade to its level. The range is for not adjusting."
    )
    return grid(rows, advice if is_steady else "")


def _plan_figures(source: Source, plan: pd.DataFrame) -> list[Figure]:
    """A chart of the hires and promotions in each period, and one of each grade's people."""
    flows = plan.groupby("date")[["hires", "promotions"]].sum()
    chart = Chart().bars(flows.index, {"Hires": flows.hires, "Promotions": flows.promotions})
    hires = words.count(rounded_total(plan, "hires"))
    promotions = words.count(rounded_total(plan, "promotions"))
    figures = [chart.figure(f"The plan hires {hires} and promotes {promotions} in all", f"People a {source.period}.")]

    history = source["hr.headcount"]
    for grade, rows in source.charted(plan).groupby("grade", sort=False):
        figures.append(_grade_figure(history[history.grade == grade], rows))
    return figures


def _grade_figure(history: pd.DataFrame, plan: pd.DataFrame) -> Figure:
    """One grade's people in the records, continued by the plan and its range."""
    today = history.iloc[-1]
    end = plan.iloc[-1]
    start = pd.DataFrame(
        [{"date": today.date, "people": today.people, "people_low": today.people, "people_high": today.people}]
    )
    ahead = pd.concat([start, plan[start.columns]])
    chart = Chart(from_zero=True)
    chart.line(history.date, history.people, "Records", GREY)
    chart.band(ahead.date, ahead.people_low, ahead.people_high)
    chart.line(ahead.date, ahead.people, "Plan")

    subject = "Headcount" if today.grade == ALL else today.grade
    change = words.whole(end.people) - today.people
    if change == 0:
        title = f"{subject} stays at {words.count(end.people)}"
    else:
        verb = "grows" if change > 0 else "shrinks"
        title = f"{subject} {verb} from {words.count(today.people)} to {words.count(end.people)}"
    return chart.figure(title, "People in post, with the 90% range.")


def _plan_table(source: Source, plan: pd.DataFrame) -> Block:
    has_payroll = plan.cost.any()
    rows = []
    for planned in plan.itertuples():
        row = {
            "By": words.month(planned.date),
            "Grade": planned.grade,
            "Hire": words.count(planned.hires),
            "Promote into": words.count(planned.promotions),
            "Dismiss": words.count(planned.dismissals),
            "People": words.count(planned.people),
            "90% range": words.between(planned.people_low, planned.people_high),
        }
        if has_payroll:
            row["Payroll"] = source.money(planned.cost)
        rows.append(row)
    return grid(rows, labels=2)


def _who_is_promoted(source: Source) -> list[Block]:
    """For each grade, the share promoted next period by time in grade, as in Figure 8 of the grades model's paper."""
    promotions = first_period(source.charted(source["plans.promotions"]))
    cohorts = source["estimates.retention"]
    figures = []
    for grade, rows in promotions.groupby("grade", sort=False):
        people = cohorts[cohorts.grade == grade].set_index("time_in_grade").people
        share_promoted = rows.set_index("time_in_grade").share.reindex(people.index, fill_value=0)
        cumulative_promoted = (share_promoted * people).cumsum()
        total_promoted = cumulative_promoted.iloc[-1]
        if total_promoted >= 0.5:
            median_time = int(cumulative_promoted.searchsorted(total_promoted / 2))
            time_served = periods_in_words(median_time + 1, source.period)
            title = f"{grade}: half of those promoted have been in the grade for {time_served} or less"
            longest_time = people[people > 0.01].index.max()
            shown = share_promoted[: longest_time + 1]
            chart = Chart(f"{words.capital(source.period)}s in grade", percent=True, from_zero=True)
            chart.bars(shown.index, {"": shown})
            figures.append(chart.figure(title, f"Share promoted out of the grade by {words.month(rows.date.iloc[0])}."))
    return [Heading("Who is promoted"), Figures(figures)] if figures else []
