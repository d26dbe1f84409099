"""Cells in which a spreadsheet's formula failed."""

import re
import zipfile
from functools import reduce
from pathlib import Path, PurePosixPath
from xml.etree import ElementTree

# #N/A is not among them: a lookup gives it for "none", and it is read as empty.
ERROR = r"#(REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|BEZUG!|WERT!|##+)"
CHUNK = 2**23
_CELL = re.compile(rb'<(?:\w+:)?c ([^>]*\bt="e"[^>/]*)>.{0,9000}?<(?:\w+:)?v>([^<]*)<', re.DOTALL)


def column_number(letters: bytes) -> int:
    return reduce(lambda number, letter: 26 * number + letter - 64, letters, 0)


def error_cells(path: Path, title: str) -> dict[tuple[int, int], str]:
    """A worksheet's errors by row and column, from 0. The workbook reader gives them as empty cells."""
    found, tail = {}, b""
    with zipfile.ZipFile(path) as archive:
        if not (part := _part(archive, title)):
            return {}
        with archive.open(part) as file:
            while chunk := file.read(CHUNK):
                for attributes, value in _CELL.findall(tail + chunk) if b't="e"' in tail + chunk else ():
                    if (place := re.search(rb'\br="([A-Z]+)(\d+)"', attributes)) and value != b"#N/A":
                        found[int(place[2]) - 1, column_number(place[1]) - 1] = value.decode()
                tail = chunk[-10_000:]
    return found


def _part(archive: zipfile.ZipFile, title: str) -> str | None:
    """The file in the archive that holds a worksheet; None in a workbook that is not xlsx."""
    try:
        book, links = (
            ElementTree.fromstring(archive.read(f"xl/{name}")) for name in ("workbook.xml", "_rels/workbook.xml.rels")
        )
    except (KeyError, ElementTree.ParseError):
        return None
    sheets = [sheet for sheet in book.iterfind(".//{*}sheet") if sheet.get("name") == title]
    keys = [value for sheet in sheets for key, value in sheet.items() if key.endswith("}id")]
    parts = [str(PurePosixPath("/xl", link.get("Target", "")))[1:] for link in links if link.get("Id") in keys]
    return next((part for part in parts if part in archive.namelist()), None)
