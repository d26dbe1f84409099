"""Finding what shows that someone has left: a date that follows their hire, a code that ends their rows, or both."""

import numpy as np

from data.inputs.onboarding.careers import TODAY, Careers, day_numbers
from data.inputs.onboarding.exit_dates import exit_date_findings, people_drop_out
from data.inputs.onboarding.readings import Reading
from data.inputs.onboarding.samples import Sample
from data.inputs.onboarding.status_codes import status_findings

EXIT_POINTS = 2  # These are given to a reading under which people leave, and taken from one under which nobody does.
MOST_CANDIDATES = 3  # At most this many exit dates are kept, and this many statuses with each.


def exit_findings(sample: Sample, shape: str, careers: Careers, columns: dict[str, str]) -> list[Reading]:
    """Return the likely choices of an exit date and a status. There is always one, though it may show no exit.

    `columns` has the header of each field that is settled so far.
    """
    hired = columns.get("hired") or sample.named_columns.get("hired")
    exit_dates = exit_date_findings(sample, shape, careers, set(columns.values()), hired)
    findings = []
    for exit_date in exit_dates[:MOST_CANDIDATES]:
        end = exit_date.columns.get("left")
        has_exits = _has_exits(shape, careers, end)
        points = EXIT_POINTS if has_exits else -EXIT_POINTS
        if shape == "roster":
            findings.append(exit_date.plus_points(points).plus_points(-_overlap_penalty(careers, end)))
            continue
        statuses = status_findings(sample, shape, careers, has_exits=has_exits)
        if statuses:
            findings += [(exit_date + status).plus_points(EXIT_POINTS) for status in statuses[:MOST_CANDIDATES]]
        else:
            findings.append(exit_date.plus_points(points))
    return findings


def _has_exits(shape: str, careers: Careers, end: str | None) -> bool:
    """Return whether anyone is seen to have left by today, with the column `end` as the exit date and no status."""
    if shape == "snapshots" and people_drop_out(careers):
        return True
    if end not in careers.cells.dates:
        return False
    ends = day_numbers(careers.cells, end)
    latest_end = careers.per_person(ends, "max")
    is_closed_last_row = careers.is_last & ~np.isnan(ends)
    has_closed_last_row = careers.per_person(is_closed_last_row, "max") > 0
    return bool(((latest_end <= TODAY) & has_closed_last_row).any())


def _overlap_penalty(careers: Careers, end: str | None) -> float:
    """Return points against a roster in which one person's spells overlap, as under the wrong identifier or shape."""
    if not len(careers.later):
        return 0
    ends = day_numbers(careers.cells, end) if end in careers.cells.dates else np.full(len(careers.days), np.nan)
    # The comparison is negated so that a spell with no end overlaps the next.
    overlaps = ~(ends[careers.earlier] <= careers.days[careers.later])
    penalty = 12 * overlaps.sum() / len(careers.ordered_rows)
    if overlaps.mean() > 0.5:
        penalty += 1.5
    return penalty
