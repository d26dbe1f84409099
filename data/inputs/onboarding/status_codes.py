"""Finding the status column, and which of its codes mean that someone has gone."""

from dataclasses import dataclass

import numpy as np

from data.errors import listing
from data.inputs.onboarding.careers import MOST_CODES, Careers
from data.inputs.onboarding.headers import hint_points, hints_at
from data.inputs.onboarding.readings import Reading, finding
from data.inputs.onboarding.samples import FILE_DATE, Sample
from data.inputs.people.statuses import usual_statuses
from data.inputs.reading.cells import Cells
from data.inputs.reading.names import comparison_key

LARGEST_CODE = 100  # A column of numbers with a larger median holds amounts, and not codes.


@dataclass(frozen=True)
class Code:
    """One value of a column, and where in people's rows it comes."""

    label: str
    ends_careers: bool  # Whether nothing follows it, and nobody starts with it.
    by_chance: float  # The chance that so many rows would all be their person's last, if the code meant nothing.


@dataclass(frozen=True)
class StatusColumn:
    """A column in which some codes seem to mean gone."""

    finding: Reading
    gone_rows: int  # The number of rows that have those codes.


def status_findings(sample: Sample, shape: str, careers: Careers, *, has_exits: bool) -> list[Reading]:
    """Return a finding for each column in which some codes mean gone, the best first.

    `has_exits` says whether people are seen to leave without any status.
    """
    named_status = sample.named_columns.get("status")
    headers = [named_status, *sample.unnamed_headers] if named_status else sample.unnamed_headers
    columns = []
    for header in headers:
        if _holds_codes(sample.cells, header) and header not in (careers.person, FILE_DATE):
            column = _judge_as_status(careers, header, shape, is_named=header == named_status, has_exits=has_exits)
            if column is not None:
                columns.append(column)
    if not columns:
        return []

    # A column loses up to 3 points for marking fewer rows as gone than another does.
    most_gone_rows = max(1, *(column.gone_rows for column in columns))
    findings = [column.finding.plus_points(3 * (column.gone_rows / most_gone_rows - 1)) for column in columns]
    # The points only choose among the columns, so the best is brought to zero.
    best_score = max(reading.score for reading in findings)
    findings = [reading.plus_points(-best_score) for reading in findings]
    return sorted(findings, key=lambda reading: -reading.score)


def _holds_codes(cells: Cells, header: str) -> bool:
    is_an_amount = header in cells.numbers and cells.numbers[header].median() > LARGEST_CODE
    return 0 < cells.distinct(header) <= MOST_CODES and header not in cells.dates and not is_an_amount


def _judge_as_status(
    careers: Careers, header: str, shape: str, *, is_named: bool, has_exits: bool
) -> StatusColumn | None:
    """Judge which codes of a column mean gone. The usual words decide, and then the place of a code in people's rows."""
    keeps_leavers = shape == "snapshots" and not has_exits
    codes = _codes_where_leavers_stay(careers, header) if keeps_leavers else _codes(careers, header, shape)
    meanings = usual_statuses([comparison_key(code.label) for code in codes], header)
    gone_by_word = []
    gone_by_place = []
    for code in codes:
        meaning = meanings[comparison_key(code.label)]
        if meaning.sure and meaning.gone:
            gone_by_word.append(code)
        elif not meaning.sure and code.ends_careers:
            gone_by_place.append(code)

    # The place of a code needs stronger evidence where the header does not suggest a status.
    has_status_header = is_named or hints_at(header, "status")
    greatest_chance = 0.2 if has_status_header else 0.002
    is_beyond_chance = np.prod([code.by_chance for code in gone_by_place]) < greatest_chance
    if not is_beyond_chance or (has_exits and shape == "history" and not has_status_header):
        gone_by_place = []

    gone = [code.label for code in codes if code in gone_by_word or code in gone_by_place]
    is_gone = careers.cells.rows[header].isin(gone).to_numpy()
    if not gone or is_gone.all():
        return None
    gone_rows = int(is_gone.sum())

    points = hint_points(header, "status")
    if is_named:
        points += 2
    if gone_by_word:
        points += 0.5
    points -= 0.01 * len(codes)

    if not gone_by_place:
        reason = "" if is_named else f'"{header}" is taken as the status, as it holds {listing(gone)}.'
        return StatusColumn(finding(points, reason, status=header), gone_rows)

    reason = f'"{header}" is taken as the status, with {listing(gone)} as gone, as nothing follows that.'
    unsure = [code.label for code in gone_by_place if code.by_chance > 0.1]
    doubt = ""
    if unsure:
        doubt = (
            f'Too few rows have {listing(unsure)} under "{header}" to be sure that it means gone. See people.statuses.'
        )
    in_post = [code.label for code in codes if code.label not in gone]
    options = {"statuses": {"in_post": in_post, "gone": gone}}
    return StatusColumn(finding(points, reason, doubt, options, status=header), gone_rows)


