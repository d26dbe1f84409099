"""Each model's own figures for the frontline beside the grades plan's, which is the only source of hires and promotions."""

from collections.abc import Callable, Iterator
from datetime import date

import pandas as pd

from assets.plans.attrition import frontline_grades
from assets.plans.case import Case
from assets.plans.demands import each_demand, rows_of_demand, staffing_settings
from assets.plans.need import needed
from data import words
from data.settings import ALL
from models.estimation.people_known import NOBODY, fewest

Row = tuple[date, str, str, float, float, str]  # date, model, measure, its own figure, the plan's, and the reason
CLOSE = 0.005  # of the frontline
CEILINGS = ("headcount", "fte", "budget", "fiscal year")
AGREES = "They agree, apart from rounding and the error of simulation."


def reconcile(case: Case) -> list[dict[str, object]]:
    rows: list[dict[str, object]] = []
    demands = each_demand(case)
    for segment in case.by_segment:
        for own in demands:
            rows += _compared(own.within(segment), [_hiring])
        rows += _compared(case.within(segment), [_technology, _valuation, _bench])
    return rows


def _compared(case: Case, models: list[Callable[[Case, pd.DataFrame], Iterator[Row]]]) -> Iterator[dict[str, object]]:
    """Each of the `models` is given the plan's people, hires and dismissals on the case's frontline, by date."""
    plan = case.planned("plans.grades")
    frontline = plan[plan.grade.isin(frontline_grades(case))].groupby("date")[["people", "hires", "dismissals"]].sum()
    close_enough = max(CLOSE * frontline.people.mean(), 1)
    known = fewest(case.planned("plans.hiring").people_known, case.planned("plans.risk").people_known, NOBODY)
    for rows_of_model in models:
        for day, model, measure, own, planned, reason in rows_of_model(case, frontline):
            agrees = measure != "output" and model != "bench" and abs(own - planned) <= close_enough
            yield {
                "segment": case.segment,
                "family": case.family,
                "date": day,
                "model": model,
                "measure": measure,
                "reason": AGREES if agrees else reason,
                "own": float(own),
                "plan": float(planned),
                "people_known": known if measure == "output" else NOBODY,
            }


def _hiring(case: Case, frontline: pd.DataFrame) -> Iterator[Row]:
    risk = case.planned("plans.risk")
    output = risk[risk.target == "output"].set_index("date").expected
    settings = staffing_settings(case)
    has_the_plans_output = case.family == ALL and settings and not settings.counts_absence
    for period, row in enumerate(rows_of_demand(case, case.planned("plans.hiring")).itertuples()):
        if row.date in frontline.index:
            people, hires = frontline.loc[row.date, ["people", "hires"]]
            why = _why_not_as_needed(
                case, period, risk[risk.binding & (risk.date <= row.date)], short=people < row.staff
            )
            yield row.date, "hiring", "people", row.staff, people, why
            same_level = abs(people - row.staff) <= max(CLOSE * people, 1)
            timing = (
                "The plan reaches the same level, with its own promotions and leavers "
                "by grade, known or forecast, and makes up any earlier difference."
            )
            yield row.date, "hiring", "hires", row.hires, hires, timing if same_level else why
            if case.settings.people.columns.output and has_the_plans_output:
                why = (
                    "The plan's output is for a usual period with today's tools. Working days and "
                    f"new tools change it by {row.work_factor - 1:+.1%}."
                )
                yield row.date, "hiring", "output", row.capacity, output[row.date], why


def _why_not_as_needed(case: Case, period: int, binding: pd.DataFrame, *, short: bool) -> str:
    if case.segment != ALL:
        return "The plan keeps each department's share of the whole, whatever its own demand."
    if len(case.planned("plans.pins")):
        return "The plan has pinned figures. The overtime and outsourcing that follow are in its cost."
    if needed(case).empty or case.family in case.settings.plans.grades.establishment.grades:
        return "The plan follows its own establishment or output target, and not the demand."
    if short and period < case.settings.plans.grades.periods_to_hire(frontline_grades(case)[0]):
        return (
            "With the time to hire, a vacancy opened today is not filled by then. What follows is in the plan's cost."
        )
    ceilings = [words.target_name(name) for name in binding.target.unique() if name.partition(": ")[0] in CEILINGS]
    if short and ceilings:
        return (
            f"The {words.joined(ceilings)} {'ceilings hold' if len(ceilings) > 1 else 'ceiling holds'} the plan back. "
            "The overtime and outsourcing that follow are in its cost."
        )
    if short:
        return "Limits on hiring and its speed, or keeping the shape and pace, hold the plan back. What follows is in its cost."
    return "The plan keeps its shape and pace, and lets the frontline shrink only as people leave."


def _technology(case: Case, frontline: pd.DataFrame) -> Iterator[Row]:
    actions = case.planned("plans.technology").query("approach == 'integrated'")
    why = (
        "It counts only people with a listed skill, and meets demand at its service level "
        "with no overtime. Its tools and courses are used."
    )
    for row in case.planned("plans.technology_periods").query("approach == 'integrated'").itertuples():
        if row.date in frontline.index:
            counts = actions[actions.date == row.date].groupby("action")["count"].sum()
            for measure, own in (
                ("people", row.people),
                ("hires", counts.get("hire", 0)),
                ("dismissals", counts.get("dismiss", 0)),
            ):
                yield row.date, "technology", measure, own, frontline[measure][row.date], why


def _valuation(case: Case, frontline: pd.DataFrame) -> Iterator[Row]:
    start, why = (
        pd.Timestamp(case.today),
        "It prices careers on averages, in steps of its own, with training and no overtime. Only its prices are used.",
    )
    for row in case.planned("plans.valuation_flows").itertuples():
        if row.date in frontline.index:
            step, start = frontline[(frontline.index > start) & (frontline.index <= row.date)], row.date
            yield row.date, "valuation", "people", row.people, step.people.iloc[-1], why
            yield row.date, "valuation", "hires", row.hires, step.hires.sum(), why
            yield row.date, "valuation", "dismissals", row.let_go, step.dismissals.sum(), why


def _bench(case: Case, frontline: pd.DataFrame) -> Iterator[Row]:
    for row in case.planned("plans.bench").itertuples():
        for day in frontline.index:
            yield (
                day,
                "bench",
                "hires",
                row.drawn,
                0,
                "The bench and its projects are outside the plan. These hires are in addition.",
            )
