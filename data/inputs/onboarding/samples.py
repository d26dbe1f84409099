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
from data.inputs.reading.cells import Cells, some_rows

FILE_DATE = "the date in each file's name"  # stands among the headers
MOST_KEYS = 3  # columns by which a large export is sampled, in search of its identifier


@dataclass(frozen=True)
class Sample:
    cells: Cells
    named: dict[str, str]  # by field, the header that is one of its usual names
    spellings: dict[str, list[str]]  # by header, where the files have several for one column
    tables: list[pd.DataFrame]  # the same rows, file by file
    is_whole: bool

    def headers_of(self, header: str) -> list[str]:
        """As the settings would list them."""
        return self.spellings.get(header, [header])

    @cached_property
    def free(self) -> list[str]:
        """The headers that name no field."""
        return [header for header in self.cells.rows if header not in self.named.values()]


def sample_of(surveys: list[Survey], scratch: str | None = None) -> Sample:
    surveys = [_aligned(each, surveys) for each in surveys]
    one_in = math.ceil(sum(each.row_count for each in surveys) / MOST_ROWS)
    if one_in <= 1:
        return _merged(surveys, [each.cells.rows for each in surveys], is_whole=True)

    def by_key(key: str) -> Sample:
        tables = []
        for each in surveys:
            column = each.sheet.position([key if key in each.headers else each.columns.get("person", key)]) or 0
            tables.append(some_rows(each.sheet, f"WHERE hash(trim(c{column})) % {one_in} = 0", scratch))
        return _merged(surveys, tables, is_whole=False)

    samples = {key: by_key(key) for key in _likely_keys(surveys[0])}
    return samples[max(samples, key=lambda key: Careers(samples[key].cells, key).agreement)]


def _aligned(survey: Survey, surveys: list[Survey]) -> Survey:
    """A list of leavers may have headers of its own. Its two dates are then the hire that the others name, and the exit."""
    cells = survey.cells
    if "hired" in survey.columns or not any("hired" in each.columns for each in surveys):
        return survey
    dates = [
        header
        for header in cells.dates
        if header == survey.columns.get("left") or header not in survey.columns.values()
    ]
    for start, end in permutations(dates, 2) if len(dates) == 2 else ():
        if (cells.dates[start].days <= cells.dates[end].days).mean() > 0.95:
            return replace(survey, columns=survey.columns | {"hired": start, "left": end})
    return survey


def _likely_keys(survey: Survey) -> list[str]:
    if "person" in survey.columns:
        return [survey.columns["person"]]
    cells = survey.cells
    full = [header for header in cells.rows if header not in cells.dates and cells.filled(header) > 0.95]
    varied = [header for header in full if cells.distinct(header) > 100] or full or list(cells.rows)

    def likelihood(header: str) -> tuple[float, int]:
        return Careers(cells, header).agreement, cells.distinct(header)

    return sorted(varied, key=likelihood, reverse=True)[:MOST_KEYS]


def _merged(surveys: list[Survey], tables: list[pd.DataFrame], *, is_whole: bool) -> Sample:
    """Where the files name one field differently, the first file's header stands for the others."""
    named: dict[str, str] = {}
    spellings: dict[str, list[str]] = {}
    has_dated_names = len({each.sheet.date_in_name for each in surveys} - {None}) > 1
    renamed = []
    for each, rows in zip(surveys, tables, strict=True):
        for field, header in each.columns.items():
            first = named.setdefault(field, header)
            spellings[first] = list(dict.fromkeys([*spellings.get(first, []), header]))
        rows = rows.rename(columns={header: named[field] for field, header in each.columns.items()})
        rows = rows.loc[:, ~rows.columns.duplicated()]
        renamed.append(rows.assign(**{FILE_DATE: each.sheet.date_in_name}) if has_dated_names else rows)
    rows = pd.concat(renamed, ignore_index=True).astype("string")
    expected = [named[field] for field in DATE_FIELDS if field in named]
    expected += [header for header in rows if hints_at(header, "any date") or _holds_years(rows[header])]
    return Sample(Cells(rows, tuple(expected)), named, spellings, renamed, is_whole)


def _holds_years(texts: pd.Series) -> bool:
    """Or months, as in 202312."""
    values = texts.dropna().unique()
    are_years = 0 < len(values) <= len(texts) / 5 and all(
        re.fullmatch(r"(19|20)\d\d(0[1-9]|1[0-2])?", text) for text in values
    )
    return bool(are_years and max(int(text[:4]) for text in values) <= date.today().year + 1)


def with_joined_identifier(sample: Sample, parts: list[str]) -> Sample:
    """With one more column, which joins some others and is named as the identifier."""
    header, rows = " and ".join(parts), sample.cells.rows
    joined = rows[parts[0]].str.cat(rows[parts[1:]], sep=" / ", na_rep="")
    cells = Cells(rows.assign(**{header: joined}), sample.cells.expected_dates)
    return replace(
        sample, cells=cells, named=sample.named | {"person": header}, spellings=sample.spellings | {header: parts}
    )
