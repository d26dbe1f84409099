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
from data.inputs.reading.sheets import HEADER_SEARCH_ROWS, Hints, Sheet, checked_headers, find_header, spool


def open_workbook(path: Path, name: str, hints: Hints) -> list[Sheet]:
    """The sheets that the settings name, or else the one whose header matches best."""
    try:
        _refuse_if_huge(path, name)
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        shown = [
            s.name
            for s in book.sheets_metadata
            if s.typ == SheetTypeEnum.WorkSheet and s.visible == SheetVisibleEnum.Visible
        ]
        titles = [title for title in book.sheet_names if title in shown or title in hints.sheets]
        starts = {title: _rows(book, title, HEADER_SEARCH_ROWS) for title in titles}
    except (CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError):
        raise InputError(f"{name}: is not a workbook that can be read. Save it again as xlsx or CSV.") from None
    found = {title: find_header(rows, hints) for title, rows in starts.items() if rows}
    if not found:
        raise InputError(f"{name}: the workbook is empty. Export it again.")
    chosen, notes = _choose({title: likeness for title, (likeness, _) in found.items()}, name, hints)

    def opened(title: str) -> Sheet:
        above = 0 if hints.header else found[title][1] + 1
        headers = checked_headers(name, hints.header or starts[title][above - 1])

        def carefully(scratch: Path) -> str:
            rows = _rows(book, title)
            for (row, column), error in error_cells(path, title).items():
                if row < len(rows) and column < len(rows[row]):
                    rows[row][column] = error
            return spool(list(enumerate(rows, 1))[above:], headers, scratch)

        if len(chosen) == 1:
            return Sheet(name, headers, carefully, notes=notes)
        return Sheet(f"{name} [{title}]", headers, carefully, title=title)

    return list(map(opened, chosen))


def _choose(likeness: dict[str, tuple[int, int]], name: str, hints: Hints) -> tuple[list[str], list[str]]:
    """The sheets to read, and any notes on that choice. A pattern passes over sheets that lack the columns."""
    best, key = max(likeness, key=lambda title: likeness[title]), f"{hints.section}.sheet"
    matches = likeness[best][0]
    likely = [title for title in likeness if likeness[title][0] >= min(matches, 2)]
    if chosen := [
        title
        for title in likeness
        if title in hints.sheets or (title in likely and any(fnmatchcase(title, each) for each in hints.sheets))
    ]:
        return chosen, []
    if hints.sheets and len(likely) > 1:
        raise InputError(
            f'{name}: there is no sheet "{hints.sheets[0]}". {suggestion(hints.sheets[0], likeness)} {key} may list several.'
        )
    if hints.sheets:
        return [best], [f'has no sheet "{hints.sheets[0]}", so "{best}" was read instead']
    if matches and len(alike := [title for title in likeness if likeness[title][0] == matches]) > 1:
        raise InputError(
            f"{name}: the sheets {listing(alike)} all have these columns. "
            f'Set {key} in cadre.yaml to the one to read, to a list, or to "*" for all.'
        )
    others = [title for title in likely if matches and title != best]
    return [best], (
        [f'only the sheet "{best}" was read; list {listing(others)} too in {key} if they belong'] if others else []
    )


def _rows(book: CalamineWorkbook, title: str, most: int | None = None) -> list[list[str]]:
    return [
        list(map(_as_text, row)) for row in book.get_sheet_by_name(title).to_python(skip_empty_area=False, nrows=most)
    ]


def _as_text(cell: Any) -> str:
    if isinstance(cell, float):
        text = f"{cell:.0f}" if cell.is_integer() else repr(cell)
        return text + ("0" if re.search(r"\.\d{3}$", text) else "")  # so that 1.234 cannot be taken for thousands
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)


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
            columns = max(map(column_number, letters))
            if rows * columns > limits.WORKBOOK_CELLS:
                raise InputError(
                    f"{name}: a sheet spans {rows:,} rows by {columns:,} columns, more than the limit of "
                    f"{limits.WORKBOOK_CELLS:,} cells. Delete stray cells, or save it as CSV."
                )
