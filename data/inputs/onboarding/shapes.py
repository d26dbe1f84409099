"""Telling whether the rows could be snapshots, a history or a roster, under one choice of identifier and date."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from data.inputs.onboarding.careers import Careers
from data.inputs.onboarding.headers import find_header
from data.inputs.onboarding.samples import FILE_DATE, Sample
from data.inputs.people.fields import EFFECTIVE

CHANCE_AGREEMENT = 12  # Up to this value of `Careers.agreement`, linked rows could belong to strangers.


def possible_shapes(sample: Sample, careers: Careers) -> Iterator[str]:
    """Yield the shapes that the rows could have, with the identifier and date of `careers`."""
    named = sample.named_columns
    date = str(careers.date)
    is_named_date = date == named.get("date")
    is_named_person = careers.person == named.get("person")

    if date == FILE_DATE or is_named_date:
        if careers.date_count == 1:
            # With a hire date and an exit date, the rows are a roster that gives the day of its export.
            if not {"hired", "left"} <= set(named):
                yield "snapshots"
        elif is_named_person and not _look_like_changes(careers):
            yield "snapshots"
            return
    if _look_like_snapshots(careers):
        yield "snapshots"
        return
    if date == FILE_DATE or careers.date_count < 2:
        if date == named.get("hired"):
            yield "roster"
        return

    has_many_people = careers.person_count >= math.sqrt(len(careers.ordered_rows))
    could_be_people = is_named_person or (has_many_people and careers.agreement > CHANCE_AGREEMENT)
    changes_needed = 0 if is_named_date else 0.1 * careers.person_count
    has_changes = (careers.date_gaps > 0).sum() > changes_needed
    is_only_date = is_named_date and "hired" not in named
    if (has_changes or is_only_date) and could_be_people:
        yield "history"
    if not is_named_date and (is_named_person or has_many_people):
        yield "roster"


def _look_like_snapshots(careers: Careers) -> bool:
    """Return whether most people are there on each date, and again on the next.

    A payroll also has a few payments between its runs, so dates with very few people are left out.
    """
    rows = pd.DataFrame({"person": careers.person_codes, "day": careers.days})
    present = rows.iloc[careers.ordered_rows].drop_duplicates()
    people_on_date = present.groupby("day").person.transform("size")
    usual_people = people_on_date.median()
    regular = present[(people_on_date >= 0.1 * usual_people) | (usual_people < 10)]

    date_rank = regular.day.rank(method="dense")
    date_gaps = date_rank.diff()[regular.person.duplicated()]  # These are between each person's consecutive rows.
    if date_gaps.empty or len(regular) < 0.4 * len(careers.ordered_rows):
        return False
    is_on_next_date = date_gaps == 1
    share_staying = is_on_next_date.sum() / (date_rank < date_rank.max()).sum()
    has_full_dates = usual_people >= max(3, 0.1 * careers.person_count)
    return bool(has_full_dates and share_staying > 0.3 and is_on_next_date.mean() > 0.8)


def _look_like_changes(careers: Careers) -> bool:
    """Return whether rows with usual headers are a history, in which each date concerns only a few people."""
    is_effective_date = bool(find_header([str(careers.date)], EFFECTIVE))
    date_gaps = careers.date_gaps[careers.date_gaps > 0]
    usual_rows_on_date = np.median(np.bincount(careers.date_index[careers.ordered_rows]))
    skips_few_dates = len(date_gaps) > 0 and (date_gaps == 1).mean() > 0.9
    has_full_dates = usual_rows_on_date >= 0.2 * careers.person_count
    is_regular = skips_few_dates and (has_full_dates or not is_effective_date)
    if careers.date == FILE_DATE or is_regular:
        return False
    return is_effective_date or len(careers.ordered_rows) < 3 * careers.date_count
