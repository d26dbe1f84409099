"""From estimates and settings to the grades model's parameters, for the whole organisation or one segment."""

from typing import Any, NamedTuple

import numpy as np

from assets.plans.attrition import exit_model, scaling_factors
from assets.plans.case import Case, cached_across_scenarios
from assets.plans.common import for_grade, plan_horizon
from assets.plans.grades.limits import limits, paper_dismissals, share_of_whole, usual_moves
from assets.plans.need import frontline_need, least_output, producing
from assets.plans.people_behind import people_behind_totals, productivity, wage_row
from assets.plans.refusals import Skipped
from data.settings import ALL
from data.settings.goals import goals_by_period
from models.arrays import extended, ratio
from models.base import Floats
from models.estimation.people_known import NOBODY
from models.estimation.retention import POOLED_SHARE_LIMIT
from models.grades import Parameters

PAPER_PROMOTION_CAP = 0.5


class _Retention(NamedTuple):
    """One grade's estimates, each as [time in grade]."""

    people: Floats
    staying: Floats  # the smoothed chance of staying a period
    pooled_share: Floats


def grades_parameters(case: Case) -> Parameters:
    """The paper's parameters, which the steady plan also takes its pay, output and targets from."""
    horizon = plan_horizon(case, case.settings.plans.grades.horizon)
    # The last time in grade is open-ended. Repeating it for the whole horizon means that nobody retires for reaching it.
    size = int(case.tables["estimates.retention"].time_in_grade.max()) + 1 + horizon
    chances = exit_model(case).chances
    attrition_factors = case.changes.attrition(1)[0]
    grades = []
    for index, name in enumerate(case.settings.grade_names):
        grade: dict[str, Any] = {"name": name}
        grade |= _people(case, name, size, chances[:horizon, index], attrition_factors[index])
        grade |= _wage(case, name, size)
        grade |= limits(case, name, size)
        grades.append(grade)
    producers = producing(case)
    for grade in grades:
        grade |= _output(case, grade["name"], size, produces=grade["name"] in producers)
    targets = _targets(case, grades, horizon)
    return Parameters.model_validate(
        {"grades": grades, "targets": targets, "hiring_freeze": case.changes.frozen_periods(horizon)}
    )


def _people(case: Case, name: str, size: int, forecast: Floats, attrition_factor: float) -> dict[str, Any]:
    """One grade's stock, retention and promotion cap. The loess curve is scaled to `forecast[period]` and a scenario's factor.

    The model moves people first and then applies attrition to those kept, so everyone it promotes is sure to stay. The
    chance of leaving is therefore taken among those not moved, and the cap leaves room for those who will resign.
    """
    people, staying, pooled_share = _retention(case)[name]
    factors = scaling_factors(forecast, 1 - staying, people)
    hazard = np.minimum(factors[0] * (1 - staying) * attrition_factor, 1)
    weights = people + 1e-9
    leaving = float(np.average(hazard, weights=weights))
    is_pooled = np.average(pooled_share, weights=weights) > POOLED_SHARE_LIMIT
    case.assumed.note(f"{name}: chance of leaving in a period", leaving, "pooled" if is_pooled else "estimated", NOBODY)

    if name == case.settings.grade_names[-1]:
        moved = 0.0
        cap = 1.0
    else:
        moved = usual_moves(case, name)
        cap = _promotion_cap(case, name, moved, leaving)
    if case.settings.plans.grades.objective != "steady":
        cap = min(cap, max(1 - leaving, 0))

    stock = np.where(people > 1e-6, people, 0)
    return {
        "stock": np.pad(stock, (0, size - len(stock))).tolist(),
        "retention": extended(1 - np.minimum(hazard / max(1 - moved, 1e-9), 1), size - 1).tolist(),
        "turnover_factors": ratio(factors, factors[0], 1.0).tolist(),
        "max_promotion_share": cap,
    }


