"""Where a department's people are off its stated posts, and why."""

from dataclasses import dataclass

import numpy as np

from models.workforce.obstacles import Obstacle
from models.workforce.reasons import OFF_MIX, Reason
from models.workforce.solver import Result

ROUNDING = 1.5  # people, by which whole hires and promotions can leave a grade off its posts


@dataclass(frozen=True)
class Gap:
    department: str
    reason: Reason  # whose goal names the grade


def gaps(result: Result) -> list[Gap]:
    """Each department's grades that are off their stated posts within the horizon.

    A department that is short is held back by whatever holds back its grade in the plan.
    """
    whole = result.organisation.whole
    departments = whole.departments
    if departments is None or departments.posts is None:
        return []
    posts = departments.posts
    people = np.array([path.people for path in result.departments])
    is_off = np.abs(people - posts.asked) > np.maximum(ROUNDING, OFF_MIX * posts.asked)
    is_gap = is_off & posts.is_stated & whole.has_share
    plan_obstacles = {(reason.period, reason.goal): reason.obstacles for reason in result.reasons}
    all_gaps = []
    for index, period, grade in np.argwhere(is_gap[:, : whole.horizon]).tolist():
        cell = (index, period, grade)
        department = departments.names[index]
        if people[cell] > posts.asked[cell]:
            too_few_leave = posts.levels[cell] > posts.asked[cell]
            obstacles = [Obstacle("leavers")] if too_few_leave else []
        else:
            obstacles = plan_obstacles.get((period, f"posts: {result.organisation.planned_as(department, grade)}"), [])
        goal = f"posts: {whole.parameters.names[grade]}"
        all_gaps.append(Gap(department, Reason(period, goal, posts.asked[cell], people[cell], 1, obstacles)))
    return all_gaps


def covered_by_departments(result: Result) -> set[str]:
    """The names of the goals in the plan's own reasons that the departments' gaps explain better."""
    departments = result.organisation.whole.departments
    if departments is None or departments.posts is None:
        return set()
    stated = np.argwhere(departments.posts.is_stated.any(axis=1)).tolist()
    return {f"posts: {result.organisation.planned_as(departments.names[index], grade)}" for index, grade in stated}
