"""From estimates and settings to the grades model's parameters, for the whole organisation or one segment."""

from typing import Any

import numpy as np

from assets.plans.attrition import exit_model, scaled_to
from assets.plans.case import Case, remembered
from assets.plans.common import for_grade, plan_horizon
from assets.plans.grades.limits import limits, paper_dismissals, share_of_whole, usual_moves
from assets.plans.need import least_output, needed, producing
from assets.plans.people_behind import productivity, totals_known, wage_row
from assets.plans.refusals import Skipped
from data.settings import ALL
from data.settings.goals import goals_by_period
from models.arrays import extended, ratio
from models.base import Floats
from models.estimation.people_known import NOBODY
from models.estimation.retention import THIN
from models.grades import Parameters

PAPER_PROMOTION_CAP = 0.5


def grades_parameters(case: Case) -> Parameters:
    horizon = plan_horizon(case, case.settings.plans.grades.horizon)
    # The last time in grade is open-ended. Repeating it for the whole horizon means that nobody retires for reaching it.
    size = int(case.tables["estimates.retention"].time_in_grade.max()) + 1 + horizon
    chances, changed = exit_model(case).chances, case.changes.attrition(1)[0]
    grades: list[dict[str, Any]] = [
        {"name": name}
        | _people(case, name, size, chances[:horizon, index], changed[index])
        | _wage(case, name, size)
        | limits(case, name, size)
        for index, name in enumerate(case.settings.grade_names)
    ]
    counted = producing(case)
    for grade in grades:
        grade |= _output(case, grade["name"], size, counts=grade["name"] in counted)
    targets = _targets(case, grades, horizon)
    return Parameters.model_validate(
        {"grades": grades, "targets": targets, "hiring_freeze": case.changes.frozen_periods(horizon)}
    )


def _people(case: Case, name: str, size: int, forecast: Floats, changed: float) -> dict[str, Any]:
    """Stock, retention and the promotion cap. The loess curve is scaled to `forecast[period]`, times a scenario's `changed`.

    The model moves people first and then applies attrition to those kept, so everyone it promotes is sure to stay. The
    chance of leaving is therefore taken among those not moved, and the cap leaves room for those who will resign.
    """
    (people, staying, pooled_share), moved = _retention(case)[name], usual_moves(case, name)
    factors = scaled_to(forecast, 1 - staying, people)
    hazard, weights = np.minimum(factors[0] * (1 - staying) * changed, 1), people + 1e-9
    leaving, pooled = float(np.average(hazard, weights=weights)), np.average(pooled_share, weights=weights) > THIN
    case.assumed.note(f"{name}: chance of leaving in a period", leaving, "pooled" if pooled else "estimated", NOBODY)
    if name == case.settings.grade_names[-1]:
        moved, cap = 0.0, 1.0
    else:
        setting = for_grade(case.settings.plans.grades.max_promotion_share, name)
        usual = min(moved / max(1 - leaving, 1e-9), 1)
        source = "estimated" if usual > PAPER_PROMOTION_CAP else "default"
        cap = case.assumed.choose(
            f"{name}: most promoted in a period, share", setting, max(usual, PAPER_PROMOTION_CAP), source, NOBODY
        )
    stock = np.where(people > 1e-6, people, 0)
    return {
        "stock": np.pad(stock, (0, size - len(stock))).tolist(),
        "retention": extended(1 - np.minimum(hazard / max(1 - moved, 1e-9), 1), size - 1).tolist(),
        "turnover_factors": ratio(factors, factors[0], 1.0).tolist(),
        "max_promotion_share": cap
        if case.settings.plans.grades.objective == "steady"
        else min(cap, max(1 - leaving, 0)),
    }


@remembered()
def _retention(case: Case) -> dict[str, Floats]:
    """By grade, [people, chance of staying and pooled share, time in grade]."""
    rows = case.tables["estimates.retention"]
    figures, grades = rows[["people", "smoothed", "pooled_share"]].to_numpy(float).T, rows.grade.to_numpy()
    return {name: figures[:, grades == name] for name in case.settings.grade_names}


def _wage(case: Case, name: str, size: int) -> dict[str, Any]:
    """Pay a period."""
    if (row := wage_row(case, name)) is None:
        return {}
    source = "estimated" if row.grade == name and row.people else "pooled"
    base = case.assumed.note(f"{name}: base pay, a year", float(row.base), source, row.pay_known)
    increment = case.assumed.note(
        f"{name}: increment for each period in grade", float(row.increment), source, row.pay_known
    )
    time = np.minimum(np.arange(size), last := _retention(case)[name].shape[1] - 1)
    return {
        "wage": case.changes.pay(
            np.maximum(base + increment * time + row.long_service * (time == last), 0) / case.settings.periods_a_year
        ).tolist()
    }


