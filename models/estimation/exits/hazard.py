"""Who is likely to leave: a hazard by grade, length of service and age.

    chance of leaving between two dates = 1 - exp(-years * rate)
    log rate = level[interval] + effect[grade] + f(service) + f[grade](service) + g(age)

An interval is the time between two consecutive dates of the records, and `years` is its length. The curves f and g are
piecewise linear and common to all grades, and f[grade] is one grade's departure from f. `hazard_fit` estimates them.

Where there are job families, each family has an effect and a curve f[family] of its own, and a grade departs only from its
family's effect. So a small grade borrows from its family before it borrows from the whole organisation.

With no hire dates, service is known only for those who joined during the records. Someone with at least s years leaves at the
mean rate of all longer service in a steady workforce, which is 1 / (the years that they have yet to stay). The curve is held
level beyond the longest service seen, so recruits come to leave at the same rate as long-serving people.
"""

from dataclasses import dataclass, replace

import numpy as np

from models.base import Floats, Ints

# The years of service and of age at which the piecewise linear curves may bend.
SERVICE_KNOTS = np.array([0, 0.25, 0.5, 0.75, 1, 1.5, *range(2, 46)], float)
AGE_KNOTS = np.array([16, 20, *range(22, 50, 2), *range(50, 72), 75, 80], float)

SERVICE_GRID = np.arange(0, 45, 0.25)  # the years of service at which the expected stay is worked out

# A rise in the hazard beyond so many years of service, or beyond this age, is called retirement.
LATE_SERVICE = 15
LATE_AGE = 50


@dataclass(frozen=True)
class Hazard:
    """Effects on the log of the yearly rate of leaving. The fields' names are stored in `work.exit_model`."""

    grade: Floats  # Each grade's effect, including the overall level, as [grade].
    unknown_service: Floats  # The effect that replaces the curve where service is unknown, as [grade].
    service: Floats  # The curve by service, as [grade, service knot].
    age: Floats  # The curve by age, as [age knot]. Those of unknown age get 0, which is the average.

    def rate(self, service: Floats, age: Floats) -> Floats:
        """The exits a year for each person at the usual level, as [grade, ...].

        Service and age are in years, and NaN where they are unknown.
        """
        by_grade = []
        for grade_effect, unknown_effect, curve in zip(self.grade, self.unknown_service, self.service, strict=True):
            service_effect = np.where(np.isnan(service), unknown_effect, np.interp(service, SERVICE_KNOTS, curve))
            by_grade.append(service_effect + grade_effect)
        age_effect = np.nan_to_num(np.interp(age, AGE_KNOTS, self.age))
        return np.exp(np.array(by_grade) + age_effect)

    def lower_bound_offset(self, grade: Ints, service: Floats) -> Floats:
        """What to add to the log rate of people whose `service` is only a lower bound, as [row].

        They leave at the rate 1 / e(s) in place of r(s), where e(s) is the expected further stay at service s. It is worked
        out backwards over a grid of step d:

            e(s) = (1 - p) / r(s) + p * e(s + d),    with p = exp(-d * r(s))
        """
        unknown_age = np.full(len(SERVICE_GRID), np.nan)
        rates = self.rate(SERVICE_GRID, unknown_age)  # [grade, grid point]
        step = SERVICE_GRID[1]
        expected_stay = 1 / rates
        for point in reversed(range(len(SERVICE_GRID) - 1)):
            staying = np.exp(-step * rates[:, point])
            expected_stay[:, point] = (1 - staying) / rates[:, point] + staying * expected_stay[:, point + 1]
        nearest_point = np.minimum(np.round(service / step).astype(int), len(SERVICE_GRID) - 1)
        return -np.log(expected_stay * rates)[grade, nearest_point]

    def held_level_after(self, service: float) -> "Hazard":
        """A copy whose curves by service stay level beyond this service. Unknown service is taken to be longer still."""
        capped_knots = np.minimum(SERVICE_KNOTS, service)
        curves = np.array([np.interp(capped_knots, SERVICE_KNOTS, curve) for curve in self.service])
        return replace(self, service=curves, unknown_service=curves[:, -1])

    def without_retirement(self) -> "Hazard":
        """A copy in which neither the curve by service nor the curve by age rises late in a career."""
        return replace(
            self,
            service=_without_late_rise(self.service, SERVICE_KNOTS, LATE_SERVICE),
            age=_without_late_rise(self.age, AGE_KNOTS, LATE_AGE),
        )


def _without_late_rise(curve: Floats, knots: Floats, late: float) -> Floats:
    """The curve, kept from rising beyond `late` above the value that it has there."""
    ceiling = curve[..., knots <= late][..., -1:]
    return np.where(knots > late, np.minimum(curve, ceiling), curve)
