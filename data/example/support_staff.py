"""The synthetic firm's two smaller job families. Some of their starters come from its operations."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from data.example.firm import Firm, snapshots

# Each family is simulated as a small firm of its own, whose output is not recorded.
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
        factor=(np.nan, np.nan, np.nan),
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
        factor=(np.nan, np.nan),
    ),
)
EVERYONE = Firm.people + sum(family.people for family in FAMILIES)  # the whole firm's size, by default
FROM_OPERATIONS = 0.25  # the share of the starters in a family's lowest grade who transfer from operations


def families_for(people: int) -> tuple[Firm, list[Firm]]:
    """Split a firm of this size into its operations and its support families, in the usual proportions."""
    others = [replace(family, people=max(round(people * family.people / EVERYONE), 1)) for family in FAMILIES]
    return Firm(people=people - sum(family.people for family in others)), others


def support_staff(families: list[Firm], operations: pd.DataFrame, seed: int) -> pd.DataFrame:
    """The snapshots of the support families. They run one quarter beyond those of `operations`, to give a next quarter.

    A transfer is made by giving a starter the identifier and hire date of someone who left operations in the same quarter.
    """
    random = np.random.default_rng([seed, 4])
    leavers = _leavers_by_date(operations)
    hire_dates = operations.drop_duplicates("employee_id").set_index("employee_id").hire_date
    frames = []
    for number, family in enumerate(families, 1):
        rows = snapshots(family, seed + number, quarters_ahead=1)
        transfers = _draw_transfers(rows[rows.grade == family.grades[0]], leavers, random)
        id_in_operations = rows.employee_id.map(transfers)
        rows["hire_date"] = id_in_operations.map(hire_dates).fillna(rows.hire_date)
        frames.append(rows.assign(employee_id=id_in_operations.fillna(rows.employee_id)))
    return pd.concat(frames, ignore_index=True)


def _leavers_by_date(operations: pd.DataFrame) -> dict[str, list[str]]:
    """For each date, the identifiers of those who were last seen on the date before, in the lowest grade."""
    last_rows = operations.drop_duplicates("employee_id", keep="last")
    last_rows = last_rows[last_rows.grade == Firm.grades[0]]
    dates = sorted(operations.as_of.unique())
    return {day: last_rows.employee_id[last_rows.as_of == previous].tolist() for previous, day in pairwise(dates)}


def _draw_transfers(
    lowest_grade: pd.DataFrame, leavers: dict[str, list[str]], random: np.random.Generator
) -> dict[str, str]:
    """Match some starters to leavers from operations, and return each leaver's identifier by the starter's.

    A leaver who is matched is removed from `leavers`, so that nobody transfers twice.
    """
    transfers = {}
    for starter in lowest_grade.drop_duplicates("employee_id").itertuples():
        candidates = leavers.get(starter.as_of)
        if candidates and random.random() < FROM_OPERATIONS:
            transfers[starter.employee_id] = candidates.pop(random.integers(len(candidates)))
    return transfers
