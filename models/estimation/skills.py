"""Pay as a base plus a premium for each skill, so that types of worker nobody belongs to yet have a wage too.

A group is the people who hold one set of skills. `holds[group, skill]` says which, and `paid[group]` counts those whose pay is
recorded.
"""

import numpy as np
from scipy.optimize import nnls

from models.base import Flags, Floats, Ints

SHRINKAGE = 1.0  # a premium is drawn towards zero as if by this many people


def skill_wages(holds: Flags, paid: Floats, pay: Floats) -> Floats:
    """The base and then each skill's premium, from each group's total `pay`, by non-negative least squares.

    It minimises the sum over groups of paid * (mean pay - base - premiums held)^2, plus SHRINKAGE * the sum of premium^2.
    """
    skills = holds.shape[1]
    weights = np.sqrt(paid)
    group_rows = weights[:, None] * _design(holds)
    group_targets = pay / np.maximum(weights, 1)  # the weight times the mean pay
    shrinkage_rows = np.sqrt(SHRINKAGE) * np.eye(skills + 1)[1:]
    wages, _ = nnls(np.vstack([group_rows, shrinkage_rows]), np.pad(group_targets, (0, skills)))
    return wages


def people_behind_wages(holds: Flags, paid: Floats) -> Ints:
    """The people behind the base and then behind each premium: one over the most that one person's pay moves the figure.

    A premium compares those who hold a skill with those who do not, so it is as revealing as the smaller side.
    """
    design = _design(holds)
    influence = np.abs(np.linalg.pinv(design.T @ (paid[:, None] * design)) @ design.T)  # [figure, group]
    largest_influence = influence[:, paid > 0].max(axis=1)
    holders = np.maximum(paid @ design, 1)
    return np.clip(1 / np.maximum(largest_influence, 1e-12) + 1e-6, 1, holders).astype(int)


def _design(holds: Flags) -> Floats:
    """The design matrix, as [group, the base and then each skill]."""
    return np.column_stack([np.ones(len(holds)), holds])
