"""Pay as a base plus a premium for each skill, so that types of worker nobody belongs to yet have a wage too."""

import numpy as np
from scipy.optimize import nnls

from models.base import Flags, Floats

SHRINK = 1.0  # a premium is drawn towards zero as if by this many people


def skill_wages(holds: Flags, paid: Floats, pay: Floats) -> Floats:
    """[base, then skill] by non-negative least squares, from holds[group, skill], the people paid and their total pay."""
    weights = np.sqrt(paid)[:, None]
    design = np.vstack(
        [weights * np.column_stack([np.ones(len(paid)), holds]), np.sqrt(SHRINK) * np.eye(holds.shape[1] + 1)[1:]]
    )
    return nnls(design, np.pad(pay / np.maximum(weights[:, 0], 1), (0, holds.shape[1])))[0]