def _output(case: Case, name: str, size: int, *, counts: bool) -> dict[str, Any]:
    own = productivity(case)[name]
    output = own.output * counts
    factor = float(output.sum() / max(own.profile.sum(), 1e-9))
    case.assumed.note(f"{name}: output of one person, a period", factor, own.source, own.output_known[0])
    measures = {"output": extended(output, size).tolist()}
    for title, measure in case.settings.plans.grades.measures.items():
        factor = case.assumed.choose(f"{name}: {title} of one person, a period", measure.productivity.get(name), 0.0)
        measures[title] = (factor * extended(own.profile, size)).tolist()
    return {"productivity": measures, "productivity_variation": own.variation}


def _targets(case: Case, grades: list[dict[str, Any]], horizon: int) -> dict[str, Any]:
    """A segment takes its share of any goal that is stated as a number."""
    plan, years = case.settings.plans.grades, np.arange(1, horizon + 1) / case.settings.periods_a_year
    faster, known = case.changes.extra_growth(), totals_known(case)
    if not round(sum(sum(grade["stock"]) for grade in grades)):
        raise Skipped("Nobody is in post on the last date.")

    def goals(name: str, each: list[Any], stated: tuple[float, ...], growth: float, source: str) -> list[float]:
        today = float(sum(np.dot(grade["stock"], values) for grade, values in zip(grades, each, strict=True)))
        today /= case.changes.pay(1) if name == "budget" else 1  # a pay rise does not raise the budget
        case.assumed.note(f"{name} today", today, "estimated", known.get(name, NOBODY))
        if stated:
            case.assumed.note(f"{name} target", stated, "setting")
        else:
            case.assumed.note(f"{name} growth, a year", growth + faster, source)
        own_share = tuple(share_of_whole(case) * goal for goal in stated)
        return goals_by_period(own_share, today, growth, faster, years).tolist()

    def standard(name: str, each: list[Any]) -> list[float]:
        return goals(name, each, getattr(plan.targets, name), getattr(plan.growth, name), plan.growth.source(name))

    targets: dict[str, Any] = {"headcount": standard("headcount", [np.ones(len(grade["stock"])) for grade in grades])}
    if "wage" in grades[0]:
        ceilings = standard("budget", [grade["wage"] for grade in grades])
        targets["budget"] = [case.changes.budget() * each for each in ceilings]
    targets["output"] = {"output": standard("output", [grade["productivity"]["output"] for grade in grades])}
    if len(needed(case)):
        targets["output"]["output"] = least_output(case, grades, horizon).tolist()
    for title, measure in plan.measures.items():
        each = [grade["productivity"][title] for grade in grades]
        targets["output"][title] = goals(title, each, measure.target, measure.growth, measure.source("growth"))
    if plan.objective == "risk_index":
        targets["dismissals"] = paper_dismissals(case)
    weighed = {*targets, *plan.measures, "span", "dismissals"}
    weights = {name: weight for name, weight in plan.weights.items() if name in weighed}
    for name, weight in weights.items():
        case.assumed.note(f"weight on {name}", weight, "setting")
    return targets | {"weights": weights}


def departments_together(case: Case) -> Parameters:
    """Appendix B: a ladder for each department under shared headcount and budget targets. Each keeps its own output floors."""
    whole, names, plan = grades_parameters(case), case.settings.grade_names, case.settings.plans.grades
    flows = [case.by_segment[segment]["hr.headcount"].dropna() for segment in departments(case)]
    recorded = sum(rows.transfers_out.sum() for rows in flows) / max(case.whole["estimates.retention"].at_risk.sum(), 1)
    share = case.assumed.choose(
        "most transfers out of a department's grade in a period, share",
        plan.transfers,
        float(recorded),
        "estimated",
        NOBODY,
    )
    parts = {segment: grades_parameters(case.within(segment)) for segment in departments(case)}
    floors = {
        f"{measure}: {segment}": goals
        for segment, part in parts.items()
        for measure, goals in part.targets.measures.items()
    }
    grades, dismissals = [], {}
    for segment, part in parts.items():
        for index, grade in enumerate(part.grades):
            idle = dict.fromkeys(floors, (0.0,) * len(grade.stock))
            own = {
                "name": within(segment, names[index]),
                "department": segment,
                "transfers": share * sum(grade.stock),
                "supervises": [within(segment, below) for below in grade.supervises],
                "productivity": idle | {f"{measure}: {segment}": values for measure, values in grade.measures.items()},
            }
            grades.append(grade.model_dump() | own)
            dismissals[within(segment, names[index])] = part.dismissal_goal(index)
    weights = {name: weight for name, weight in whole.targets.weights.items() if name not in whole.targets.measures}
    weights |= {name: whole.targets.weights.get(name.partition(": ")[0], 1) for name in floors}
    targets = whole.targets.model_dump() | {"output": floors, "dismissals": dismissals, "weights": weights}
    return Parameters.model_validate({"grades": grades, "targets": targets, "hiring_freeze": whole.hiring_freeze})


def departments(case: Case) -> list[str]:
    """The segments that have people today."""
    return [
        segment for segment, tables in case.by_segment.items() if segment != ALL and len(tables["estimates.retention"])
    ]


def within(segment: str, grade: str) -> str:
    return f"{grade} ({segment})"
