"""Pay as a base plus a premium for each skill, so that types of worker nobody belongs to yet have a wage too."""

import numpy as np
from scipy.optimize import nnls

from models.base import Flags, Floats, Ints

SHRINK = 1.0  # a premium is drawn towards zero as if by this many people


def skill_wages(holds: Flags, paid: Floats, pay: Floats) -> Floats:
    """[base, then skill] by non-negative least squares, from holds[group, skill], the people paid and their total pay."""
    weights = np.sqrt(paid)[:, None]
    design = np.vstack(
        [weights * np.column_stack([np.ones(len(paid)), holds]), np.sqrt(SHRINK) * np.eye(holds.shape[1] + 1)[1:]]
    )
    return nnls(design, np.pad(pay / np.maximum(weights[:, 0], 1), (0, holds.shape[1])))[0]


def known_behind(holds: Flags, paid: Floats) -> Ints:
    """[base, then skill] people behind each figure: one over the most that one person's pay moves it.

    A premium compares those who hold a skill with those who do not, so it is as revealing as the smaller side.
    """
    design = np.column_stack([np.ones(len(paid)), holds])
    each_person = np.abs(np.linalg.pinv(design.T @ (paid[:, None] * design)) @ design.T)[:, paid > 0]
    return np.clip(1 / np.maximum(each_person.max(axis=1), 1e-12) + 1e-6, 1, np.maximum(paid @ design, 1)).astype(int)
