"""Excel workbooks."""

import re
import zipfile
import zlib
from datetime import date, time
from functools import reduce
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from data import limits
from data.errors import InputError, listing, suggestion
from data.inputs.reading.sheets import HEADER_SEARCH_ROWS, Hints, Sheet, checked_headers, find_header, spool

CHUNK = 2**23


def open_workbook(path: Path, name: str, hints: Hints) -> Sheet:
    """The sheet that the settings name, or else the one whose header matches best."""
    try:
        _refuse_if_huge(path, name)
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        if hints.sheet and hints.sheet not in book.sheet_names:
            raise InputError(f'{name}: there is no sheet "{hints.sheet}". {suggestion(hints.sheet, book.sheet_names)}')
        shown = [
            s.name
            for s in book.sheets_metadata
            if s.typ == SheetTypeEnum.WorkSheet and s.visible == SheetVisibleEnum.Visible
        ]
        starts = {title: _rows(book, title, HEADER_SEARCH_ROWS) for title in ([hints.sheet] if hints.sheet else shown)}
    except (CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError):
        raise InputError(f"{name}: is not a workbook that can be read. Save it again as xlsx or CSV.") from None
    found = {title: find_header(rows, hints) for title, rows in starts.items() if rows}
    if not found:
        raise InputError(f"{name}: the workbook is empty. Export it again.")
    title = max(found, key=lambda title: found[title][0])
    (matches, _), index = found[title]
    if matches and len(alike := [other for other in found if found[other][0][0] == matches]) > 1:
        raise InputError(
            f"{name}: the sheets {listing(alike)} all have these columns. Set {hints.section}.sheet in cadre.yaml, "
            "or save each as a file of its own."
        )
    headers = checked_headers(name, starts[title][index])
    return Sheet(
        name, headers, lambda scratch: spool(list(enumerate(_rows(book, title), 1))[index + 1 :], headers, scratch)
    )


def _rows(book: CalamineWorkbook, title: str, most: int | None = None) -> list[list[str]]:
    return [
        list(map(_as_text, row)) for row in book.get_sheet_by_name(title).to_python(skip_empty_area=False, nrows=most)
    ]


def _as_text(cell: Any) -> str:
    if isinstance(cell, float):
        text = f"{cell:.0f}" if cell.is_integer() else repr(cell)
        return text + "0" * bool(re.search(r"\.\d{3}$", text))  # so that 1.234 cannot be taken for thousands
    if isinstance(cell, time):
        return ""  # how a date of 0 comes out
    return cell.isoformat() if isinstance(cell, date) else str(cell)


def _refuse_if_huge(path: Path, name: str) -> None:
    """A small workbook can unpack to gigabytes, or span billions of cells with one stray value."""
    with zipfile.ZipFile(path) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.WORKBOOK_EXPANDED_BYTES:
            most = limits.WORKBOOK_EXPANDED_BYTES // 2**30
            raise InputError(f"{name}: unpacks to more than the limit of {most} GB. Save it as CSV.")
        for part in (part for part in archive.namelist() if "worksheets/" in part):
            letters, rows, tail = {b"A"}, 1, b""
            with archive.open(part) as file:
                while chunk := file.read(CHUNK):
                    cells = re.findall(rb'c r="([A-Z]{1,3})(\d{1,9})"[^>/]*>', tail + chunk)
                    letters, tail = letters | {column for column, _ in cells}, chunk[-100:]
                    rows = max(rows, max((int(row) for _, row in cells), default=0))
            columns = max(reduce(lambda number, letter: 26 * number + letter - 64, column, 0) for column in letters)
            if rows * columns > limits.WORKBOOK_CELLS:
                raise InputError(
                    f"{name}: a sheet spans {rows:,} rows by {columns:,} columns, more than the limit of "
                    f"{limits.WORKBOOK_CELLS:,} cells. Delete stray cells, or save it as CSV."
                )
