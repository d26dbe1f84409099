"""From estimates and settings to the grades model's parameters."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from assets.plans.model import Case
from assets.productivity import extended, with_settings
from data.periods import periods_between
from models.base import Floats
from models.estimation.retention import THIN
from models.grades import Parameters

PAPER_PROMOTION_CAP = 0.5


def grades_parameters(case: Case) -> Parameters:
    plan = case.settings.plans.grades
    horizon = case.horizon(plan.horizon)
    # The last time in grade is open-ended. Repeating it for the whole horizon means that nobody retires for reaching it.
    size = int(case.tables["estimates.retention"].time_in_grade.max()) + 1 + horizon
    productivity = with_settings(case.tables["estimates.productivity"], case.settings)
    grades = [
        {"name": name}
        | _people(case, name, size)
        | _wage(case, name, size)
        | _output(case, name, productivity[productivity.grade == name], size)
        | _limits(case, name, size)
        for name in case.settings.grade_names
    ]
    return Parameters.model_validate({"grades": grades, "targets": _targets(case, grades, horizon)})


def _people(case: Case, name: str, size: int) -> dict[str, Any]:
    """Stock, retention and the promotion cap.

    The model moves people first and then applies attrition to those kept, so everyone it promotes is sure to stay. The
    chance of leaving is therefore taken among those not moved, and the cap leaves room for those who will resign.
    """
    rows = case.tables["estimates.retention"].query("grade == @name").sort_values("time_in_grade")
    moves = case.tables["estimates.transitions"].query("from_grade == @name")
    moved = float(moves.probability[moves.to_grade.isin(case.settings.grade_names) & (moves.to_grade != name)].sum())
    weights = rows.at_risk + 1e-9
    leaving = float(np.average(1 - rows.smoothed, weights=weights))
    pooled = np.average(rows.pooled_share, weights=weights) > THIN
    case.assume(f"{name}: chance of leaving in a period", leaving, "pooled" if pooled else "estimated")
    if name == case.settings.grade_names[-1]:
        moved, cap = 0.0, 1.0
    else:
        setting = _for_grade(case.settings.plans.grades.max_promotion_share, name)
        usual = min(moved / max(1 - leaving, 1e-9), 1)
        source = "estimated" if usual > PAPER_PROMOTION_CAP else "default"
        cap = case.choose(f"{name}: most promoted in a period, share", setting, max(usual, PAPER_PROMOTION_CAP), source)
    hazard = np.minimum((1 - rows.smoothed.to_numpy()) / max(1 - moved, 1e-9), 1)
    stock = np.where(rows.people > 1e-6, rows.people, 0)
    return {
        "stock": np.pad(stock, (0, size - len(stock))).tolist(),
        "retention": extended(1 - hazard, size - 1).tolist(),
        "max_promotion_share": min(cap, 1 - leaving),
    }


def _wage(case: Case, name: str, size: int) -> dict[str, Any]:
    """Pay a period. A grade in which nobody's pay was ever recorded takes the nearest grade's."""
    wages, names = case.tables["estimates.wages"].set_index("grade"), case.settings.grade_names
    if wages.empty:
        return {}
    nearest = min(wages.index, key=lambda other: abs(names.index(other) - names.index(name)))
    source = "estimated" if nearest == name else "pooled"
    base = case.assume(f"{name}: base pay, a year", float(wages.base[nearest]), source)
    increment = case.assume(f"{name}: increment for each period in grade", float(wages.increment[nearest]), source)
    time = np.minimum(np.arange(size), case.tables["estimates.retention"].time_in_grade.max())
    return {"wage": (np.maximum(base + increment * time, 0) / case.settings.periods_a_year).tolist()}


def _output(case: Case, name: str, rows: pd.DataFrame, size: int) -> dict[str, Any]:
    rows = rows.sort_values("time_in_grade")
    factor = float(rows.output.sum() / max(rows.profile.sum(), 1e-9))
    case.assume(f"{name}: output of one person, a period", factor, rows.source.iloc[0])
    measures = {"output": extended(rows.output.to_numpy(), size).tolist()}
    for title, measure in case.settings.plans.grades.measures.items():
        factor = case.choose(f"{name}: {title} of one person, a period", measure.productivity.get(name), 0.0)
        measures[title] = (factor * extended(rows.profile.to_numpy(), size)).tolist()
    return {"productivity": measures, "productivity_variation": rows.variation.iloc[0]}


def _limits(case: Case, name: str, size: int) -> dict[str, Any]:
    plan = case.settings.plans.grades
    stated = None if plan.outside_hires is None else _for_grade(plan.outside_hires, name) or 0.0
    limits: dict[str, Any] = {
        "outside_hires": case.choose(
            f"{name}: most hires from outside in a period", stated, _most_recorded(case, name, "hires"), "estimated"
        )
    }
    if (most := _for_grade(plan.promotions, name)) is not None and name != case.settings.grade_names[0]:
        limits["promotions"] = case.assume(f"{name}: most promoted into it in a period", most, "setting")
    if wait := _for_grade(plan.min_time_in_grade, name):
        limits["min_time_in_grade"] = case.assume(f"{name}: least periods in grade before promotion", wait, "setting")
    if name in plan.supervises:
        limits["supervises"] = case.assume(f"{name}: supervises", plan.supervises[name], "setting")
        limits["span"] = [case.assume(f"{name}: people supervised by each", plan.span[name], "setting")] * size
    return limits


def usual_promotions(case: Case) -> dict[str, float]:
    """Default limits on promotions into each grade: the most that the records show.

    Newcomers to a grade carry no risk, so without a limit the model promotes hundreds to shave a risk that is already
    tiny. There is none above a training grade, which most people leave at once, or where the settings give one.
    """
    names, moves = case.settings.grade_names, case.tables["estimates.transitions"]
    limits = {}
    for below, name in pairwise(names):
        share = moves.probability[(moves.from_grade == below) & (moves.to_grade == name)].sum()
        if share < PAPER_PROMOTION_CAP and _for_grade(case.settings.plans.grades.promotions, name) is None:
            most = max(_most_recorded(case, name, "promotions"), 1.0)
            limits[name] = case.assume(
                f"{name}: most promoted into it in a period, if that can meet the targets", most, "estimated"
            )
    return limits


def _most_recorded(case: Case, name: str, flow: str) -> float:
    """The most hires or promotions into a grade in any stretch of one period."""
    rows = case.tables["hr.headcount"].query("grade == @name").sort_values("date")
    dates = rows.date.dt.date.tolist()
    clock = np.array([0, *(periods_between(dates[0], later, case.settings.period) for later in dates[1:])])
    total = rows[flow].fillna(0).to_numpy(float).cumsum()
    return float(np.ceil((total - np.interp(clock - 1, clock, total)).max() / min(clock[-1], 1) - 1e-6))


def _targets(case: Case, grades: list[dict[str, Any]], horizon: int) -> dict[str, Any]:
    plan = case.settings.plans.grades
    years = np.arange(1, horizon + 1) / case.settings.periods_a_year

    def goals(name: str, each: list[Floats], stated: tuple[float, ...], growth: float, source: str) -> list[float]:
        today = float(sum(np.dot(grade["stock"], values) for grade, values in zip(grades, each, strict=True)))
        case.assume(f"{name} today", today, "estimated")
        if stated:
            return extended(case.assume(f"{name} target", stated, "setting"), horizon).tolist()
        return (today * (1 + case.assume(f"{name} growth, a year", growth, source)) ** years).tolist()

    def standard(name: str, each: list[Floats]) -> list[float]:
        return goals(name, each, getattr(plan.targets, name), getattr(plan.growth, name), plan.growth.source(name))

    targets: dict[str, Any] = {"headcount": standard("headcount", [np.ones(len(grade["stock"])) for grade in grades])}
    if "wage" in grades[0]:
        targets["budget"] = standard("budget", [grade["wage"] for grade in grades])
    targets["output"] = {"output": standard("output", [grade["productivity"]["output"] for grade in grades])}
    for title, measure in plan.measures.items():
        each = [grade["productivity"][title] for grade in grades]
        targets["output"][title] = goals(title, each, measure.target, measure.growth, measure.source("growth"))
    allowed = plan.dismissals if isinstance(plan.dismissals, dict) else {"each grade": plan.dismissals}
    for name, people in allowed.items():
        case.assume(f"most dismissals in a period, {name}", people, plan.source("dismissals"))
    weights = {name: weight for name, weight in plan.weights.items() if name != "budget" or "budget" in targets}
    for name, weight in weights.items():
        case.assume(f"weight on {name}", weight, "setting")
    return targets | {"dismissals": plan.dismissals, "weights": weights}


def _for_grade(setting: Any, name: str) -> Any:
    """A setting that is given once for all grades, or by grade."""
    return setting.get(name) if isinstance(setting, dict) else setting
