"""Excel workbooks."""

import re
import zipfile
import zlib
from datetime import date, time
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from data import limits
from data.errors import InputError, listing, suggestion
from data.inputs.reading.error_cells import CHUNK, column_number, error_cells
from data.inputs.reading.sheets import (
    HEADER_SEARCH_ROWS,
    HeaderScore,
    Hints,
    Sheet,
    checked_headers,
    find_header,
    spool,
)


def open_workbook(path: Path, name: str, hints: Hints) -> list[Sheet]:
    """Open the sheets that the settings name, or else the one whose header matches best."""
    try:
        _refuse_if_huge(path, name)
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        visible = [
            sheet.name
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        ]
        titles = [title for title in book.sheet_names if title in visible or title in hints.sheets]
        first_rows = {title: _rows(book, title, HEADER_SEARCH_ROWS) for title in titles}
    except (CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError):
        raise InputError(f"{name}: is not a workbook that can be read. Save it again as xlsx or CSV.") from None
    header_matches = {title: find_header(rows, hints) for title, rows in first_rows.items() if rows}
    if not header_matches:
        raise InputError(f"{name}: the workbook is empty. Export it again.")
    scores = {title: match.score for title, match in header_matches.items()}
    chosen, notes = _choose_sheets(scores, name, hints)

    def open_sheet(title: str) -> Sheet:
        header_rows = 0 if hints.header else header_matches[title].row_index + 1
        headers = checked_headers(name, hints.header or first_rows[title][header_rows - 1])

        def carefully(scratch: Path) -> str:
            rows = _rows(book, title)
            for (row, column), error in error_cells(path, title).items():
                if row < len(rows) and column < len(rows[row]):
                    rows[row][column] = error
            numbered_rows = list(enumerate(rows, 1))
            return spool(numbered_rows[header_rows:], headers, scratch)

        if len(chosen) == 1:
            return Sheet(name, headers, carefully, notes=notes)
        return Sheet(f"{name} [{title}]", headers, carefully, title=title)

    return [open_sheet(title) for title in chosen]


def _choose_sheets(scores: dict[str, HeaderScore], name: str, hints: Hints) -> tuple[list[str], list[str]]:
    """Return the titles of the sheets to read, and any notes on that choice.

    A pattern in the settings passes over sheets that lack the columns, but a sheet that is named in full is always read.
    """
    setting = f"{hints.section}.sheet"
    best = max(scores, key=lambda title: scores[title])
    most_headers = scores[best].expected_headers
    likely = [title for title, score in scores.items() if score.expected_headers >= min(most_headers, 2)]

    if hints.sheets:
        by_pattern = [title for title in likely if any(fnmatchcase(title, pattern) for pattern in hints.sheets)]
        chosen = [title for title in scores if title in hints.sheets or title in by_pattern]
        if chosen:
            return chosen, []
        missing = hints.sheets[0]
        if len(likely) > 1:
            raise InputError(
                f'{name}: there is no sheet "{missing}". {suggestion(missing, scores)} {setting} may list several.'
            )
        return [best], [f'has no sheet "{missing}", so "{best}" was read instead']

    if not most_headers:
        return [best], []
    tied = [title for title, score in scores.items() if score.expected_headers == most_headers]
    if len(tied) > 1:
        raise InputError(
            f"{name}: the sheets {listing(tied)} all have these columns. "
            f'Set {setting} in cadre.yaml to the one to read, to a list, or to "*" for all.'
        )
    others = [title for title in likely if title != best]
    if others:
        return [best], [f'only the sheet "{best}" was read; list {listing(others)} too in {setting} if they belong']
    return [best], []


def _rows(book: CalamineWorkbook, title: str, limit: int | None = None) -> list[list[str]]:
    rows = book.get_sheet_by_name(title).to_python(skip_empty_area=False, nrows=limit)
    return [list(map(_as_text, row)) for row in rows]


def _as_text(cell: Any) -> str:
    if isinstance(cell, float):
        text = f"{cell:.0f}" if cell.is_integer() else repr(cell)
        if re.search(r"\.\d{3}$", text):
            text += "0"  # With a fourth decimal, the point in 1.234 cannot be taken to separate thousands.
        return text
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)


def _refuse_if_huge(path: Path, name: str) -> None:
    """Refuse a workbook that would unpack to gigabytes, or that spans billions of cells, as one stray value can make it."""
    with zipfile.ZipFile(path) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.WORKBOOK_EXPANDED_BYTES:
            gigabytes = limits.WORKBOOK_EXPANDED_BYTES // 2**30
            raise InputError(f"{name}: unpacks to more than the limit of {gigabytes} GB. Save it as CSV.")
        worksheets = [part for part in archive.namelist() if "worksheets/" in part]
        for part in worksheets:
            rows, columns = _extent(archive, part)
            if rows * columns > limits.WORKBOOK_CELLS:
                raise InputError(
                    f"{name}: a sheet spans {rows:,} rows by {columns:,} columns, more than the limit of "
                    f"{limits.WORKBOOK_CELLS:,} cells. Delete stray cells, or save it as CSV."
                )


def _extent(archive: zipfile.ZipFile, part: str) -> tuple[int, int]:
    """Return the last row and the last column in which a worksheet has a value, without loading the worksheet."""
    column_letters = {b"A"}
    last_row = 1
    overlap = b""  # A cell may straddle two chunks.
    with archive.open(part) as file:
        while chunk := file.read(CHUNK):
            cells = re.findall(rb'c r="([A-Z]{1,3})(\d{1,9})"[^>/]*>', overlap + chunk)
            column_letters |= {letters for letters, _ in cells}
            last_row_in_chunk = max((int(row) for _, row in cells), default=0)
            last_row = max(last_row, last_row_in_chunk)
            overlap = chunk[-100:]
    return last_row, max(map(column_number, column_letters))