def _promotion_cap(case: Case, name: str, moved: float, leaving: float) -> float:
    """The largest share of a grade to promote in a period: the setting, or else the paper's or the recorded one if higher."""
    setting = for_grade(case.settings.plans.grades.max_promotion_share, name)
    usual = min(moved / max(1 - leaving, 1e-9), 1)
    source = "estimated" if usual > PAPER_PROMOTION_CAP else "default"
    label = f"{name}: most promoted in a period, share"
    return case.assumed.choose(label, setting, max(usual, PAPER_PROMOTION_CAP), source, NOBODY)


@cached_across_scenarios()
def _retention(case: Case) -> dict[str, _Retention]:
    """The estimates of retention, by grade."""
    rows = case.tables["estimates.retention"]
    figures = rows[["people", "smoothed", "pooled_share"]].to_numpy(float).T
    grades = rows.grade.to_numpy()
    return {name: _Retention(*figures[:, grades == name]) for name in case.settings.grade_names}


def _wage(case: Case, name: str, size: int) -> dict[str, Any]:
    """One grade's pay for a period, by time in grade. There is no key if no pay is known."""
    row = wage_row(case, name)
    if row is None:
        return {}
    source = "estimated" if row.grade == name and row.people else "pooled"
    base = case.assumed.note(f"{name}: base pay, a year", float(row.base), source, row.pay_known)
    increment = case.assumed.note(
        f"{name}: increment for each period in grade", float(row.increment), source, row.pay_known
    )
    last = len(_retention(case)[name].people) - 1
    time = np.minimum(np.arange(size), last)
    wage = np.maximum(base + increment * time + row.long_service * (time == last), 0) / case.settings.periods_a_year
    return {"wage": case.changes.pay(wage).tolist()}


def _output(case: Case, name: str, size: int, *, produces: bool) -> dict[str, Any]:
    """What one person of a grade adds to output and to the planner's own measures, by time in grade."""
    estimate = productivity(case)[name]
    output = estimate.output if produces else np.zeros_like(estimate.output)
    factor = float(output.sum() / max(estimate.profile.sum(), 1e-9))
    case.assumed.note(f"{name}: output of one person, a period", factor, estimate.source, estimate.output_known[0])
    measures = {"output": extended(output, size).tolist()}
    for title, measure in case.settings.plans.grades.measures.items():
        factor = case.assumed.choose(f"{name}: {title} of one person, a period", measure.productivity.get(name), 0.0)
        measures[title] = (factor * extended(estimate.profile, size)).tolist()
    return {"productivity": measures, "productivity_variation": estimate.variation}


