"""Posts by department, as a goal of the whole organisation's plan.

A department with more people than posts does not make up for one with fewer, as the plan invents no transfer. So the posts that
the whole plan fills are the sum over departments of

    level = max(posts, the people who are still there if nobody is taken in).
"""

from dataclasses import replace

import numpy as np

from models.arrays import ratio
from models.base import Flags, Floats
from models.workforce.departments import DepartmentPosts, Departments, relative
from models.workforce.organisation import Organisation
from models.workforce.outline import Outline


def with_department_posts(organisation: Organisation, asked: Floats, is_stated: Flags) -> Organisation:
    """Both arrays are [department, period, grade]."""
    assert organisation.departments is not None
    posts = DepartmentPosts(asked, is_stated, _levels(organisation, organisation.departments, asked))
    return replace(
        organisation,
        establishment=replace(organisation.establishment, posts=posts.levels.sum(axis=0)),
        departments=replace(organisation.departments, posts=posts),
    )


def _levels(organisation: Organisation, departments: Departments, asked: Floats) -> Floats:
    """[department, period, grade] if each department fills its own vacancies from the usual sources."""
    usual, people, levels = organisation.usual, departments.people.astype(float), []
    outline = Outline.of(organisation).larger.path
    chances = ratio(outline.exits, outline.before)
    for period, posts in enumerate(asked.swapaxes(0, 1)):
        people = people * np.maximum(1 - chances[period] * relative(departments.leaving, departments.people), 0)
        # Those who come from elsewhere in the organisation need a vacancy, and so add to no surplus.
        people *= (1 - departments.sending * departments.receiving.any(axis=0)) * (1 - usual.demotion_rates.sum(axis=0))
        people += departments.starters[:, period]
        for grade in reversed(range(people.shape[1])):
            vacancies = np.maximum(posts[:, grade] - people[:, grade], 0)
            people -= np.outer(organisation.inside[grade] * vacancies, outline.sources[period, grade])
        people = np.where(organisation.is_course, posts, np.maximum(people, posts))
        levels.append(people)
    return np.stack(levels, axis=1)
