"""The people files as one table, with every row of all the people or of some of them."""

import math
import re
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import permutations

import pandas as pd

from data.inputs.onboarding.careers import Careers
from data.inputs.onboarding.headers import DATE_FIELDS, hints_at
from data.inputs.onboarding.surveys import MOST_ROWS, Survey
from data.inputs.reading.cells import Cells, sample_rows

FILE_DATE = "the date in each file's name"  # The header of an added column that holds that date.
MOST_KEYS = 3  # A large export is sampled by up to this many columns, in search of its identifier.
YEAR_OR_MONTH = r"(19|20)\d\d(0[1-9]|1[0-2])?"


@dataclass(frozen=True)
class Sample:
    """The rows from which the reading of the people files is guessed."""

    cells: Cells
    named_columns: dict[str, str]  # For each field that has one, the header that is one of its usual names.
    spellings: dict[str, list[str]]  # For a header of the sample, the headers that the files have for that column.
    tables: list[pd.DataFrame]  # The rows of `cells`, with a table for each file or worksheet.
    is_whole: bool  # Whether it has all the people.

    def headers_of(self, header: str) -> list[str]:
        """Return the headers that the settings would list for one of the sample's columns."""
        return self.spellings.get(header, [header])

    @cached_property
    def unnamed_headers(self) -> list[str]:
        """The headers that are not a usual name of any field."""
        return [header for header in self.cells.rows if header not in self.named_columns.values()]


def sample_of(surveys: list[Survey], scratch: str | None = None) -> Sample:
    """Join the tables into one sample. A large export gives all the rows of some of its people."""
    surveys = [_with_hire_and_exit_dates(survey, surveys) for survey in surveys]
    one_in = math.ceil(sum(survey.row_count for survey in surveys) / MOST_ROWS)
    if one_in <= 1:
        return _merge(surveys, [survey.cells.rows for survey in surveys], is_whole=True)
    # Only a sample by the true identifier keeps careers whole, so its rows agree best.
    samples = {key: _sample_by_key(surveys, key, one_in, scratch) for key in _likely_keys(surveys[0])}
    best_key = max(samples, key=lambda key: Careers(samples[key].cells, key).agreement)
    return samples[best_key]


def _sample_by_key(surveys: list[Survey], key: str, one_in: int, scratch: str | None) -> Sample:
    """Return all the rows for about one in `one_in` of the values under the header `key`."""
    tables = []
    for survey in surveys:
        header = key if key in survey.headers else survey.columns.get("person", key)
        position = survey.sheet.position([header]) or 0
        tables.append(sample_rows(survey.sheet, f"WHERE hash(trim(c{position})) % {one_in} = 0", scratch))
    return _merge(surveys, tables, is_whole=False)


def _with_hire_and_exit_dates(survey: Survey, all_surveys: list[Survey]) -> Survey:
    """Name the two dates of a table as the hire and the exit, where only other tables have a usual header for the hire.

    This is for a list of leavers that has headers of its own.
    """
    cells = survey.cells
    if "hired" in survey.columns or not any("hired" in other.columns for other in all_surveys):
        return survey
    dates = [
        header
        for header in cells.dates
        if header == survey.columns.get("left") or header not in survey.columns.values()
    ]
    if len(dates) != 2:
        return survey
    for start, end in permutations(dates, 2):
        if (cells.dates[start].days <= cells.dates[end].days).mean() > 0.95:
            return replace(survey, columns=survey.columns | {"hired": start, "left": end})
    return survey


def _likely_keys(survey: Survey) -> list[str]:
    """Return the headers that are likeliest to be the identifier, going by a table's first rows."""
    if "person" in survey.columns:
        return [survey.columns["person"]]
    cells = survey.cells
    full = [header for header in cells.rows if header not in cells.dates and cells.filled(header) > 0.95]
    varied = [header for header in full if cells.distinct(header) > 100]
    candidates = varied or full or list(cells.rows)

    def likelihood(header: str) -> tuple[float, int]:
        return Careers(cells, header).agreement, cells.distinct(header)

    return sorted(candidates, key=likelihood, reverse=True)[:MOST_KEYS]


def _merge(surveys: list[Survey], tables: list[pd.DataFrame], *, is_whole: bool) -> Sample:
    """Join the tables. Where the files name one field differently, the first file's header stands for the others."""
    named_columns: dict[str, str] = {}
    spellings: dict[str, list[str]] = {}
    dates_in_names = {survey.sheet.date_in_name for survey in surveys} - {None}
    renamed_tables = []
    for survey, table in zip(surveys, tables, strict=True):
        for field, header in survey.columns.items():
            first_header = named_columns.setdefault(field, header)
            headers_so_far = spellings.setdefault(first_header, [])
            if header not in headers_so_far:
                headers_so_far.append(header)
        table = table.rename(columns={header: named_columns[field] for field, header in survey.columns.items()})
        table = table.loc[:, ~table.columns.duplicated()]
        if len(dates_in_names) > 1:
            table = table.assign(**{FILE_DATE: survey.sheet.date_in_name})
        renamed_tables.append(table)

    rows = pd.concat(renamed_tables, ignore_index=True).astype("string")
    expected_dates = [named_columns[field] for field in DATE_FIELDS if field in named_columns]
    expected_dates += [header for header in rows if hints_at(header, "any date") or _holds_years(rows[header])]
    return Sample(Cells(rows, tuple(expected_dates)), named_columns, spellings, renamed_tables, is_whole)


def _holds_years(texts: pd.Series) -> bool:
    """Return whether a column holds a few years, or months such as 202312, none of them later than next year."""
    values = texts.dropna().unique()
    if not 0 < len(values) <= len(texts) / 5:
        return False
    if not all(re.fullmatch(YEAR_OR_MONTH, text) for text in values):
        return False
    return max(int(text[:4]) for text in values) <= date.today().year + 1


def with_joined_identifier(sample: Sample, parts: list[str]) -> Sample:
    """Return the sample with one more column, which joins the columns `parts` and is named as the identifier."""
    header = " and ".join(parts)
    rows = sample.cells.rows
    joined = rows[parts[0]].str.cat(rows[parts[1:]], sep=" / ", na_rep="")
    return replace(
        sample,
        cells=Cells(rows.assign(**{header: joined}), sample.cells.expected_dates),
        named_columns=sample.named_columns | {"person": header},
        spellings=sample.spellings | {header: parts},
    )
