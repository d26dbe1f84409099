import pytest

from models.base import SolverError, proven


def test_a_bound_above_its_result_is_an_error():
    assert proven(99, 100) == 99 and proven(100 + 1e-8, 100) == 100 and proven(100.5, 100, error=1) == 100
    with pytest.raises(SolverError, match=r"0\.100% above"):
        proven(100.1, 100)
