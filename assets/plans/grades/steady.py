"""From estimates and settings to the steady plan's organisation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from assets.families import families_of
from assets.plans.attrition import exit_model
from assets.plans.case import Case
from assets.plans.grades.careers import careers_of, courses_of, lasting_hires, longest_course
from assets.plans.grades.department_goals import department_pay_known, departments_of
from assets.plans.grades.establishment import department_posts, establishment_of
from assets.plans.grades.listed_pins import Pin
from assets.plans.grades.move_limits import move_limits
from assets.plans.grades.parameters import departments, grades_parameters
from assets.plans.grades.pins import capped_at_people_available, pins_of, with_pins
from assets.plans.grades.posts_file import has_department_posts
from assets.plans.grades.settled import known_moves, settled_moves
from assets.plans.grades.usual import full_time_shares, usual_flows
from assets.plans.money.books import (
    Books,
    books_of,
    costed_periods,
    note_money_settings,
    people_behind_open_years,
    year_target,
)
from assets.plans.money.known_pay import beyond_typical, pay_known_by_period, people_behind_payroll
from assets.plans.money.rates import is_pay_known, severance_costs
from assets.plans.outset import people_today
from assets.plans.people_behind import people_behind_totals
from data.errors import InputError
from data.settings.goals import goal_order, goals_by_period
from models.base import Floats, Ints
from models.grades import Parameters
from models.uncertainty import Uncertainty
from models.workforce import Organisation, Preferences
from models.workforce.department_posts import with_department_posts
from models.workforce.departments import Departments
from models.workforce.settled import Settled
from models.workforce.targets import YEAR_BUDGET, Target, continued, weights_on

MOST_BEYOND = 6  # periods planned after the horizon: a year, or this if fewer


@dataclass(frozen=True)
class Segment:
    """What the tables need to know of the whole organisation, or of one department."""

    name: str
    parameters: Parameters
    uncertainty: Uncertainty
    pay_known: Ints  # [period, grade]
    people_known_by_target: dict[str, int]  # by target
    fte: Floats  # [grade] of one person
    starters: Floats  # [period, grade] already in the records


@dataclass(frozen=True)
class SteadyJob:
    """Everything that is needed to solve the steady plan and write its tables."""

    organisation: Organisation
    segments: list[Segment]  # the whole organisation, then each department if they are to be shown
    settled: Settled  # with every hire counted, where the organisation has only those who last
    pins: list[Pin]
    books: Books
    severance: Floats | None  # [grade] for each dismissal, in today's money
    today: date
    dates: list[date]
    seed: int
    department_pins: Floats | None = None  # [department, kind of move, period, grade], NaN where there is none


def prepare(case: Case, *, with_departments: bool = True, totals: Sequence[Pin] = ()) -> SteadyJob:
    """The steady plan's job. `totals` are further pins on the whole organisation, which come from its departments' pins."""
    plan = case.settings.plans.grades
    model = exit_model(case)
    parameters = grades_parameters(case)
    case.assumed.note("objective", plan.objective, plan.source("objective"))
    periods = _periods_to_plan(case, parameters.horizon)
    lasting = lasting_hires(case, model)
    people = people_today(case)
    leavers = people * model.chances[: case.settings.periods_a_year].mean(axis=0)

    settled = settled_moves(case, periods)
    pins = pins_of(case, parameters.horizon, settled, totals)
    settled = with_pins(settled, pins)

    books = books_of(case, parameters.horizon)
    note_money_settings(case)
    more_targets = _more_targets(case, books, parameters, periods, lasting)

    organisation = Organisation(
        parameters=parameters,
        stated=plan.stated_targets,
        careers=careers_of(case, model, periods),
        usual=usual_flows(case, people, leavers, lasting),
        uncertainty=model.uncertainty,
        establishment=establishment_of(case, periods, leavers, settled.starters * lasting),
        limits=move_limits(case, periods, lasting),
        settled=settled.net(lasting),
        preferences=_preferences(case),
        lasting=lasting,
        families=families_of(case.settings),
        courses=courses_of(case),
        more_targets=more_targets,
        beyond_typical=beyond_typical(case, parameters, periods, lasting),
    )
    # Whether there are enough people for the pins can be checked only now that there is an organisation to project.
    pins = capped_at_people_available(case, pins, organisation)
    settled = with_pins(settled, pins)
    organisation = replace(organisation, settled=settled.net(lasting))

    segments = [_whole_segment(case, parameters, periods)]
    shows_departments = with_departments and plan.segments != "none"
    if departments(case) and (shows_departments or plan.departments or has_department_posts(case)):
        parts = {}
        for name in departments(case):
            part = case.within(name)
            parts[name] = (part, grades_parameters(part))
        organisation = _with_departments(case, organisation, departments_of(case, parts, periods, lasting))
        if shows_departments:
            for name, (part, part_parameters) in parts.items():
                segments.append(_segment(part, part_parameters, periods))
                case.assumed.departments[name] = part.assumed
    return SteadyJob(
        organisation=organisation,
        segments=segments,
        settled=settled,
        pins=pins,
        books=books,
        severance=severance_costs(case),
        today=case.today,
        dates=case.period_ends(parameters.horizon),
        seed=case.settings.seed,
    )


def _more_targets(
    case: Case, books: Books, parameters: Parameters, periods: int, lasting: Floats
) -> tuple[Target, ...]:
    """The whole organisation's targets that the paper's parameters cannot state. A new kind of ceiling belongs here."""
    plan = case.settings.plans.grades
    targets = []
    if plan.limits_fte:
        targets.append(_fte_target(case, parameters, periods))
    if is_pay_known(case):
        targets.append(year_target(case, books, parameters, periods, lasting))
    elif plan.money.budgets:
        raise InputError("cadre.yaml, plans.grades.money.budgets: no pay is known. Name people.columns.salary.")
    return tuple(targets)


def _with_departments(case: Case, organisation: Organisation, parts: Departments) -> Organisation:
    organisation = replace(organisation, departments=parts)
    if not has_department_posts(case):
        return organisation
    return with_department_posts(organisation, *department_posts(case, organisation.establishment, parts.people))


def _periods_to_plan(case: Case, horizon: int) -> int:
    """Far enough beyond the horizon for its last hires to matter: a year, a course, or the rest of a budget's year."""
    beyond = max(min(case.settings.periods_a_year, MOST_BEYOND), longest_course(case))
    return max(horizon + beyond, costed_periods(case, horizon))


