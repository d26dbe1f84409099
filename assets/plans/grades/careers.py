"""Today's people and their chances of leaving, and the courses that train people for a grade."""

import numpy as np

from assets.estimates.exit_model import ExitModel
from assets.families import families_of
from assets.plans.case import Case
from assets.plans.common import for_grade
from assets.plans.grades.limits import TRAINING
from assets.plans.grades.usual import move_rates
from models.base import Floats, Ints
from models.estimation.people_known import NOBODY
from models.workforce import Careers, Course


def careers_of(case: Case, model: ExitModel, periods: int) -> Careers:
    """The whole organisation's people by profile, with their chances of leaving and of being promoted."""
    rows = case.whole["work.stock"]
    length = 1 / case.settings.periods_a_year
    # A profile is a pair of service and age. A missing one is -1 here, so that such rows are grouped together.
    pairs = np.nan_to_num(rows[["service", "age"]].to_numpy(float), nan=-1)
    recorded_profiles, profile_of_row = np.unique(pairs, axis=0, return_inverse=True)
    # Those hired in a later period are given the service and age that they would have had today.
    hires_profiles = model.starter - length * np.arange(1, periods + 1)[:, None]
    profiles = np.vstack([np.where(recorded_profiles < 0, np.nan, recorded_profiles), hires_profiles])
    # Each is [period, profile], halfway through the period.
    service, age = profiles.T[:, None] + length * (np.arange(periods)[:, None] + 0.5)
    leaving = _chances_of_leaving(case, model, service, age)

    recorded_times = int(case.whole["estimates.retention"].time_in_grade.max()) + 1
    times = max(recorded_times, longest_course(case))
    stock = np.zeros((len(case.settings.grade_names), len(profiles), times))
    np.add.at(stock, (rows.grade, profile_of_row.ravel(), rows.time_in_grade), rows.people)

    by_service = case.whole["work.lateness"]
    lateness = np.array([1, *by_service.factor])[np.searchsorted(by_service.service, np.nan_to_num(service))]
    return Careers(stock, leaving, _readiness(case, recorded_times, times), lateness)


def _chances_of_leaving(case: Case, model: ExitModel, service: Floats, age: Floats) -> Floats:
    """The chance of leaving, as [period, grade, profile], from the service and age as [period, profile]."""
    names = case.settings.grade_names
    periods = len(service)
    periods_a_year = case.settings.periods_a_year
    length = 1 / periods_a_year
    # A long course takes the plan beyond the forecast, whose last year then repeats.
    repeated = np.resize(model.level[-periods_a_year:], (periods, len(names)))
    level = np.concatenate([model.level, repeated])[:periods]
    rates = model.hazard.rate(service, age).swapaxes(0, 1) * level[..., None]
    leaving = -np.expm1(-length * rates)
    for name, course in case.settings.plans.grades.courses.items():
        leaving[:, names.index(name)] = 1 - course.pass_rate ** (1 / course.periods)
    return np.minimum(leaving * case.changes.attrition(periods)[..., None], 1)


def _readiness(case: Case, recorded_times: int, times: int) -> Floats:
    """The recorded pattern of promotion, as [grade entered, grade left, time in grade]. Its last time in grade repeats."""
    names = case.settings.grade_names
    pattern = case.whole["estimates.promotion"]
    entered: Ints = pattern.to_grade.map(names.index).to_numpy(int)
    left: Ints = pattern.from_grade.map(names.index).to_numpy(int)
    readiness = np.zeros((len(names), len(names), recorded_times))
    readiness[entered, left, pattern.time_in_grade] = pattern.smoothed
    return readiness[..., np.minimum(np.arange(times), recorded_times - 1)]


def longest_course(case: Case) -> int:
    """The length of the longest stated course in periods, or 0 if there is none."""
    return max((course.periods for course in case.settings.plans.grades.courses.values()), default=0)


def lasting_hires(case: Case, model: ExitModel) -> Floats:
    """The share of each grade's hires who are still there at their period's end. A course's pass rate allows for all who go."""
    return np.where(np.isin(case.settings.grade_names, list(case.settings.plans.grades.courses)), 1, model.lasting)


def courses_of(case: Case) -> tuple[Course, ...]:
    """The courses that the settings state, and any other grade from which half or more move up to one grade in a period."""
    plan = case.settings.plans.grades
    names = case.settings.grade_names
    rates = move_rates(case)
    is_promotion = families_of(case.settings).is_promotion
    courses = []
    for grade, name in enumerate(names):
        moving_up = rates[:, grade] * is_promotion[:, grade]
        stated = plan.courses.get(name)
        if stated:
            case.assumed.note(f"{name}: course", stated.model_dump(), "setting")
            courses.append(Course(grade, names.index(stated.into), stated.periods))
        elif moving_up.max() >= TRAINING:
            into = int(moving_up.argmax())
            most = for_grade(plan.max_promotion_share, name)
            finishing = min(float(moving_up.sum() / rates[:, grade].sum()), 1 if most is None else most)
            label = f"{name}: share of those who stay who move on to {names[into]} in a period, as from a course"
            case.assumed.note(label, finishing, "estimated", NOBODY)
            periods = (for_grade(plan.min_time_in_grade, name) or 0) + 1
            courses.append(Course(grade, into, periods, finishing))
    return tuple(courses)
