import numpy as np
import pytest

from models.estimation.skills import skill_wages


def test_skill_premiums_are_recovered():
    holds, paid = np.array([[1, 0], [0, 1], [1, 1]]), np.array([900.0, 800, 700])
    assert skill_wages(holds, paid, paid * (100 + holds @ [10, 30])) == pytest.approx([100, 10, 30], abs=0.3)
