"""The likely readings of the people files, each with a score.

A layout is a choice of identifier, ordering date and shape. Each layout gives one reading for every likely way of
telling who has left.

A score only ranks the readings. A usual header counts for most, but the values can outweigh it, and they decide alone where
the headers mean nothing.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from data.inputs.onboarding.careers import TODAY, Careers, day_numbers
from data.inputs.onboarding.exits import exit_findings
from data.inputs.onboarding.headers import HINT_POINTS, hint_points, hints_at
from data.inputs.onboarding.identifiers import identifier_candidates, identifier_finding, is_pay
from data.inputs.onboarding.readings import Reading, finding
from data.inputs.onboarding.repeats import repeated_rows_finding
from data.inputs.onboarding.samples import FILE_DATE, Sample
from data.inputs.onboarding.shapes import CHANCE_AGREEMENT, possible_shapes
from data.inputs.reading.cells import Cells

NAMED_DATE_POINTS = 3  # These are for a date that has a usual header.
AGREEMENT_POINTS = 4  # These are for the layout under which each person's rows agree best. Others get a share.
WORKING_AGE_DAYS = 14 * 365
NEARLY_ALL = 0.95
MOST_DATE_CANDIDATES = 6
DATE_MEANINGS = {"roster": "the hire date", "history": "the day of each change", "snapshots": "the snapshot's date"}


class Layout(NamedTuple):
    """A shape, with the rows arranged by one choice of identifier and date."""

    shape: str
    careers: Careers

    @property
    def agreement(self) -> float:
        """How well each person's rows agree. In snapshots it also counts that people are seen again on the next date."""
        if self.shape == "snapshots":
            return self.careers.agreement + float((self.careers.date_gaps == 1).sum())
        return self.careers.agreement


def readings_of(sample: Sample, person: str | None = None) -> list[Reading]:
    """Return the likely readings, the best first. `person` is the identifier's header, if that is settled."""
    layouts = _possible_layouts(sample, person)
    # The floor keeps a layout from earning all the points where none agrees much better than by chance.
    best_agreement = max([4 * CHANCE_AGREEMENT, *(layout.agreement for layout in layouts)])
    readings = []
    for layout in layouts:
        shape, careers = layout
        base = Reading(shape, {}) + identifier_finding(sample, careers.person)
        base += _ordering_date_finding(sample, shape, careers)
        base = base.plus_points(AGREEMENT_POINTS * layout.agreement / best_agreement)
        base += _hire_date_finding(sample, shape, careers) + repeated_rows_finding(sample, shape, careers)
        for exit_finding in exit_findings(sample, shape, careers, base.columns):
            reading = _with_rehires(sample, base + exit_finding)
            readings.append(_with_named_columns(sample, reading))
    return sorted(readings, key=lambda reading: -reading.score)


def _possible_layouts(sample: Sample, person: str | None) -> list[Layout]:
    identifiers = [person] if person else identifier_candidates(sample)
    layouts = []
    for identifier in identifiers:
        for date in _ordering_dates(sample, identifier):
            careers = Careers(sample.cells, identifier, date)
            layouts += [Layout(shape, careers) for shape in possible_shapes(sample, careers)]
    all_careers = [layout.careers for layout in layouts]
    return [layout for layout in layouts if not is_pay(sample, layout.careers.person, all_careers)]


def _ordering_dates(sample: Sample, person: str) -> list[str]:
    """Return the columns that could say when each row holds: a snapshot's date, a change's date, or the hire date."""
    cells = sample.cells
    named = sample.named_columns
    by_person = Careers(cells, person)

    def could_order_rows(header: str) -> bool:
        person_has_date = ~np.isnan(by_person.per_person(day_numbers(cells, header), "min"))
        is_nearly_full = bool(person_has_date.mean() > NEARLY_ALL)
        return is_nearly_full and not _is_a_birth_date(cells, header) and not hints_at(header, "another event")

    named_dates = [named[field] for field in ("date", "hired") if named.get(field) in cells.dates]
    other_dates = [header for header in sample.unnamed_headers if header in cells.dates and could_order_rows(header)]
    return named_dates + other_dates[:MOST_DATE_CANDIDATES]


def _is_a_birth_date(cells: Cells, header: str) -> bool:
    """Return whether everyone born on these dates would be of working age by the latest date in the table."""
    latest_days = {}
    for date_header in cells.dates:
        days_up_to_today = np.minimum(day_numbers(cells, date_header), TODAY)
        latest_days[date_header] = np.nanmax(days_up_to_today, initial=0)
    return bool(latest_days[header] < max(latest_days.values()) - WORKING_AGE_DAYS)


