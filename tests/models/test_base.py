import pytest

from models.base import SolverError, checked_lower_bound


def test_a_bound_above_its_result_is_an_error():
    assert (
        checked_lower_bound(99, 100) == 99
        and checked_lower_bound(100 + 1e-8, 100) == 100
        and checked_lower_bound(100.5, 100, error=1) == 100
    )
    with pytest.raises(SolverError, match=r"0\.100% above"):
        checked_lower_bound(100.1, 100)
