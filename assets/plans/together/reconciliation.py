"""Each model's own figures for the frontline beside the grades plan's, which is the only source of hires and promotions."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date

import pandas as pd

from assets.plans.attrition import frontline_grades
from assets.plans.case import Case
from assets.plans.demands import each_demand, rows_of_demand, staffing_settings
from assets.plans.need import frontline_need
from data import words
from data.ceilings import ceiling_of
from data.settings import ALL
from models.estimation.people_known import NOBODY, fewest_people_known

TOLERANCE = 0.005  # two counts agree if they differ by no more than this share of the frontline, or by one person
AGREES = "They agree, apart from rounding and the error of simulation."


@dataclass(frozen=True)
class Comparison:
    """One figure, as a model has it and as the grades plan has it."""

    day: date
    model: str
    measure: str
    in_model: float
    in_plan: float
    reason: str  # why they differ, which is shown unless they agree


# Lists one model's comparisons. It takes the case, and the grades plan's frontline people, hires and dismissals by date.
Comparer = Callable[[Case, pd.DataFrame], Iterator[Comparison]]


def reconcile(case: Case) -> list[dict[str, object]]:
    """The rows of `plans.reconciliation`, for every segment."""
    rows: list[dict[str, object]] = []
    demand_cases = each_demand(case)
    for segment in case.by_segment:
        for demand_case in demand_cases:
            rows += _rows(demand_case.within(segment), [_compare_hiring])
        rows += _rows(case.within(segment), [_compare_technology, _compare_valuation, _compare_bench])
    return rows


def _rows(case: Case, comparers: list[Comparer]) -> Iterator[dict[str, object]]:
    plan = case.planned("plans.grades")
    frontline_rows = plan[plan.grade.isin(frontline_grades(case))]
    frontline = frontline_rows.groupby("date")[["people", "hires", "dismissals"]].sum()
    tolerance = _tolerance(frontline.people.mean())
    output_known = fewest_people_known(
        case.planned("plans.hiring").people_known, case.planned("plans.risk").people_known, NOBODY
    )
    for compare in comparers:
        for comparison in compare(case, frontline):
            is_output = comparison.measure == "output"
            # Output is not a count of people, and the bench is outside the plan, so both always keep their reasons.
            can_agree = not is_output and comparison.model != "bench"
            agrees = can_agree and abs(comparison.in_model - comparison.in_plan) <= tolerance
            yield {
                "segment": case.segment,
                "family": case.family,
                "date": comparison.day,
                "model": comparison.model,
                "measure": comparison.measure,
                "reason": AGREES if agrees else comparison.reason,
                "own": float(comparison.in_model),
                "plan": float(comparison.in_plan),
                "people_known": output_known if is_output else NOBODY,
            }


def _tolerance(frontline_people: float) -> float:
    return max(TOLERANCE * frontline_people, 1)


def _compare_hiring(case: Case, frontline: pd.DataFrame) -> Iterator[Comparison]:
    timing_reason = (
        "The plan reaches the same level, with its own promotions and leavers "
        "by grade, known or forecast, and makes up any earlier difference."
    )
    risk = case.planned("plans.risk")
    planned_output = risk[risk.target == "output"].set_index("date").expected
    staffing = staffing_settings(case)
    # The grades plan's output is for all job families together, and makes no allowance for absence.
    is_output_comparable = case.family == ALL and staffing and not staffing.counts_absence

    hiring_plan = rows_of_demand(case, case.planned("plans.hiring"))
    for period, row in enumerate(hiring_plan.itertuples()):
        if row.date not in frontline.index:
            continue
        people = frontline.at[row.date, "people"]
        hires = frontline.at[row.date, "hires"]
        binding_so_far = risk[risk.binding & (risk.date <= row.date)]
        staffing_reason = _why_staffing_differs(case, period, binding_so_far, is_short=people < row.staff)
        yield Comparison(row.date, "hiring", "people", row.staff, people, staffing_reason)

        reaches_same_level = abs(people - row.staff) <= _tolerance(people)
        hires_reason = timing_reason if reaches_same_level else staffing_reason
        yield Comparison(row.date, "hiring", "hires", row.hires, hires, hires_reason)

        if case.settings.people.columns.output and is_output_comparable:
            output_reason = (
                "The plan's output is for a usual period with today's tools. Working days and "
                f"new tools change it by {row.work_factor - 1:+.1%}."
            )
            yield Comparison(row.date, "hiring", "output", row.capacity, planned_output[row.date], output_reason)


def _why_staffing_differs(case: Case, period: int, binding: pd.DataFrame, *, is_short: bool) -> str:
    """Why the grades plan's frontline differs from the one that the hiring plan asks for.

    `binding` holds the rows of `plans.risk` whose targets bind by this period. `is_short` is whether the grades plan has fewer.
    """
    grades_plan = case.settings.plans.grades
    if case.segment != ALL:
        return "The plan keeps each department's share of the whole, whatever its own demand."
    if len(case.planned("plans.pins")):
        return "The plan has pinned figures. The overtime and outsourcing that follow are in its cost."
    if frontline_need(case).empty or case.family in grades_plan.establishment.grades:
        return "The plan follows its own establishment or output target, and not the demand."
    if not is_short:
        return "The plan keeps its shape and pace, and lets the frontline shrink only as people leave."
    if period < grades_plan.periods_to_hire(frontline_grades(case)[0]):
        return (
            "With the time to hire, a vacancy opened today is not filled by then. What follows is in the plan's cost."
        )
    ceilings = [words.target_name(name) for name in binding.target.unique() if ceiling_of(name)]
    if ceilings:
        ceilings_hold = "ceilings hold" if len(ceilings) > 1 else "ceiling holds"
        return (
            f"The {words.joined(ceilings)} {ceilings_hold} the plan back. "
            "The overtime and outsourcing that follow are in its cost."
        )
    return "Limits on hiring and its speed, or keeping the shape and pace, hold the plan back. What follows is in its cost."


def _compare_technology(case: Case, frontline: pd.DataFrame) -> Iterator[Comparison]:
    reason = (
        "It counts only people with a listed skill, and meets demand at its service level "
        "with no overtime. Its tools and courses are used."
    )
    actions = case.planned("plans.technology")
    periods = case.planned("plans.technology_periods")
    if periods.empty:
        return
    counts = actions[actions.approach == "integrated"].groupby(["date", "action"])["count"].sum().to_dict()
    for row in periods[periods.approach == "integrated"].itertuples():
        if row.date not in frontline.index:
            continue
        figures = {
            "people": row.people,
            "hires": counts.get((row.date, "hire"), 0),
            "dismissals": counts.get((row.date, "dismiss"), 0),
        }
        for measure, in_model in figures.items():
            yield Comparison(row.date, "technology", measure, in_model, frontline.at[row.date, measure], reason)


def _compare_valuation(case: Case, frontline: pd.DataFrame) -> Iterator[Comparison]:
    """A step of the valuation may span several periods, so the plan's hires and dismissals are summed over each step."""
    reason = (
        "It prices careers on averages, in steps of its own, with training and no overtime. Only its prices are used."
    )
    step_start = pd.Timestamp(case.today)
    for row in case.planned("plans.valuation_flows").itertuples():
        if row.date not in frontline.index:
            continue
        step = frontline[(frontline.index > step_start) & (frontline.index <= row.date)]
        yield Comparison(row.date, "valuation", "people", row.people, step.people.iloc[-1], reason)
        yield Comparison(row.date, "valuation", "hires", row.hires, step.hires.sum(), reason)
        yield Comparison(row.date, "valuation", "dismissals", row.let_go, step.dismissals.sum(), reason)
        step_start = row.date


def _compare_bench(case: Case, frontline: pd.DataFrame) -> Iterator[Comparison]:
    reason = "The bench and its projects are outside the plan. These hires are in addition."
    for row in case.planned("plans.bench").itertuples():
        for day in frontline.index:
            yield Comparison(day, "bench", "hires", in_model=row.drawn, in_plan=0, reason=reason)