def _ordering_date_finding(sample: Sample, shape: str, careers: Careers) -> Reading:
    """Take the ordering date as the hire date of a roster or the date of any other shape, and score its header."""
    field = "hired" if shape == "roster" else "date"
    header = str(careers.date)
    if header == sample.named_columns.get(field):
        return Reading(shape, {field: header}, score=NAMED_DATE_POINTS)
    if header == FILE_DATE:
        return finding(NAMED_DATE_POINTS - HINT_POINTS, date=header)
    reason = f'"{header}" is taken as {DATE_MEANINGS[shape]}.'
    return Reading(shape, {field: header}, score=hint_points(header, field), reasons=(reason,))


def _hire_date_finding(sample: Sample, shape: str, careers: Careers) -> Reading:
    """Find the hire date in snapshots or a history, where no usual header gives it.

    It stays the same for a person, and comes shortly before their first row.
    """
    cells = sample.cells
    has_named_hire_date = sample.named_columns.get("hired", careers.date) != careers.date
    if shape == "roster" or has_named_hire_date:
        return finding()
    is_starter = careers.is_first
    if shape != "history":  # Those in the first snapshot may have been hired long before it.
        is_starter = is_starter & (careers.date_index > 0)

    usual_days_before = {}
    for header in sample.unnamed_headers:
        if header not in cells.dates or header in (careers.date, FILE_DATE):
            continue
        days_before = careers.days - day_numbers(cells, header)
        could_be_hire_date = (
            cells.filled(header) > NEARLY_ALL
            and careers.steadiness(header) > NEARLY_ALL
            and (days_before >= 0).mean() > NEARLY_ALL
        )
        if could_be_hire_date and is_starter.any():
            median_days = np.nanmedian(days_before[is_starter])
            if median_days < 400:
                usual_days_before[header] = median_days
    if not usual_days_before:
        return finding()
    header = min(usual_days_before, key=lambda header: usual_days_before[header])
    return finding(0, f'"{header}" is taken as the hire date, as it comes with each person\'s first row.', hired=header)


def _with_rehires(sample: Sample, reading: Reading) -> Reading:
    """Add a rehire date to a roster with two hire dates that are mostly the same, and otherwise have an exit between."""
    cells = sample.cells
    hired = reading.columns.get("hired")
    left = reading.columns.get("left")
    if reading.shape != "roster" or "rehired" in sample.named_columns:
        return reading
    if hired not in cells.dates or left not in cells.dates:
        return reading
    for other in sample.unnamed_headers:
        if other not in cells.dates or other in (hired, left):
            continue
        for first, latest in ((hired, other), (other, hired)):
            if _are_hire_and_rehire(cells, first, latest, left):
                reason = (
                    f'"{first}" is taken as the first hire and "{latest}" as the rehire, as exits fall between them.'
                )
                return reading + finding(1, reason, hired=first, rehired=latest)
    return reading


def _are_hire_and_rehire(cells: Cells, first: str, latest: str, left: str) -> bool:
    hires = day_numbers(cells, first)
    rehires = day_numbers(cells, latest)
    exits = day_numbers(cells, left)
    came_back = (hires <= exits) & (exits < rehires)
    are_mostly_the_same = ((hires == rehires) | np.isnan(rehires)).mean() > 0.7
    return bool(are_mostly_the_same and came_back.sum() > max(0.4 * (rehires > hires).sum(), 1))


def _with_named_columns(sample: Sample, reading: Reading) -> Reading:
    """Add the other columns that have usual headers and suit the shape, and the options that the dates call for."""
    cells = sample.cells
    used_headers = set(reading.columns.values())
    unused_named = {field: header for field, header in sample.named_columns.items() if header not in used_headers}
    columns = unused_named | reading.columns
    options = dict(reading.options)
    columns.pop("service", None)
    if reading.shape != "history":
        columns.pop("sequence", None)
    if reading.shape == "roster":
        # A roster has no field `date`. A column with one date on every row gives the day of the export.
        as_of = columns.pop("date", None)
        if as_of in cells.dates and cells.distinct(as_of) == 1:
            options["until"] = str(cells.dates[as_of].days.max().date())

    optional_dates = [columns[field] for field in ("left", "rehired") if columns.get(field) in cells.dates]
    words_for_no_date = {word for header in optional_dates for word in cells.dates[header].placeholders}
    if words_for_no_date:
        options["no_date"] = sorted(words_for_no_date)
    return replace(reading, columns=columns, options=options)
