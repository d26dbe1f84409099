"""From estimates and settings to the steady plan's organisation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from assets.estimates.exit_model import ExitModel
from assets.estimates.productivity import extended
from assets.plans.attrition import exit_model, frontline_grades
from assets.plans.case import Case, remembered
from assets.plans.grades.known import pay_known, totals_known
from assets.plans.grades.money import YEAR_BUDGET, Books, books_of, year_target
from assets.plans.grades.need import needed
from assets.plans.grades.parameters import departments, grades_parameters
from assets.plans.grades.pins import Pin, as_array, pins_of, require_eligible
from assets.plans.grades.settled import known_moves, settled_moves
from assets.plans.grades.usual import LATELY, recorded, usual_flows
from data.errors import InputError
from models.base import Floats
from models.estimation.known import NOBODY
from models.estimation.loess import ratio
from models.grades import Parameters
from models.uncertainty import Uncertainty
from models.workforce import Careers, Organisation
from models.workforce.departments import Departments
from models.workforce.organisation import Need, Target, continued, measure_names, measure_values
from models.workforce.settled import Settled

MOST_BEYOND = 6  # periods planned after the horizon: a year, or this if fewer
YEARS_TO_MIX = 2  # in which a stated mix is reached
MOST_LUCK = 0.01  # of all people


@dataclass(frozen=True)
class Segment:
    name: str
    parameters: Parameters
    uncertainty: Uncertainty
    pay_known: dict[str, int]  # by grade
    totals_known: dict[str, int]  # by target
    fte: Floats  # [grade] of one person
    starters: Floats  # [period, grade] already in the records


@dataclass(frozen=True)
class Job:
    organisation: Organisation
    segments: list[Segment]  # the whole organisation, then each department
    departments: Departments | None
    lasting: Floats  # [grade] the share of hires still there at the period's end; the model counts only those
    settled: Settled  # with every hire counted
    pins: list[Pin]
    books: Books | None
    today: date
    dates: list[date]
    seed: int
    department_pins: Floats | None = None  # [department, hires and promotions, period, grade], NaN where there is none


def prepare(case: Case, *, with_departments: bool = True, totals: Sequence[Pin] = ()) -> Job:
    plan, model, parameters = case.settings.plans.grades, exit_model(case), grades_parameters(case)
    yearly, people = case.settings.periods_a_year, np.array([sum(grade.stock) for grade in parameters.grades])
    years = np.arange(1, parameters.horizon + min(yearly, MOST_BEYOND) + 1) / yearly
    case.assumed.note("objective", plan.objective, plan.source("objective"))
    growth = case.changes.growth()
    size = people.sum() * max(1 + (0 if growth is None else growth - plan.growth.headcount), 0.01) ** years
    leavers = people * model.chances[:yearly].mean(axis=0)
    settled, books = settled_moves(case, len(years)), books_of(case, parameters)
    settled = as_array(pins := pins_of(case, parameters.horizon, settled, totals), settled)
    if need := _need(case, settled.starters * model.lasting):
        size = need.people * people.sum() / max(people @ need.frontline, 1)
    more = [_fte_target(case, parameters, years)] if plan.limits_fte else []
    if books:
        more.append(year_target(books, parameters, len(years), model.lasting, plan.weights.get("budget", 1)))
    elif plan.money.budgets:
        raise InputError("cadre.yaml, plans.grades.money.budgets: no pay is known. Name people.columns.salary.")
    organisation = Organisation(
        _net(parameters, model.lasting),
        plan.stated_targets,
        _careers(case, model, len(years)),
        usual_flows(case, people, leavers, model.lasting),
        model.uncertainty,
        _mix(case, people, leavers, years),
        size,
        need,
        settled.net(model.lasting),
        tuple(more),
    )
    require_eligible(case, pins, organisation)
    whole = _segment(case, parameters, len(years))
    segments = [replace(whole, totals_known=whole.totals_known | {YEAR_BUDGET: books.known if books else NOBODY})]
    parts = [case.within(name) for name in departments(case)] if with_departments and plan.segments != "none" else []
    for part in parts:
        segments.append(_segment(part, grades_parameters(part), len(years)))
        case.assumed.departments[part.segment] = part.assumed
    return Job(
        organisation,
        segments,
        _departments(parts, segments[1:]) if parts else None,
        model.lasting,
        settled,
        pins,
        books,
        case.today,
        case.period_ends(parameters.horizon),
        case.settings.seed,
    )


def _segment(case: Case, parameters: Parameters, periods: int) -> Segment:
    known, starters = (pay_known(case), totals_known(case)), known_moves(case, periods, "starters")
    return Segment(case.segment, parameters, exit_model(case).uncertainty, *known, _fte(case)[0], starters)


@remembered()
def _fte(case: Case) -> tuple[Floats, float]:
    """[grade] one person's share of full time today, and the total."""
    rows = case.tables["hr.headcount"]
    today = rows[rows.date == rows.date.max()].set_index("grade").loc[case.settings.grade_names]
    return ratio(today.fte.to_numpy(float), today.people.to_numpy(float), 1), today.fte.sum()


def _fte_target(case: Case, parameters: Parameters, years: Floats) -> Target:
    plan, (each, today), ahead = case.settings.plans.grades, _fte(case), years[: parameters.horizon]
    faster = 0 if (growth := case.changes.growth()) is None else growth - plan.growth.headcount
    if plan.targets.fte:
        goals = (
            extended(case.assumed.note("FTE target", plan.targets.fte, "setting"), len(ahead)) * (1 + faster) ** ahead
        )
    else:
        goals = (
            today * max(1 + case.assumed.note("FTE growth, a year", plan.growth.fte + faster, "setting"), 0.01) ** ahead
        )
    weights, goals = np.zeros((len(measure_names(parameters)) + 1, len(each))), continued(goals, len(years))
    weights[0] = each
    return Target("fte", weights, goals, 1, np.abs(goals) + 1e-9, plan.weights.get("fte", 1))


