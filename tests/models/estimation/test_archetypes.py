import numpy as np
import pandas as pd

from models.estimation.archetypes import find_archetypes


def test_archetypes_separate_plainly_different_jobs():
    traits = pd.DataFrame({"site": ["field"] * 3 + ["office"] * 3, "travel": [60.0, 70, 65, 2, 0, 5]})
    found = list(find_archetypes(traits, np.ones(6), 2, 0))
    assert len(set(found[:3])) == len(set(found[3:])) == 1 and found[0] != found[3]
