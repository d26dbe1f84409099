"""The synthetic firm's two smaller job families. Some of their starters come from its operations."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from data.example.firm import Firm, snapshots

NO_OUTPUT = (np.nan,) * 3
FAMILIES = (
    Firm(
        grades=("Developer", "Senior developer", "Architect"),
        prefix="T",
        people=100,
        leaving=(0.035, 0.03, 0.02),
        promotion=(0.04, 0.008, 0),
        intake=(0.7, 0.26, 0.04),
        base=(48_000, 66_000, 85_000),
        increment=(250, 280, 300),
        factor=NO_OUTPUT,
    ),
    Firm(
        grades=("Accountant", "Senior accountant"),
        prefix="F",
        people=50,
        leaving=(0.025, 0.02),
        promotion=(0.012, 0),
        intake=(0.85, 0.15),
        base=(42_000, 58_000),
        increment=(180, 220),
        factor=NO_OUTPUT[:2],
    ),
)
EVERYONE = Firm.people + sum(family.people for family in FAMILIES)
FROM_OPERATIONS = 0.25  # of those who start in a family's lowest grade


def families_for(people: int) -> tuple[Firm, list[Firm]]:
    """The operations and the other families of a firm of this size."""
    others = [replace(family, people=max(round(people * family.people / EVERYONE), 1)) for family in FAMILIES]
    return Firm(people=people - sum(family.people for family in others)), others


def support_staff(families: list[Firm], operations: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Their snapshots, to one quarter beyond the last of the `operations`' own, so that there is a next quarter to add."""
    random, leavers = np.random.default_rng([seed, 4]), _leavers(operations)
    frames = []
    for number, family in enumerate(families, 1):
        rows = snapshots(family, seed + number, quarters_ahead=1)
        movers = dict(_movers(rows[rows.grade == family.grades[0]], leavers, random))
        before = operations.drop_duplicates("employee_id").set_index("employee_id").hire_date
        rows["hire_date"] = rows.employee_id.map(movers).map(before).fillna(rows.hire_date)
        frames.append(rows.assign(employee_id=rows.employee_id.map(movers).fillna(rows.employee_id)))
    return pd.concat(frames, ignore_index=True)


def _leavers(operations: pd.DataFrame) -> dict[str, list[str]]:
    """By date, those of the lowest grade who were there on the date before and are no longer."""
    dates, last_seen = sorted(operations.as_of.unique()), operations.drop_duplicates("employee_id", keep="last")
    last_seen = last_seen[last_seen.grade == Firm.grades[0]]
    return {day: last_seen.employee_id[last_seen.as_of == before].tolist() for before, day in pairwise(dates)}


def _movers(
    lowest: pd.DataFrame, leavers: dict[str, list[str]], random: np.random.Generator
) -> Iterator[tuple[str, str]]:
    """Starters' identifiers, each with that of the leaver whom they turn out to be. Those leavers are used up."""
    for starter in lowest.drop_duplicates("employee_id").itertuples():
        if leavers.get(starter.as_of) and random.random() < FROM_OPERATIONS:
            yield starter.employee_id, leavers[starter.as_of].pop(random.integers(len(leavers[starter.as_of])))
