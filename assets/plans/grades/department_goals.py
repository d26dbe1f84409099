"""From the records and the settings to the departments of the steady plan, with their own ceilings."""

import numpy as np

from assets.plans.attrition import exit_model
from assets.plans.case import Case
from assets.plans.grades.parameters import departments
from assets.plans.grades.settled import known_moves
from assets.plans.grades.usual import LATELY, full_time_shares, mean_people, recorded
from assets.plans.money.known_pay import behind_the_payroll, beyond_typical
from assets.plans.outset import people_today
from data import limits
from data.errors import InputError, suggestion
from data.inputs.reading.names import plain
from data.settings.goals import DepartmentGoals, goals_by_period
from models.arrays import ratio
from models.base import Floats
from models.estimation.people_known import NOBODY
from models.grades import Parameters
from models.workforce.departments import Departments
from models.workforce.targets import Target, continued, measure_values, weights_on

PLACE = "cadre.yaml, plans.grades.departments"


def planned_as(case: Case, name: str, place: str) -> str:
    """The department that a name in the planner's own figures stands for."""
    known = {plain(each): each for each in departments(case)}
    [merged] = case.settings.merged_departments([name])
    if plain(merged) not in known:
        advice = suggestion(name, known.values()) if known else "Leave it out, or name people.columns.segment."
        raise InputError(f'{place}: "{name}" is not one of the departments. {advice}')
    return known[plain(merged)]


def goals_by_department(case: Case) -> dict[str, DepartmentGoals]:
    found: dict[str, DepartmentGoals] = {}
    for name, goals in case.settings.plans.grades.departments.items():
        if (department := planned_as(case, name, PLACE)) in found:
            raise InputError(f'{PLACE}: "{name}" is planned as {department}, which is already there. Keep one.')
        if goals.stated:
            found[department] = goals
    parts, grades = min(len(found) + 1, len(departments(case))), len(case.settings.grade_names)
    if found and parts * grades > limits.GRADES:
        raise InputError(
            f"{PLACE}: each department here, and the others together, need a copy of all {grades} grades. That comes to "
            f"{parts * grades:,}, and the limit is {limits.GRADES}. Give fewer departments a ceiling, merge some under "
            "departments, or give them posts in plans.grades.establishment.file."
        )
    return found


def ceilings_known(case: Case, periods: int) -> dict[str, int]:
    """By the name of each department's ceiling on pay, the people behind it."""
    return {f"budget: {name}": behind_the_payroll(case.within(name), periods) for name in goals_by_department(case)}


def departments_of(case: Case, parts: dict[str, tuple[Case, Parameters]], periods: int, lasting: Floats) -> Departments:
    """From each department's case and parameters, by its name."""
    cases, shocks = [part for part, _ in parts.values()], exit_model(case).uncertainty.common
    own_figures = [beyond_typical(part, parameters, periods, lasting) for part, parameters in parts.values()]
    return Departments(
        names=tuple(parts),
        people=np.array([people_today(part) for part in cases]),
        leaving=np.array([exit_model(part).chances[0] for part in cases]),
        sending=np.array([_sending(part) for part in cases]),
        receiving=np.array([recorded(part, "transfers_in", LATELY) for part in cases]),
        values=np.array([_one_persons_values(parameters) for _, parameters in parts.values()]),
        starters=np.array([known_moves(part, periods, "starters") for part in cases]),
        notices=np.array([known_moves(part, periods, "leavers") for part in cases]),
        own_shocks=np.array([exit_model(part).uncertainty.common - shocks for part in cases]),
        beyond_typical=None if own_figures[0] is None else np.array(own_figures),
        ceilings={
            name: tuple(_ceiling(*parts[name], measure, goals, periods) for measure in goals.stated)
            for name, goals in goals_by_department(case).items()
        },
    )


def _sending(part: Case) -> Floats:
    """[grade] the chance of a transfer out in a period."""
    most, people = part.settings.plans.grades.transfers, people_today(part)
    recorded_share = ratio(recorded(part, "transfers_out", LATELY), mean_people(part))
    sending = np.minimum(recorded_share, 0.5 if most is None else most)
    part.assumed.note("transfers out in a period, share", float(sending @ people / people.sum()), "estimated", NOBODY)
    return sending


def _one_persons_values(parameters: Parameters) -> Floats:
    """[measure, grade] today. An empty grade has a newcomer's, and the last row is for eligibility."""
    stock = np.array([grade.stock for grade in parameters.grades])
    weights = stock + 1e-9 * (np.arange(stock.shape[1]) == 0)
    values = (measure_values(parameters) * weights).sum(axis=2) / weights.sum(axis=1)
    return np.vstack([values, np.ones(len(stock))])


def _ceiling(part: Case, parameters: Parameters, measure: str, goals: DepartmentGoals, periods: int) -> Target:
    """It follows a scenario's growth and budget as the whole's ceilings do."""
    if measure == "budget" and measure not in parameters.targets.series:
        raise InputError(f"{PLACE}: {part.segment} has a budget, but no pay is known. Name people.columns.salary.")
    is_fte = measure == "fte"
    weights = weights_on(parameters, "headcount" if is_fte else measure, full_time_shares(part) if is_fte else 1)
    today = float((weights * _one_persons_values(parameters)).sum(axis=0) @ people_today(part))
    if measure == "budget":
        today /= part.changes.pay(1)  # a pay rise does not raise the budget
    stated, growth = getattr(goals.targets, measure), getattr(goals.growth, measure)
    part.assumed.note(f"its own {measure} {'target' if stated else 'growth, a year'}", stated or growth, "setting")
    years = np.arange(1, parameters.horizon + 1) / part.settings.periods_a_year
    ceilings = continued(goals_by_period(stated, today, growth or 0, part.changes.extra_growth(), years), periods)
    if measure == "budget":
        ceilings *= part.changes.budget()
    importance = part.settings.plans.grades.weights.get(measure, 1)
    return Target(
        f"{measure}: {part.segment}", "ceiling", weights, ceilings, ceilings, importance, np.ones(periods, bool)
    )
