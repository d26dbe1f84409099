"""The likely readings of the people files, each with a score.

A score only ranks the readings. A usual header counts for most, but the values can outweigh it, and they decide alone where
the headers mean nothing.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from data.inputs.onboarding import exits, repeats
from data.inputs.onboarding.careers import TODAY, Careers, day_numbers
from data.inputs.onboarding.headers import USUAL, find, hints_at
from data.inputs.onboarding.readings import Reading, finding
from data.inputs.onboarding.samples import FILE_DATE, Sample
from data.inputs.people.fields import EFFECTIVE
from data.inputs.reading.names import plain

NAMED_PERSON, NAMED_DATE, HINTED = 5, 3, 1  # points for a header
AGREEMENT = 4  # points for the layout under which each person's rows agree best
BEYOND_CHANCE = 12  # the agreement below which the rows could be strangers'
WORKING_AGE = 14 * 365  # days
FULL = 0.95
MOST_CANDIDATES = 6


def readings_of(sample: Sample, person: str | None = None) -> list[Reading]:
    """The best first. `person` is the identifier, if that is settled."""
    cells = sample.cells
    layouts = [
        (shape, careers)
        for header in ([person] if person else _identifiers(sample))
        for date in _ordering_dates(sample, header)
        for careers in [Careers(cells, header, date)]
        for shape in _shapes(sample, careers)
    ]
    layouts = [(shape, careers) for shape, careers in layouts if not _is_pay(sample, careers.person, layouts)]
    best = max([4 * BEYOND_CHANCE, *(_agreement(shape, careers) for shape, careers in layouts)])
    found = []
    for shape, careers in layouts:
        start = Reading(shape, {}) + _person(sample, careers.person) + _time(sample, shape, careers)
        start = start.scored(AGREEMENT * _agreement(shape, careers) / best)
        start += _hire_date(sample, shape, careers) + repeats.explained(sample, shape, careers)
        for way_out in exits.ways_out(sample, shape, careers, start.columns):
            found.append(_completed(sample, _with_rehires(sample, start + way_out)))
    return sorted(found, key=lambda reading: -reading.score)


def _identifiers(sample: Sample) -> list[str]:
    cells = sample.cells

    def could_be_one(header: str) -> bool:
        has_fractions = header in cells.numbers and (cells.numbers[header].dropna() % 1 > 0).mean() > 0.2
        is_full = cells.filled(header) > FULL and cells.distinct(header) > 2
        return is_full and not has_fractions and header not in cells.dates and header != FILE_DATE

    named = [sample.named["person"]] if "person" in sample.named else []
    others = sorted(filter(could_be_one, sample.free), key=lambda header: -_person(sample, header).score)
    return [
        *named,
        *sorted(others, key=lambda header: cells.distinct(header) < math.sqrt(len(cells)))[: MOST_CANDIDATES * 2],
    ]


def _is_pay(sample: Sample, header: str, layouts: list[tuple[str, Careers]]) -> bool:
    """Pay can be as personal as an identifier. But under the true one it often stays the same, and otherwise rises."""
    if header not in sample.cells.numbers or _person(sample, header).score >= 1:
        return False
    values = sample.cells.numbers[header].to_numpy()
    for _, careers in layouts:
        before, after = values[careers.earlier], values[careers.later]
        changes = before != after
        if (
            careers.person != header
            and 4 < changes.sum() < 0.8 * len(changes)
            and (after > 1.01 * before)[changes].mean() > 0.85
        ):
            return True
    return False


def _person(sample: Sample, header: str) -> Reading:
    """An identifier is often of one length, and runs through its numbers with few gaps."""
    cells, values = sample.cells, sample.cells.rows[header].dropna().drop_duplicates()
    digits = values.str.extract(r"(\d{1,15})\D*$")[0].dropna().astype(float)
    is_serial = len(digits) > 1 and np.ptp(digits) < 3 * digits.nunique()
    is_a_code = len(digits) == len(values) and values.str.len().nunique() == 1 and header not in cells.numbers
    if header == sample.named.get("person") or find([header], USUAL["person"]):
        points = 2 * HINTED if plain(header) == "id" else NAMED_PERSON + 0.1 * (header == sample.named.get("person"))
        return finding(points + is_serial, person=header)
    reason = f'"{header}" is taken as the identifier.'
    if values.str.fullmatch(r"\D+").all():
        reason += " It holds names, so namesakes count as one, and a new name as a hire."
    return finding(HINTED * hints_at(header, "person") + max(is_serial, 0.5 * is_a_code), reason, person=header)


def _ordering_dates(sample: Sample, person: str) -> list[str]:
    """The columns that could say when each row holds: a snapshot's date, a change's, or the hire."""
    cells, named = sample.cells, sample.named
    everyone = Careers(cells, person)

    def could_be_one(header: str) -> bool:
        is_dated = ~np.isnan(everyone.for_each_person(day_numbers(cells, header), "min"))
        return (
            bool(is_dated.mean() > FULL) and not _is_a_birth(sample, header) and not hints_at(header, "another event")
        )

    usual = [named[field] for field in ("date", "hired") if named.get(field) in cells.dates]
    return [
        *usual,
        *[header for header in sample.free if header in cells.dates and could_be_one(header)][:MOST_CANDIDATES],
    ]


def _is_a_birth(sample: Sample, header: str) -> bool:
    """Everyone is of working age by the latest date in the table."""
    latest = {
        each: np.nanmax(np.minimum(day_numbers(sample.cells, each), TODAY), initial=0) for each in sample.cells.dates
    }
    return bool(latest[header] < max(latest.values()) - WORKING_AGE)


def _shapes(sample: Sample, careers: Careers) -> Iterator[str]:
    """Those that the rows could have, with this identifier and date."""
    named, date = sample.named, str(careers.date)
    is_named_person = careers.person == named.get("person")
    has_many_people = careers.count >= math.sqrt(len(careers.rows))
    if date == FILE_DATE or date == named.get("date"):
        if careers.dates == 1:
            yield from [] if {"hired", "left"} <= set(named) else ["snapshots"]
        elif is_named_person and not _are_changes(careers, is_effective=bool(find([date], EFFECTIVE))):
            yield "snapshots"
            return
    if _are_snapshots(careers):
        yield "snapshots"
        return
    if date == FILE_DATE or careers.dates < 2:
        yield from ["roster"] if date == named.get("hired") else []
        return
    is_only_date = date == named.get("date") and "hired" not in named
    could_be_changes = is_named_person or (has_many_people and careers.agreement > BEYOND_CHANCE)
    has_changes = (careers.gaps > 0).sum() > (0 if date == named.get("date") else 0.1 * careers.count)
    if (has_changes or is_only_date) and could_be_changes:
        yield "history"
    if date != named.get("date") and (is_named_person or has_many_people):
        yield "roster"


def _are_snapshots(careers: Careers) -> bool:
    """Most people are there on each date, and again on the next. A payroll has a few payments between its runs too."""
    present = pd.DataFrame({"person": careers.people, "day": careers.days}).iloc[careers.rows].drop_duplicates()
    crowds = present.groupby("day").person.transform("size")
    regular = present[(crowds >= 0.1 * crowds.median()) | (crowds.median() < 10)]
    steps = regular.day.rank(method="dense")
    onward = steps.diff()[regular.person.duplicated()]
    if onward.empty or len(regular) < 0.4 * len(careers.rows):
        return False
    staying = (onward == 1).sum() / (steps < steps.max()).sum()
    return bool(crowds.median() >= max(3, 0.1 * careers.count) and staying > 0.3 and (onward == 1).mean() > 0.8)


def _are_changes(careers: Careers, *, is_effective: bool) -> bool:
    """For columns with usual headers. In a history each date concerns a few people."""
    onward, crowd = careers.gaps[careers.gaps > 0], np.median(np.bincount(careers.steps[careers.rows]))
    is_regular = len(onward) and (onward == 1).mean() > 0.9 and (crowd >= 0.2 * careers.count or not is_effective)
    return careers.date != FILE_DATE and not is_regular and (is_effective or len(careers.rows) < 3 * careers.dates)


def _agreement(shape: str, careers: Careers) -> float:
    """In snapshots it also counts that people are seen again on the next date."""
    return careers.agreement + (shape == "snapshots") * float((careers.gaps == 1).sum())


def _time(sample: Sample, shape: str, careers: Careers) -> Reading:
    field, header = "hired" if shape == "roster" else "date", str(careers.date)
    if header == sample.named.get(field):
        return Reading(shape, {field: header}, score=NAMED_DATE)
    if header == FILE_DATE:
        return finding(NAMED_DATE - HINTED, date=header)
    meaning = {"roster": "the hire date", "history": "the day of each change", "snapshots": "the snapshot's date"}[
        shape
    ]
    return Reading(shape, {field: header}) + finding(
        HINTED * hints_at(header, field), f'"{header}" is taken as {meaning}.'
    )


def _hire_date(sample: Sample, shape: str, careers: Careers) -> Reading:
    """Beside another date: one that stays the same for a person, and comes shortly before their first row."""
    if shape == "roster" or sample.named.get("hired", careers.date) != careers.date:
        return finding()
    is_new = careers.is_first & ((careers.steps > 0) | (shape == "history"))
    lateness = {}
    for header in (
        each for each in sample.free if each in sample.cells.dates and each not in (careers.date, FILE_DATE)
    ):
        days = careers.days - day_numbers(sample.cells, header)
        fits = sample.cells.filled(header) > FULL and careers.steadiness(header) > FULL and (days >= 0).mean() > FULL
        if fits and is_new.any() and (usual := np.nanmedian(days[is_new])) < 400:
            lateness[header] = usual
    if not lateness:
        return finding()
    header = min(lateness, key=lateness.__getitem__)
    return finding(0, f'"{header}" is taken as the hire date, as it comes with each person\'s first row.', hired=header)


def _with_rehires(sample: Sample, reading: Reading) -> Reading:
    """For a roster with two hire dates that are mostly the same, and otherwise have an exit between them."""
    cells, hired, left = sample.cells, reading.columns.get("hired"), reading.columns.get("left")
    if reading.shape != "roster" or "rehired" in sample.named or hired not in cells.dates or left not in cells.dates:
        return reading
    ends = day_numbers(cells, str(left))
    for other in (each for each in sample.free if each in cells.dates and each not in (hired, left)):
        for first, latest in ((str(hired), other), (other, str(hired))):
            start, again = day_numbers(cells, first), day_numbers(cells, latest)
            came_back = (start <= ends) & (ends < again)
            is_the_same_otherwise = ((start == again) | np.isnan(again)).mean() > 0.7
            if is_the_same_otherwise and came_back.sum() > max(0.4 * (again > start).sum(), 1):
                reason = (
                    f'"{first}" is taken as the first hire and "{latest}" as the rehire, as exits fall between them.'
                )
                return reading + finding(1, reason, hired=first, rehired=latest)
    return reading


def _completed(sample: Sample, reading: Reading) -> Reading:
    """With the other columns that have usual headers, and with what their cells need."""
    cells, used = sample.cells, set(reading.columns.values())
    columns = {field: header for field, header in sample.named.items() if header not in used} | reading.columns
    options = dict(reading.options)
    columns.pop("service", None)
    if reading.shape != "history":
        columns.pop("sequence", None)
    if reading.shape == "roster" and (as_of := columns.pop("date", None)) in cells.dates and cells.distinct(as_of) == 1:
        options["until"] = str(cells.dates[as_of].days.max().date())
    may_be_empty = [columns[field] for field in ("left", "rehired") if columns.get(field) in cells.dates]
    if words := sorted({word for header in may_be_empty for word in cells.dates[header].placeholders}):
        options["no_date"] = words
    return replace(reading, columns=columns, options=options)
