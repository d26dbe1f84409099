"""Cells in which a spreadsheet's formula failed."""

import re
import zipfile
from pathlib import Path, PurePosixPath
from xml.etree import ElementTree

# #N/A is not among them: a lookup gives it for "none", and it is read as empty.
ERROR = r"#(REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|BEZUG!|WERT!|##+)"
CHUNK = 2**23
_CELL = re.compile(rb'<(?:\w+:)?c ([^>]*\bt="e"[^>/]*)>.{0,9000}?<(?:\w+:)?v>([^<]*)<', re.DOTALL)


def column_number(letters: bytes) -> int:
    """Return the number of a spreadsheet's column, where A is 1 and AA is 27."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def error_cells(path: Path, title: str) -> dict[tuple[int, int], str]:
    """Return a worksheet's errors by row and column, counted from 0. The workbook reader gives them as empty cells."""
    errors = {}
    with zipfile.ZipFile(path) as archive:
        part = _worksheet_part(archive, title)
        if not part:
            return {}
        with archive.open(part) as file:
            overlap = b""  # A cell may straddle two chunks.
            while chunk := file.read(CHUNK):
                errors.update(_errors_in(overlap + chunk))
                overlap = chunk[-10_000:]
    return errors


def _errors_in(xml: bytes) -> dict[tuple[int, int], str]:
    if b't="e"' not in xml:
        return {}
    errors = {}
    for attributes, value in _CELL.findall(xml):
        reference = re.search(rb'\br="([A-Z]+)(\d+)"', attributes)
        if reference and value != b"#N/A":
            letters, row = reference.groups()
            errors[int(row) - 1, column_number(letters) - 1] = value.decode()
    return errors


def _worksheet_part(archive: zipfile.ZipFile, title: str) -> str | None:
    """Return the file in the archive that holds a worksheet, or None in a workbook that is not xlsx."""
    try:
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    except (KeyError, ElementTree.ParseError):
        return None
    sheets = [sheet for sheet in book.iterfind(".//{*}sheet") if sheet.get("name") == title]
    link_ids = [value for sheet in sheets for attribute, value in sheet.items() if attribute.endswith("}id")]
    for link in links:
        if link.get("Id") in link_ids:
            part = str(PurePosixPath("/xl", link.get("Target", ""))).removeprefix("/")
            if part in archive.namelist():
                return part
    return None
