"""Gans and Zhou's Tables 1 and 2, and the reference cases."""

import numpy as np
import pytest

from models.hiring import solve
from tests.cases.gans_zhou import INSTANCES, TRAINEE_WAGE, call_centre, excess_of_scalable
from tests.support import check_reference_case
from tests.tiers import cases

# By overtime share, then outsourcing cost: the optimum in thousands, and the LP policy's excess in percent.
LEAD_TIME = {
    0.3: {1: (154.6, 2.4), 10: (157.4, 1.1), 20: (159.4, 0.5), 50: (163.3, 0.0), 100: (167.5, 0.6)},
    0.2: {1: (154.9, 2.2), 10: (161.9, 0.0), 20: (165.7, 0.0), 50: (172.1, 3.1), 100: (177.7, 10.8)},
    0.1: {1: (156.1, 1.7), 10: (170.6, 1.7), 20: (176.5, 7.6), 50: (185.0, 29.2), 100: (191.9, 67.4)},
}
# Hiring, wages and operating cost in thousands under the optimum; then the LP policy's operating cost.
TABLE_2 = {
    (0.3, 1): (14.6, 128.2, 11.9, 4.5),
    (0.3, 20): (15.1, 133.2, 11.0, 6.5),
    (0.3, 100): (16.3, 143.0, 8.1, 14.8),
    (0.2, 1): (14.6, 128.2, 12.2, 4.6),
    (0.2, 20): (15.8, 138.5, 11.4, 12.0),
    (0.2, 100): (17.2, 150.9, 9.6, 43.3),
    (0.1, 1): (14.6, 128.2, 13.4, 5.0),
    (0.1, 20): (16.9, 148.3, 11.4, 36.2),
    (0.1, 100): (18.6, 163.1, 10.2, 167.4),
}


@pytest.mark.parametrize("name", ["speedup_40", "lead_time", "staff_250", "staff_2500"])
def test_reference_cases(name):
    result = check_reference_case(f"hiring/{name}.yaml")
    assert 0.995 * result["cost"] < result["lower_bound"]


@pytest.mark.parametrize(("learning", "overtime", "outsourcing"), cases(INSTANCES, quick=INSTANCES[::4]))
def test_table_1(learning, overtime, outsourcing):
    if learning == "lead time":
        printed, tolerance = LEAD_TIME[overtime][outsourcing], 0.35
    elif learning == "speed-up 40%":
        printed, tolerance = (140.6, 0.4), 0.06
    else:
        printed, tolerance = (141.0, 0.9 if (overtime, outsourcing) == (0.1, 100) else 0.8), 0.06
    result = solve(call_centre(learning, overtime, outsourcing))
    excess = 100 * (result.lp_costs.total / result.costs.total - 1)
    assert (result.costs.total / 1000, excess) == pytest.approx(printed, abs=tolerance)
    assert result.headcount_costs.total >= result.lower_bound


@pytest.mark.parametrize(("overtime", "outsourcing"), TABLE_2)
def test_table_2(overtime, outsourcing):
    def as_booked(costs):
        trainees = costs.hiring / 1000 * TRAINEE_WAGE
        return np.array([costs.hiring + trainees, costs.wages - trainees, costs.overtime + costs.outsourcing]) / 1000

    result, printed = solve(call_centre("lead time", overtime, outsourcing)), TABLE_2[overtime, outsourcing]
    assert as_booked(result.costs) == pytest.approx(printed[:3], abs=0.4)
    assert as_booked(result.lp_costs) == pytest.approx((15.7, 138.0, printed[3]), abs=0.4)


@pytest.mark.parametrize(("learning", "overtime", "outsourcing"), cases(INSTANCES, quick=[("lead time", 0.1, 100)]))
def test_the_scalable_policy_is_near_the_optimum(learning, overtime, outsourcing):
    assert -1e-6 < excess_of_scalable(call_centre(learning, overtime, outsourcing)) < 0.005
