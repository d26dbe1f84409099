"""The hazard as a linear model: where each effect stands in the vector of parameters, and the design matrix."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from models.base import Floats, Ints
from models.estimation.exits.hazard import AGE_KNOTS, SERVICE_KNOTS, Hazard

# The years of service at which a grade's departure from the common curve may bend.
GRADE_KNOTS = np.array([0, 1, 2, 3, 5, 7, 10, 15, 20, 25, 30, 45], float)

TICKS_A_YEAR = 24  # service and age are rounded to ticks of half a month
TICK_LIMIT = 10_000  # more ticks than any age has, so that service and age can share one integer key


@dataclass(frozen=True)
class Layout:
    """Where each effect stands in the vector of parameters."""

    grades: int
    families: tuple[int, ...] = ()  # Each grade's job family. It is empty, or all 0, where there is one ladder.

    @property
    def has_families(self) -> bool:
        return any(self.families)

    @property
    def curve_of(self) -> Ints:
        """Which departure from the common curve by service each grade follows: its family's, or else its own."""
        return np.array(self.families) if self.has_families else np.arange(self.grades)

    @property
    def curves(self) -> int:
        """The number of departures from the common curve by service."""
        return int(self.curve_of.max()) + 1

    @cached_property
    def blocks(self) -> dict[str, slice]:
        """The positions of each kind of parameter."""
        sizes = {
            "level": 1,
            "grade": self.grades,
            "unknown_service": 1 + self.grades,  # one effect for all grades, and then each grade's departure from it
            "service": len(SERVICE_KNOTS),
            "age": len(AGE_KNOTS),
            "grade_service": self.curves * len(GRADE_KNOTS),
            "family": self.curves if self.has_families else 0,
        }
        blocks = {}
        start = 0
        for name, size in sizes.items():
            blocks[name] = slice(start, start + size)
            start += size
        return blocks

    @property
    def size(self) -> int:
        """The number of parameters."""
        return self.blocks["family"].stop

    def hazard_of(self, effects: Floats) -> Hazard:
        """The hazard that a vector of parameters stands for."""
        block = {name: effects[positions] for name, positions in self.blocks.items()}
        departures = block["grade_service"].reshape(self.curves, -1)
        departures_at_knots = np.array([np.interp(SERVICE_KNOTS, GRADE_KNOTS, curve) for curve in departures])
        family_effect = block["family"][self.curve_of] if self.has_families else 0
        return Hazard(
            grade=block["level"] + family_effect + block["grade"],
            unknown_service=block["unknown_service"][0] + block["unknown_service"][1:],
            service=block["service"] + departures_at_knots[self.curve_of],
            age=block["age"],
        )


@dataclass(frozen=True)
class Design:
    """The design matrix of some rows of counts. Rows that are alike to the nearest half month share a cell."""

    cell: Ints  # Each row's cell, as [row].
    matrix: sparse.csr_array  # The log hazard is this times the parameters. It is [cell, parameter].


def build_design(rows: pd.DataFrame, years_later: Floats | float, layout: Layout) -> Design:
    """The design for rows with a `grade`, `service` and `age`, as their people are so many years after the row's date."""
    service_ticks = _ticks(rows.service.to_numpy(float) + years_later)
    age_ticks = _ticks(rows.age.to_numpy(float) + years_later)
    row_keys = ((service_ticks + 1) * TICK_LIMIT + (age_ticks + 1)) * layout.grades + rows.grade.to_numpy(int)
    cell, cell_keys = pd.factorize(row_keys, sort=True)

    career_keys, cell_grade = np.divmod(cell_keys, layout.grades)
    cell_service = career_keys // TICK_LIMIT - 1
    cell_age = career_keys % TICK_LIMIT - 1
    entries = _entries(cell_grade, cell_service, cell_age, layout)

    cells = np.tile(np.arange(len(cell_keys)), len(entries))
    parameters = np.concatenate([parameter for parameter, _ in entries])
    values = np.concatenate([value for _, value in entries])
    return Design(cell, sparse.csr_array((values, (cells, parameters)), (len(cell_keys), layout.size)))


def _ticks(years: Floats) -> Ints:
    """Years as whole half months, or -1 where they are unknown."""
    return np.nan_to_num(np.round(years * TICKS_A_YEAR), nan=-1).astype(np.int64)


def _entries(grade: Ints, service_ticks: Ints, age_ticks: Ints, layout: Layout) -> list[tuple[Ints, Floats]]:
    """The design matrix's entries. Each item gives every cell one parameter's position and its coefficient."""
    start = {name: positions.start for name, positions in layout.blocks.items()}
    ones = np.ones(len(grade))
    curve = layout.curve_of[grade]

    entries = [(np.full_like(grade, start["level"]), ones), (start["grade"] + grade, ones)]
    if layout.has_families:
        entries.append((start["family"] + curve, ones))

    service_is_unknown = (service_ticks < 0).astype(float)
    entries.append((np.full_like(grade, start["unknown_service"]), service_is_unknown))
    entries.append((start["unknown_service"] + 1 + grade, service_is_unknown))

    entries += _curve_entries(start["service"], service_ticks, SERVICE_KNOTS)
    entries += _curve_entries(start["age"], age_ticks, AGE_KNOTS)
    entries += _curve_entries(start["grade_service"] + curve * len(GRADE_KNOTS), service_ticks, GRADE_KNOTS)
    return entries


def _curve_entries(start: Ints | int, ticks: Ints, knots: Floats) -> list[tuple[Ints, Floats]]:
    """The weights on the knots on either side of each value, for the curve whose parameters begin at `start`."""
    is_known = ticks >= 0
    position = np.interp(ticks / TICKS_A_YEAR, knots, np.arange(len(knots)))
    left = np.minimum(position.astype(int), len(knots) - 2)
    return [
        (start + left, np.where(is_known, left + 1 - position, 0.0)),
        (start + left + 1, np.where(is_known, position - left, 0.0)),
    ]
