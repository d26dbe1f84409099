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
from models.workforce.reference_plans import ReferencePlans


def with_department_posts(organisation: Organisation, asked: Floats, is_stated: Flags) -> Organisation:
    """The organisation with posts for its departments. Both arrays are [department, period, grade]."""
    assert organisation.departments is not None
    posts = DepartmentPosts(asked, is_stated, _levels(organisation, organisation.departments, asked))
    return replace(
        organisation,
        establishment=replace(organisation.establishment, posts=posts.levels.sum(axis=0)),
        departments=replace(organisation.departments, posts=posts),
    )


def _levels(organisation: Organisation, departments: Departments, asked: Floats) -> Floats:
    """The people as [department, period, grade], if each department fills its own vacancies from the usual sources."""
    reference = ReferencePlans.of(organisation).larger.path
    exit_chances = ratio(reference.exits, reference.people_at_start)
    relative_leaving = relative(departments.leaving, departments.people)
    not_transferred = 1 - departments.sending * departments.receiving.any(axis=0)
    not_demoted = 1 - organisation.usual.demotion_rates.sum(axis=0)
    people = departments.people.astype(float)
    levels = []
    for period, posts in enumerate(asked.swapaxes(0, 1)):
        people = people * np.maximum(1 - exit_chances[period] * relative_leaving, 0)
        # Those who come from elsewhere in the organisation need a vacancy, and so add to no surplus.
        people *= not_transferred * not_demoted
        people += departments.starters[:, period]
        for grade in reversed(range(people.shape[1])):
            vacancies = np.maximum(posts[:, grade] - people[:, grade], 0)
            people -= np.outer(organisation.internal_fill_share[grade] * vacancies, reference.sources[period, grade])
        people = np.where(organisation.is_course, posts, np.maximum(people, posts))
        levels.append(people)
    return np.stack(levels, axis=1)
