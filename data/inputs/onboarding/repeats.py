"""Finding why one person has several rows on a date: shares of one job, or changes in a sequence.

Throughout, `person_dates` has a number for each pair of a person and a date, and `is_repeated` says whether another row
has the same pair. Both are [row].
"""

import numpy as np
import pandas as pd

from data.inputs.onboarding.careers import Careers
from data.inputs.onboarding.readings import Reading, finding
from data.inputs.onboarding.samples import Sample
from data.inputs.people.statuses import NO, YES
from data.inputs.reading.names import comparison_key

NEARLY_ALL = 0.9
SEVERAL_ROWS = "has several rows on one date"
TOLERATED_SHARE = 0.02  # In a history, unexplained repeats up to this share of the rows raise no doubt.


def repeated_rows_finding(sample: Sample, shape: str, careers: Careers) -> Reading:
    """Return the column that explains several rows of one person on one date, or else points against the identifier."""
    is_same_date = careers.date_gaps == 0  # [link]
    if shape == "roster" or not is_same_date.any():
        return finding()
    person_dates = pd.Series(careers.person_codes * (careers.date_count + 1) + careers.date_index)
    is_repeated = person_dates.duplicated(keep=False).to_numpy()
    if shape == "snapshots":
        explanation = _job_shares_finding(sample, person_dates, is_repeated)
    else:
        explanation = _sequence_finding(sample, person_dates, is_repeated)
    if explanation is not None:
        return explanation

    # Repeats are no evidence against an identifier that has a usual header, or where they are exact copies. Other
    # repeats may be two people who share a number or a name.
    is_named_person = careers.person == sample.named_columns.get("person")
    if is_named_person or sample.cells.rows[is_repeated].duplicated(keep=False).all():
        return finding()
    repeated_share = is_same_date.sum() / len(careers.ordered_rows)
    penalty = 8 * repeated_share
    if shape == "snapshots":
        penalty += 1.5
    doubt = ""
    if repeated_share > TOLERATED_SHARE or shape == "snapshots":
        doubt = (
            f'"{careers.person}" {SEVERAL_ROWS}, which count as one person. If they are different people, list '
            "the columns that tell them apart in people.columns.person."
        )
    return finding(-penalty, doubt=doubt)


def _job_shares_finding(sample: Sample, person_dates: pd.Series, is_repeated: np.ndarray) -> Reading | None:
    """Find a column whose values add up to 100, or to 1, for each person on each date."""
    if "fte" in sample.named_columns:
        return None
    for header in sample.unnamed_headers:
        if header not in sample.cells.numbers:
            continue
        totals = sample.cells.numbers[header][is_repeated].groupby(person_dates[is_repeated]).sum()
        if any(np.isclose(totals, whole, rtol=0.015).mean() >= NEARLY_ALL for whole in (1, 100)):
            reason = f'One person\'s rows on a date are taken as shares of one job, as "{header}" adds up to the whole.'
            return finding(0, reason, options={"several_rows": "shares"}, fte=header)
    return None


def _sequence_finding(sample: Sample, person_dates: pd.Series, is_repeated: np.ndarray) -> Reading | None:
    """Find a column that numbers a day's changes, or marks the last of them.

    Changes that are alone in their day all have one value in it, such as 1 or Y. Of several on one day, just one has it.
    """
    if "sequence" in sample.named_columns:
        return finding()
    cells = sample.cells
    numbers_first = sorted(sample.unnamed_headers, key=lambda header: header not in cells.numbers)
    for header in numbers_first:
        values = cells.rows[header]
        lone_values = values[~is_repeated]
        if lone_values.isna().all():
            continue
        value_shares = lone_values.value_counts(normalize=True)
        if value_shares.iloc[0] < NEARLY_ALL:
            continue
        usual = value_shares.index[0]
        usual_rows_per_day = (values == usual)[is_repeated].groupby(person_dates[is_repeated]).sum()
        comes_once_a_day = (usual_rows_per_day == 1).mean() >= NEARLY_ALL
        counts_up = header in cells.numbers and usual in ("0", "1") and cells.numbers[header].min() == int(usual)
        marks_the_last = comparison_key(usual) in YES and set(map(comparison_key, cells.values(header))) <= YES | NO
        if comes_once_a_day and (counts_up or marks_the_last):
            return finding(0, f'Changes on one day are taken in the order of "{header}".', sequence=header)
    return None
