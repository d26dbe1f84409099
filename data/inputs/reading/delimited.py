"""CSV, TSV and their relatives."""

import codecs
import csv
import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from data import limits
from data.errors import InputError
from data.inputs.reading.encoding import code_page, marked_encoding
from data.inputs.reading.sheets import (
    HEADER_SEARCH_ROWS,
    DirectRead,
    Hints,
    Sheet,
    checked_headers,
    find_header,
    read_csv_sql,
    spool,
    text_columns,
)

DELIMITERS = ",;\t|"
CHUNK = 2**22
SAMPLE = 2**18
DIRECT_FROM = 20_000  # Above this many lines, DuckDB reads a regular file much faster than Python can check it.


@dataclass(frozen=True)
class Scan:
    """What a pass over a file's bytes showed."""

    encoding: str
    notes: list[str] = field(default_factory=list)
    lines: int = 0  # These are counted up to the last that is not blank, and only in UTF-8.


@dataclass(frozen=True)
class Layout:
    delimiter: str
    header_rows: int  # This counts the rows up to and including the header.
    headers: list[str]


def open_delimited(path: Path, name: str, hints: Hints) -> Sheet:
    """Work out a text file's encoding, delimiter and header, and return it as a sheet."""
    scan = _scan(path, hints)
    with _reporting_bad_bytes(name, scan.encoding, hints), path.open(encoding=scan.encoding, newline="") as file:
        head = file.read(limits.LINE_BYTES)
    if "\0" in head:
        raise InputError(f"{name}: not a text file. Save it as CSV, xlsx or Parquet.")
    if len(head) == limits.LINE_BYTES and "\n" not in head and "\r" not in head:
        raise InputError(f"{name}: line 1 is longer than the limit of 1 MB. Is it the right file?")
    layout = _layout(head[:SAMPLE], name, hints)
    width = len(layout.headers)

    def carefully(scratch: Path) -> str:
        with _reporting_bad_bytes(name, scan.encoding, hints):
            rows = _numbered_rows(path, name, scan.encoding, layout.delimiter, width)
            return spool(islice(rows, layout.header_rows, None), layout.headers, scratch)

    direct = None
    has_space_before_quote = f'{layout.delimiter} "' in head
    if scan.lines > DIRECT_FROM and not has_space_before_quote:
        reader = read_csv_sql(path, text_columns(width), layout.delimiter, layout.header_rows)
        direct = DirectRead(f"FROM {reader}", first_row=layout.header_rows + 1, rows=scan.lines - layout.header_rows)
    return Sheet(name, layout.headers, carefully, direct, layout.delimiter, notes=scan.notes)


@contextmanager
def _reporting_bad_bytes(name: str, encoding: str, hints: Hints) -> Iterator[None]:
    try:
        yield
    except UnicodeError:
        remedy = f"Save it as UTF-8, or set {hints.section}.encoding in cadre.yaml."
        raise InputError(f"{name}: is not all in {encoding}. {remedy}") from None


def _scan(path: Path, hints: Hints) -> Scan:
    """Find a file's encoding. Unless it is declared to be something else, the whole file is tried as UTF-8."""
    with path.open("rb") as file:
        head = file.read(SAMPLE)
        declared = marked_encoding(head) or hints.encoding
        if declared and codecs.lookup(declared).name not in ("utf-8", "utf-8-sig"):
            return Scan(declared)
        decoder = codecs.getincrementaldecoder("utf-8")()
        chunk = head
        lines = 1
        tail = b""
        try:
            while chunk:
                unfinished_letter, _ = decoder.getstate()
                if unfinished_letter or not chunk.isascii():
                    decoder.decode(chunk)
                lines += chunk.count(b"\n")
                tail = (tail + chunk[-100:])[-100:]
                chunk = file.read(CHUNK)
        except UnicodeDecodeError as error:
            if declared:
                return Scan(declared)
            guess = code_page(head if chunk is head else _sample_around(error), hints.words)
            return Scan(
                guess, [f"is not UTF-8 and was read as {guess}; set {hints.section}.encoding if letters look wrong"]
            )
    final_line_breaks = tail[len(tail.rstrip(b"\r\n")) :]
    return Scan("utf-8-sig", lines=lines - final_line_breaks.count(b"\n"))


def _sample_around(error: UnicodeDecodeError) -> bytes:
    """Return the bytes around one that could not be decoded, from the start of a line."""
    line_start = error.object.rfind(b"\n", 0, max(error.start - SAMPLE // 2, 0)) + 1
    return error.object[line_start : line_start + SAMPLE]


def _layout(head: str, name: str, hints: Hints) -> Layout:
    """Choose the delimiter under which one of the first rows looks most like a header."""
    csv.field_size_limit(limits.LINE_BYTES)
    opening = head.rstrip("\x1a")[:200].lstrip().lower()
    if opening.startswith(("<!doctype html", "<html", "<?xml")):
        raise InputError(
            f"{name}: is a web page or XML, not a table. Open it in a spreadsheet and save it as CSV or xlsx."
        )
    first_rows = {}
    header_matches = {}
    for delimiter in DELIMITERS:
        reader = _reader(io.StringIO(head, newline=""), delimiter)
        first_rows[delimiter] = list(islice(reader, HEADER_SEARCH_ROWS))
        header_matches[delimiter] = find_header(first_rows[delimiter], hints)
    best = max(DELIMITERS, key=lambda delimiter: header_matches[delimiter].score)
    if hints.header:
        return Layout(best, 0, checked_headers(name, hints.header))
    index = header_matches[best].row_index
    header_cells = first_rows[best][index] if first_rows[best] else []
    return Layout(best, index + 1, checked_headers(name, header_cells))


def _reader(lines: Iterator[str], delimiter: str) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _numbered_rows(path: Path, name: str, encoding: str, delimiter: str, width: int) -> Iterator[tuple[int, list[str]]]:
    """Yield each row's cells, with the number of the line on which it starts."""
    with path.open(encoding=encoding, newline="") as file:
        reader = _reader(file, delimiter)
        line = 1
        try:
            for cells in reader:
                spans_lines = reader.line_num > line
                if spans_lines and any(_holds_rows(cell, delimiter, width) for cell in cells):
                    raise csv.Error
                yield line, cells
                line = reader.line_num + 1
        except csv.Error:
            raise InputError(
                f"{name}, row {line}: a quotation mark is never closed, so the rows after it run together. "
                "Remove it, or export the file again."
            ) from None


def _holds_rows(cell: str, delimiter: str, width: int) -> bool:
    """Whether a cell with line breaks has swallowed whole rows, rather than being a note over several lines."""
    return any(line.count(delimiter) == width - 1 for line in cell.splitlines()[1:])
