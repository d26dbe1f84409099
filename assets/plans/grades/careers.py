"""Today's people and their chances of leaving, and the courses that train people for a grade."""

import numpy as np

from assets.estimates.exit_model import ExitModel
from assets.families import families_of
from assets.plans.case import Case
from assets.plans.common import for_grade
from assets.plans.grades.limits import TRAINING
from assets.plans.grades.usual import move_rates
from models.base import Floats
from models.estimation.people_known import NOBODY
from models.workforce import Careers, Course


def careers_of(case: Case, model: ExitModel, periods: int) -> Careers:
    rows, names, yearly = case.whole["work.stock"], case.settings.grade_names, case.settings.periods_a_year
    length = 1 / yearly
    known, kind = np.unique(
        np.nan_to_num(rows[["service", "age"]].to_numpy(float), nan=-1), axis=0, return_inverse=True
    )
    # Those hired in a later period are given the service and age that they would have had today.
    today = np.vstack([np.where(known < 0, np.nan, known), model.starter - length * np.arange(1, periods + 1)[:, None]])
    service, age = today.T[:, None] + length * (np.arange(periods)[:, None] + 0.5)  # [period, kind], halfway through
    # A long course takes the plan beyond the forecast, whose last year then repeats.
    level = np.concatenate([model.level, np.resize(model.level[-yearly:], (periods, len(names)))])[:periods]
    rates = model.hazard.rate(service, age).swapaxes(0, 1) * level[..., None]
    leaving = -np.expm1(-length * rates)
    for name, course in case.settings.plans.grades.courses.items():
        leaving[:, names.index(name)] = 1 - course.pass_rate ** (1 / course.periods)
    leaving = np.minimum(leaving * case.changes.attrition(periods)[..., None], 1)

    recorded_times = int(case.whole["estimates.retention"].time_in_grade.max()) + 1
    times = max(recorded_times, longest_course(case))
    stock, readiness = np.zeros((len(names), len(today), times)), np.zeros((len(names), len(names), recorded_times))
    np.add.at(stock, (rows.grade, kind.ravel(), rows.time_in_grade), rows.people)
    pattern, late = case.whole["estimates.promotion"], case.whole["work.lateness"]
    entered, left = (pattern[column].map(names.index).to_numpy(int) for column in ("to_grade", "from_grade"))
    readiness[entered, left, pattern.time_in_grade] = pattern.smoothed
    readiness = readiness[..., np.minimum(np.arange(times), recorded_times - 1)]
    lateness = np.array([1, *late.factor])[np.searchsorted(late.service, np.nan_to_num(service))]
    return Careers(stock, leaving, readiness, lateness)


def longest_course(case: Case) -> int:
    """Periods."""
    return max((course.periods for course in case.settings.plans.grades.courses.values()), default=0)


def lasting_hires(case: Case, model: ExitModel) -> Floats:
    """[grade] the share of a period's hires who are still there at its end. A course's pass rate allows for all who go."""
    return np.where(np.isin(case.settings.grade_names, list(case.settings.plans.grades.courses)), 1, model.lasting)


def courses_of(case: Case) -> tuple[Course, ...]:
    """Those that the settings state, and any other grade from which half or more move up to one grade in a period."""
    plan, names, rates = case.settings.plans.grades, case.settings.grade_names, move_rates(case)
    is_promotion, courses = families_of(case.settings).is_promotion, []
    for grade, name in enumerate(names):
        moving_up = rates[:, grade] * is_promotion[:, grade]
        if stated := plan.courses.get(name):
            case.assumed.note(f"{name}: course", stated.model_dump(), "setting")
            courses.append(Course(grade, names.index(stated.into), stated.periods))
        elif moving_up.max() >= TRAINING:
            into, most = int(moving_up.argmax()), for_grade(plan.max_promotion_share, name)
            finishing = min(float(moving_up.sum() / rates[:, grade].sum()), 1 if most is None else most)
            label = f"{name}: share of those who stay who move on to {names[into]} in a period, as from a course"
            case.assumed.note(label, finishing, "estimated", NOBODY)
            courses.append(Course(grade, into, (for_grade(plan.min_time_in_grade, name) or 0) + 1, finishing))
    return tuple(courses)