def _preferences(case: Case) -> Preferences:
    plan = case.settings.plans.grades
    order = goal_order(plan.priorities, tuple(plan.measures))
    case.assumed.note("goals, in order", order, plan.source("priorities"))
    for key in ("confidence", "dismissal_confidence", "shape_tolerance", "even_intake"):
        value = getattr(plan, key)
        if value is not None:
            case.assumed.note(key.replace("_", " "), value, plan.source(key))
    return Preferences(order, plan.confidence, plan.dismissal_confidence, plan.shape_tolerance, plan.even_intake)


def _whole_segment(case: Case, parameters: Parameters, periods: int) -> Segment:
    """The whole organisation's segment, which also counts the people behind the departments' and the years' budgets."""
    whole = _segment(case, parameters, periods)
    people_known = (
        whole.people_known_by_target
        | department_pay_known(case, periods)
        | {YEAR_BUDGET: people_behind_open_years(case)}
    )
    return replace(whole, people_known_by_target=people_known)


def _segment(case: Case, parameters: Parameters, periods: int) -> Segment:
    return Segment(
        name=case.segment,
        parameters=parameters,
        uncertainty=exit_model(case).uncertainty,
        pay_known=pay_known_by_period(case, periods),
        people_known_by_target=people_behind_totals(case) | {"budget": people_behind_payroll(case, periods)},
        fte=full_time_shares(case),
        starters=known_moves(case, periods, "starters"),
    )


def _fte_target(case: Case, parameters: Parameters, periods: int) -> Target:
    """The ceiling on full-time equivalents, which counts each grade's people at today's share of full time."""
    plan = case.settings.plans.grades
    fte_per_person = full_time_shares(case)
    extra_growth = case.changes.extra_growth()
    if plan.targets.fte:
        case.assumed.note("FTE target", plan.targets.fte, "setting")
    else:
        case.assumed.note("FTE growth, a year", plan.growth.fte + extra_growth, "setting")
    today = float(people_today(case) @ fte_per_person)
    years = np.arange(1, parameters.horizon + 1) / case.settings.periods_a_year
    goals = continued(goals_by_period(plan.targets.fte, today, plan.growth.fte, extra_growth, years), periods)
    return Target(
        name="fte",
        kind="ceiling",
        weights=weights_on(parameters, "headcount", fte_per_person),
        goals=goals,
        scale=goals + 1e-9,
        importance=plan.weights.get("fte", 1),
        in_force=np.ones(periods, bool),
    )