def _codes(careers: Careers, header: str, shape: str) -> list[Code]:
    """Describe each code of a column, for a table in which a leaver's rows stop."""
    # Only a row that follows another and could itself be followed is evidence. In snapshots, everyone's rows end on the
    # last date.
    is_evidence = ~careers.is_first
    if shape != "history":
        is_evidence &= careers.date_index < careers.date_count - 1
    has_several_dates = ~(careers.is_first & careers.is_last)

    codes = []
    for label in careers.cells.values(header):
        has_code = _rows_with(careers.cells, header, label)
        is_evidence_with_code = has_code & is_evidence
        has_other_code = ~has_code & ~np.isnan(careers.days)

        starts_careers = (has_code & careers.is_first & has_several_dates).sum() > 0.1 * has_code.sum()
        comes_last = is_evidence_with_code.any() and careers.is_last[is_evidence_with_code].mean() >= 0.9
        ends_careers = comes_last and not starts_careers and not _comes_with_a_rise(careers, header, has_code)

        usual_share_last = 1.0
        if has_other_code.any() and is_evidence_with_code.any():
            is_comparable = is_evidence if shape == "snapshots" else has_other_code
            usual_share_last = careers.is_last[is_comparable].mean()
        by_chance = max(usual_share_last, 0.05) ** is_evidence_with_code.sum()
        codes.append(Code(label, bool(ends_careers), float(by_chance)))
    return codes


def _codes_where_leavers_stay(careers: Careers, header: str) -> list[Code]:
    """Describe each code of a column, for snapshots that nobody drops out of. A leaver keeps their code on later dates."""
    codes = []
    for label in careers.cells.values(header):
        has_code = _rows_with(careers.cells, header, label)
        has_code_before = has_code[careers.earlier]
        has_code_after = has_code[careers.later]
        changes_to_code = np.zeros(len(has_code), bool)
        changes_to_code[careers.later[has_code_after & ~has_code_before]] = True
        starters_with_code = has_code[careers.is_first & (careers.date_index > 0)].sum()

        is_kept = has_code_before.any() and has_code_after[has_code_before].mean() > 0.97
        is_rare_in_starters = starters_with_code <= 0.2 * changes_to_code.sum()
        ends_careers = is_kept and is_rare_in_starters and not _comes_with_a_rise(careers, header, changes_to_code)
        codes.append(Code(label, bool(ends_careers), by_chance=0.4 ** changes_to_code.sum()))
    return codes


def _rows_with(cells: Cells, header: str, label: str) -> np.ndarray:
    """Return whether each row has the value `label` in a column, as [row]."""
    return (cells.rows[header] == label).fillna(False).to_numpy(bool)


def _comes_with_a_rise(careers: Careers, status: str, has_code: np.ndarray) -> bool:
    """Return whether some amount, such as pay, nearly always rises on the rows that have a code.

    Such a code marks a promotion, which may well be someone's last row too.
    """
    leads_to_code = has_code[careers.later]
    rows_before = careers.earlier[leads_to_code]
    rows_after = careers.later[leads_to_code]
    for header, numbers in careers.cells.numbers.items():
        if header not in (careers.person, status) and numbers.median() > 8:
            amounts = numbers.to_numpy()
            if (amounts[rows_after] > 1.01 * amounts[rows_before]).mean() > 0.85:
                return True
    return False
