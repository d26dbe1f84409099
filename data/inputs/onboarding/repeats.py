"""Finding why one person has several rows on a date: shares of one job, or changes in a sequence."""

import numpy as np
import pandas as pd

from data.inputs.onboarding.careers import Careers
from data.inputs.onboarding.readings import Reading, finding
from data.inputs.onboarding.samples import Sample
from data.inputs.people.statuses import NO, YES
from data.inputs.reading.names import plain

NEARLY_ALL = 0.9
SEVERAL_ROWS = "has several rows on one date"
FEW = 0.02  # of the rows


def explained(sample: Sample, shape: str, careers: Careers) -> Reading:
    is_repeat = careers.gaps == 0
    if shape == "roster" or not is_repeat.any():
        return finding()
    groups = pd.Series(careers.people * (careers.dates + 1) + careers.steps)
    several = groups.duplicated(keep=False).to_numpy()
    if found := (_shares if shape == "snapshots" else _sequence)(sample, groups, several):
        return found
    # The rows of one person have a good deal in common. Those of two people who share a number or a name have not.
    share = is_repeat.sum() / len(careers.rows)
    if careers.person == sample.named.get("person") or sample.cells.rows[several].duplicated(keep=False).all():
        return finding()
    doubt = (
        f'"{careers.person}" {SEVERAL_ROWS}, which count as one person. If they are different people, list '
        "the columns that tell them apart in people.columns.person."
    )
    return finding(
        -1.5 * (shape == "snapshots") - 8 * share, doubt=doubt if share > FEW or shape == "snapshots" else ""
    )


def _shares(sample: Sample, groups: pd.Series, several: np.ndarray) -> Reading | None:
    """A column whose values come to 100, or to 1, for each person on each date."""
    if "fte" in sample.named:
        return None
    for header in (each for each in sample.free if each in sample.cells.numbers):
        totals = sample.cells.numbers[header][several].groupby(groups[several]).sum()
        if any(np.isclose(totals, whole, rtol=0.015).mean() >= NEARLY_ALL for whole in (1, 100)):
            reason = f'One person\'s rows on a date are taken as shares of one job, as "{header}" adds up to the whole.'
            return finding(0, reason, options={"several_rows": "shares"}, fte=header)
    return None


def _sequence(sample: Sample, groups: pd.Series, several: np.ndarray) -> Reading | None:
    """A column that counts a day's changes, or marks the last. A change that is alone in its day has the usual value."""
    if "sequence" in sample.named:
        return finding()
    cells = sample.cells
    for header in sorted(sample.free, key=lambda header: header not in cells.numbers):
        values = cells.rows[header]
        if (
            values[~several].isna().all()
            or (alone := values[~several].value_counts(normalize=True)).iloc[0] < NEARLY_ALL
        ):
            continue
        usual = alone.index[0]
        has_it_once = ((values == usual)[several].groupby(groups[several]).sum() == 1).mean() >= NEARLY_ALL
        counts_up = header in cells.numbers and usual in ("0", "1") and cells.numbers[header].min() == int(usual)
        marks_the_last = plain(usual) in YES and set(map(plain, cells.values(header))) <= YES | NO
        if has_it_once and (counts_up or marks_the_last):
            return finding(0, f'Changes on one day are taken in the order of "{header}".', sequence=header)
    return None