def _targets(case: Case, grades: list[dict[str, Any]], horizon: int) -> dict[str, Any]:
    """Each period's goal for headcount, pay and every measure of output, and the weights on them."""
    plan = case.settings.plans.grades
    years = np.arange(1, horizon + 1) / case.settings.periods_a_year
    extra_growth = case.changes.extra_growth()
    people_known = people_behind_totals(case)
    if not round(sum(sum(grade["stock"]) for grade in grades)):
        raise Skipped("Nobody is in post on the last date.")

    def goals(name: str, per_person: list[Any], stated: tuple[float, ...], growth: float, source: str) -> list[float]:
        """One target's goals, from `per_person[grade][time in grade]`. A segment takes its share of any stated number."""
        today = float(sum(np.dot(grade["stock"], values) for grade, values in zip(grades, per_person, strict=True)))
        if name == "budget":
            today /= case.changes.pay(1)  # a pay rise does not raise the budget
        case.assumed.note(f"{name} today", today, "estimated", people_known.get(name, NOBODY))
        if stated:
            case.assumed.note(f"{name} target", stated, "setting")
        else:
            case.assumed.note(f"{name} growth, a year", growth + extra_growth, source)
        segments_share = tuple(share_of_whole(case) * goal for goal in stated)
        return goals_by_period(segments_share, today, growth, extra_growth, years).tolist()

    def standard_goals(name: str, per_person: list[Any]) -> list[float]:
        """The goals of a target that is set under `targets` and `growth`."""
        return goals(
            name, per_person, getattr(plan.targets, name), getattr(plan.growth, name), plan.growth.source(name)
        )

    targets: dict[str, Any] = {}
    targets["headcount"] = standard_goals("headcount", [np.ones(len(grade["stock"])) for grade in grades])
    if "wage" in grades[0]:
        ceilings = standard_goals("budget", [grade["wage"] for grade in grades])
        targets["budget"] = [case.changes.budget() * ceiling for ceiling in ceilings]

    floors = {"output": standard_goals("output", [grade["productivity"]["output"] for grade in grades])}
    if len(frontline_need(case)):
        floors["output"] = least_output(case, grades, horizon).tolist()
    for title, measure in plan.measures.items():
        per_person = [grade["productivity"][title] for grade in grades]
        floors[title] = goals(title, per_person, measure.target, measure.growth, measure.source("growth"))
    targets["output"] = floors

    if plan.objective == "risk_index":
        targets["dismissals"] = paper_dismissals(case)
    can_be_weighed = {*targets, *plan.measures, "span", "dismissals"}
    weights = {name: weight for name, weight in plan.weights.items() if name in can_be_weighed}
    for name, weight in weights.items():
        case.assumed.note(f"weight on {name}", weight, "setting")
    return targets | {"weights": weights}


def departments_together(case: Case) -> Parameters:
    """The paper's Appendix B: a ladder for each department under shared headcount and budget targets.

    Each department keeps its own output floors.
    """
    whole = grades_parameters(case)
    names = case.settings.grade_names
    transfer_share = _transfer_share(case)
    parts = {segment: grades_parameters(case.within(segment)) for segment in departments(case)}
    floors = {
        f"{measure}: {segment}": goals
        for segment, part in parts.items()
        for measure, goals in part.targets.measures.items()
    }
    grades = []
    dismissals = {}
    for segment, part in parts.items():
        for index, grade in enumerate(part.grades):
            name = qualified_grade(segment, names[index])
            no_output = dict.fromkeys(floors, (0.0,) * len(grade.stock))
            own_output = {f"{measure}: {segment}": values for measure, values in grade.measures.items()}
            changes = {
                "name": name,
                "department": segment,
                "transfers": transfer_share * sum(grade.stock),
                "supervises": [qualified_grade(segment, below) for below in grade.supervises],
                "productivity": no_output | own_output,
            }
            grades.append(grade.model_dump() | changes)
            dismissals[name] = part.dismissal_goal(index)
    weights = {name: weight for name, weight in whole.targets.weights.items() if name not in whole.targets.measures}
    weights |= {name: whole.targets.weights.get(name.partition(": ")[0], 1) for name in floors}
    targets = whole.targets.model_dump() | {"output": floors, "dismissals": dismissals, "weights": weights}
    return Parameters.model_validate({"grades": grades, "targets": targets, "hiring_freeze": whole.hiring_freeze})


def _transfer_share(case: Case) -> float:
    """The largest share of a department's grade that may transfer out in a period: the setting, or else the recorded share."""
    flows = [case.by_segment[segment]["hr.headcount"].dropna() for segment in departments(case)]
    transfers = sum(rows.transfers_out.sum() for rows in flows)
    recorded = transfers / max(case.whole["estimates.retention"].at_risk.sum(), 1)
    label = "most transfers out of a department's grade in a period, share"
    return case.assumed.choose(label, case.settings.plans.grades.transfers, float(recorded), "estimated", NOBODY)


def departments(case: Case) -> list[str]:
    """The segments that have people today."""
    return [
        segment for segment, tables in case.by_segment.items() if segment != ALL and len(tables["estimates.retention"])
    ]


def qualified_grade(segment: str, grade: str) -> str:
    """The name of one department's copy of a grade, where departments are planned together."""
    return f"{grade} ({segment})"