def _need(case: Case, starters: Floats) -> Need | None:
    if (rows := needed(case)).empty:
        return None
    case.assumed.note("frontline people", "as the hiring plan needs them", "estimated", NOBODY)
    frontline, periods = 1.0 * np.isin(case.settings.grade_names, frontline_grades(case)), len(starters)
    # In a freeze the hiring plan has only those who stay. Signed starters come too, and are no surplus to be promoted away.
    signed = (starters @ frontline).cumsum() * (np.arange(periods) < case.changes.frozen_periods(periods))
    return Need(frontline, extended(rows.staff.to_numpy(), periods) + signed)


def _net(parameters: Parameters, lasting: Floats) -> Parameters:
    """With limits on the hires who last."""
    grades = (
        grade.model_copy(update={"outside_hires": grade.outside_hires and grade.outside_hires * share})
        for grade, share in zip(parameters.grades, lasting, strict=True)
    )
    return parameters.model_copy(update={"grades": tuple(grades)})


def _careers(case: Case, model: ExitModel, periods: int) -> Careers:
    rows, names, length = case.whole["work.stock"], case.settings.grade_names, 1 / case.settings.periods_a_year
    known, kind = np.unique(
        np.nan_to_num(rows[["service", "age"]].to_numpy(float), nan=-1), axis=0, return_inverse=True
    )
    # Those hired in a later period are given the service and age that they would have had today.
    today = np.vstack([np.where(known < 0, np.nan, known), model.starter - length * np.arange(1, periods + 1)[:, None]])
    service, age = today.T[:, None] + length * (np.arange(periods)[:, None] + 0.5)  # [period, kind], halfway through
    rates = model.hazard.rate(service, age).swapaxes(0, 1) * model.level[:periods, :, None]
    times = int(case.whole["estimates.retention"].time_in_grade.max()) + 1
    stock, readiness = np.zeros((len(names), len(today), times)), np.zeros((len(names), len(names), times))
    np.add.at(stock, (rows.grade, kind.ravel(), rows.time_in_grade), rows.people)
    pattern, late = case.whole["estimates.promotion"], case.whole["work.lateness"]
    entered, left = (pattern[column].map(names.index).to_numpy(int) for column in ("to_grade", "from_grade"))
    readiness[entered, left, pattern.time_in_grade] = pattern.smoothed
    lateness = np.array([1, *late.factor])[np.searchsorted(late.service, np.nan_to_num(service))]
    return Careers(stock, case.changes.leaving(-np.expm1(-length * rates)), readiness, lateness)


def _mix(case: Case, people: Floats, leavers: Floats, years: Floats) -> Floats:
    """[period, grade] today's shares, or a straight line from them to those stated."""
    plan, names, today = case.settings.plans.grades, case.settings.grade_names, _without_luck(case, people, leavers)
    stated, rest = np.array([plan.mix.get(name, 0) for name in names]), today * [name not in plan.mix for name in names]
    wanted = stated + max(1 - stated.sum(), 0) * ratio(rest, rest.sum())
    if wanted.sum() < 0.995:
        raise InputError(f"cadre.yaml, plans.grades.mix: the shares add up to {wanted.sum():g}. Make them add up to 1.")
    for name, share in zip(names, wanted, strict=True):
        case.assumed.note(
            f"{name}: share of all people", float(share), "setting" if name in plan.mix else "estimated", NOBODY
        )
    return today + np.minimum(years / YEARS_TO_MIX, 1)[:, None] * (wanted / wanted.sum() - today)


def _without_luck(case: Case, people: Floats, leavers: Floats) -> Floats:
    """[grade] today's shares, moved towards those of recent years as far as chance in a period's leavers explains.

    Otherwise each new plan would take the last period's luck for the shape to keep, and the luck would pile up.
    """
    usual, chance = _mean_people(case), 2 * np.sqrt(leavers)
    back = np.clip(usual / usual.sum() * people.sum() - people, -chance, chance)
    back *= min(MOST_LUCK * people.sum() / max(np.abs(back).sum() / 2, 1e-9), 1)
    wanted = np.maximum(people + back, 0)
    return wanted / wanted.sum()


def _departments(parts: list[Case], segments: list[Segment]) -> Departments:
    rows = []
    for part, segment in zip(parts, segments, strict=True):
        stock = np.array([grade.stock for grade in segment.parameters.grades])
        people, most = stock.sum(axis=1).round(), part.settings.plans.grades.transfers
        going, coming = (recorded(part, flow, LATELY) for flow in ("transfers_out", "transfers_in"))
        sending = np.minimum(ratio(going, _mean_people(part)), 0.5 if most is None else most)
        part.assumed.note(
            "transfers out in a period, share", float(sending @ people / people.sum()), "estimated", NOBODY
        )
        weights = stock + 1e-9 * (np.arange(stock.shape[1]) == 0)
        values = (measure_values(segment.parameters) * weights).sum(axis=2) / weights.sum(axis=1)
        values, notices = np.vstack([values, np.ones(len(people))]), known_moves(part, len(segment.starters), "leavers")
        rows.append((people, exit_model(part).chances[0], sending, coming, values, segment.starters, notices))
    return Departments(*map(np.array, zip(*rows, strict=True)))


@remembered()
def _mean_people(case: Case) -> Floats:
    rows = case.tables["hr.headcount"]
    recent = rows[rows.date >= rows.date.max() - np.timedelta64(366 * LATELY, "D")]
    return recent.groupby("grade").people.mean()[case.settings.grade_names].to_numpy()
