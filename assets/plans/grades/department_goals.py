"""From the records and the settings to the departments of the steady plan, with their own ceilings."""

import numpy as np

from assets.plans.attrition import exit_model
from assets.plans.case import Case
from assets.plans.grades.parameters import departments
from assets.plans.grades.settled import known_moves
from assets.plans.grades.usual import RECENT_YEARS, full_time_shares, mean_flow, mean_people
from assets.plans.money.known_pay import beyond_typical, people_behind_payroll
from assets.plans.outset import people_today
from data import limits
from data.errors import InputError, suggestion
from data.inputs.reading.names import comparison_key
from data.settings.goals import DepartmentGoals, goals_by_period
from models.arrays import ratio
from models.base import Floats
from models.estimation.people_known import NOBODY
from models.grades import Parameters
from models.workforce.departments import Departments
from models.workforce.targets import Target, continued, measure_values, weights_on

PLACE = "cadre.yaml, plans.grades.departments"


def department_named(case: Case, name: str, place: str) -> str:
    """The department that a name in the planner's own figures stands for. `place` says where the name was written."""
    by_plain_name = {comparison_key(department): department for department in departments(case)}
    [merged] = case.settings.merged_departments([name])
    if comparison_key(merged) in by_plain_name:
        return by_plain_name[comparison_key(merged)]
    if by_plain_name:
        advice = suggestion(name, by_plain_name.values())
    else:
        advice = "Leave it out, or name people.columns.segment."
    raise InputError(f'{place}: "{name}" is not one of the departments. {advice}')


def goals_by_department(case: Case) -> dict[str, DepartmentGoals]:
    """The goals of each department that has any, by its name in the records."""
    by_department: dict[str, DepartmentGoals] = {}
    for name, goals in case.settings.plans.grades.departments.items():
        department = department_named(case, name, PLACE)
        if department in by_department:
            raise InputError(f'{PLACE}: "{name}" is planned as {department}, which is already there. Keep one.')
        if goals.stated:
            by_department[department] = goals
    parts = min(len(by_department) + 1, len(departments(case)))
    grades = len(case.settings.grade_names)
    if by_department and parts * grades > limits.GRADES:
        raise InputError(
            f"{PLACE}: each department here, and the others together, need a copy of all {grades} grades. That comes to "
            f"{parts * grades:,}, and the limit is {limits.GRADES}. Give fewer departments a ceiling, merge some under "
            "departments, or give them posts in plans.grades.establishment.file."
        )
    return by_department


def department_pay_known(case: Case, periods: int) -> dict[str, int]:
    """The number of people behind each department's ceiling on pay, by the ceiling's name."""
    return {f"budget: {name}": people_behind_payroll(case.within(name), periods) for name in goals_by_department(case)}


def departments_of(case: Case, parts: dict[str, tuple[Case, Parameters]], periods: int, lasting: Floats) -> Departments:
    """The departments' figures, from `parts`, which holds each department's case and parameters by its name."""
    cases = [part for part, _ in parts.values()]
    shared_shocks = exit_model(case).uncertainty.common
    own_figures = [beyond_typical(part, parameters, periods, lasting) for part, parameters in parts.values()]
    return Departments(
        names=tuple(parts),
        people=np.array([people_today(part) for part in cases]),
        leaving=np.array([exit_model(part).chances[0] for part in cases]),
        sending=np.array([_sending(part) for part in cases]),
        receiving=np.array([mean_flow(part, "transfers_in", RECENT_YEARS) for part in cases]),
        values=np.array([_one_persons_values(parameters) for _, parameters in parts.values()]),
        starters=np.array([known_moves(part, periods, "starters") for part in cases]),
        notices=np.array([known_moves(part, periods, "leavers") for part in cases]),
        own_shocks=np.array([exit_model(part).uncertainty.common - shared_shocks for part in cases]),
        beyond_typical=None if own_figures[0] is None else np.array(own_figures),
        ceilings={
            name: tuple(_ceiling(*parts[name], measure, goals, periods) for measure in goals.stated)
            for name, goals in goals_by_department(case).items()
        },
    )


def _sending(part: Case) -> Floats:
    """The chance of a transfer out of the department in a period, as [grade]."""
    most = part.settings.plans.grades.transfers
    people = people_today(part)
    recorded_share = ratio(mean_flow(part, "transfers_out", RECENT_YEARS), mean_people(part))
    sending = np.minimum(recorded_share, 0.5 if most is None else most)
    part.assumed.note("transfers out in a period, share", float(sending @ people / people.sum()), "estimated", NOBODY)
    return sending


def _one_persons_values(parameters: Parameters) -> Floats:
    """What one person adds today, as [measure, grade]. An empty grade has a newcomer's, and the last row is for eligibility."""
    stock = np.array([grade.stock for grade in parameters.grades])
    weights = stock + 1e-9 * (np.arange(stock.shape[1]) == 0)
    values = (measure_values(parameters) * weights).sum(axis=2) / weights.sum(axis=1)
    return np.vstack([values, np.ones(len(stock))])


def _ceiling(part: Case, parameters: Parameters, measure: str, goals: DepartmentGoals, periods: int) -> Target:
    """A department's ceiling on one measure. It follows a scenario's growth and budget as the whole's ceilings do."""
    if measure == "budget" and measure not in parameters.targets.series:
        raise InputError(f"{PLACE}: {part.segment} has a budget, but no pay is known. Name people.columns.salary.")
    if measure == "fte":
        weights = weights_on(parameters, "headcount", full_time_shares(part))
    else:
        weights = weights_on(parameters, measure, 1)
    today = float((weights * _one_persons_values(parameters)).sum(axis=0) @ people_today(part))
    if measure == "budget":
        today /= part.changes.pay(1)  # a pay rise does not raise the budget
    stated = getattr(goals.targets, measure)
    growth = getattr(goals.growth, measure)
    part.assumed.note(f"its own {measure} {'target' if stated else 'growth, a year'}", stated or growth, "setting")
    years = np.arange(1, parameters.horizon + 1) / part.settings.periods_a_year
    ceilings = continued(goals_by_period(stated, today, growth or 0, part.changes.extra_growth(), years), periods)
    if measure == "budget":
        ceilings *= part.changes.budget()
    return Target(
        name=f"{measure}: {part.segment}",
        kind="ceiling",
        weights=weights,
        goals=ceilings,
        scale=ceilings,
        importance=part.settings.plans.grades.weights.get(measure, 1),
        in_force=np.ones(periods, bool),
    )
