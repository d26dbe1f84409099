"""CSV, TSV and their relatives."""

import codecs
import csv
import io
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from data import limits
from data.errors import InputError
from data.inputs.reading.encoding import code_page, marked_encoding
from data.inputs.reading.sheets import (
    HEADER_SEARCH_ROWS,
    Direct,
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
DIRECT_FROM = 20_000  # lines; DuckDB reads a larger regular file much faster than Python can check it


def open_delimited(path: Path, name: str, hints: Hints) -> Sheet:
    encoding, notes, lines = _encoding(path, hints)
    with _decoding(name, encoding, hints), path.open(encoding=encoding, newline="") as file:
        head = file.read(limits.LINE_BYTES)
    if "\0" in head:
        raise InputError(f"{name}: not a text file. Save it as CSV, xlsx or Parquet.")
    if len(head) == limits.LINE_BYTES and not {"\n", "\r"} & set(head):
        raise InputError(f"{name}: line 1 is longer than the limit of 1 MB. Is it the right file?")
    delimiter, above, headers = _layout(head[:SAMPLE], name, hints)

    def carefully(scratch: Path) -> str:
        with _decoding(name, encoding, hints):
            return spool(islice(_rows(path, name, encoding, delimiter, len(headers)), above, None), headers, scratch)

    direct = None
    if lines > DIRECT_FROM and f'{delimiter} "' not in head:
        direct = Direct(
            f"FROM {read_csv_sql(path, text_columns(len(headers)), delimiter, above)}", above + 1, lines - above
        )
    return Sheet(name, headers, carefully, direct, delimiter, notes=notes)


@contextmanager
def _decoding(name: str, encoding: str, hints: Hints) -> Iterator[None]:
    try:
        yield
    except UnicodeError:
        remedy = f"Save it as UTF-8, or set {hints.section}.encoding in cadre.yaml."
        raise InputError(f"{name}: is not all in {encoding}. {remedy}") from None


def _encoding(path: Path, hints: Hints) -> tuple[str, list[str], int]:
    """The encoding, any note on it, and for UTF-8 the number of lines up to the last that is not blank."""
    with path.open("rb") as file:
        head = file.read(SAMPLE)
        known = marked_encoding(head) or hints.encoding
        if known and codecs.lookup(known).name not in ("utf-8", "utf-8-sig"):
            return known, [], 0
        decoder, chunk, lines, tail = codecs.getincrementaldecoder("utf-8")(), head, 1, b""
        try:
            while chunk:
                if not chunk.isascii() or decoder.getstate()[0]:
                    decoder.decode(chunk)
                lines, tail = lines + chunk.count(b"\n"), (tail + chunk[-100:])[-100:]
                chunk = file.read(CHUNK)
            return "utf-8-sig", [], lines - tail[len(tail.rstrip(b"\r\n")) :].count(b"\n")
        except UnicodeDecodeError as error:
            if known:
                return known, [], 0
            line_start = error.object.rfind(b"\n", 0, max(error.start - SAMPLE // 2, 0)) + 1
            guess = code_page(head if chunk is head else error.object[line_start:][:SAMPLE], hints.words)
    return guess, [f"is not UTF-8 and was read as {guess}; set {hints.section}.encoding if letters look wrong"], 0


def _layout(head: str, name: str, hints: Hints) -> tuple[str, int, list[str]]:
    """The delimiter, the number of rows up to and including the header, and the header."""
    csv.field_size_limit(limits.LINE_BYTES)
    if head.rstrip("\x1a")[:200].lstrip().lower().startswith(("<!doctype html", "<html", "<?xml")):
        raise InputError(
            f"{name}: is a web page or XML, not a table. Open it in a spreadsheet and save it as CSV or xlsx."
        )
    starts = {
        delimiter: list(islice(_reader(io.StringIO(head, newline=""), delimiter), HEADER_SEARCH_ROWS))
        for delimiter in DELIMITERS
    }
    found = {delimiter: find_header(rows, hints) for delimiter, rows in starts.items()}
    delimiter = max(DELIMITERS, key=lambda delimiter: found[delimiter][0])
    if hints.header:
        return delimiter, 0, checked_headers(name, hints.header)
    index = found[delimiter][1]
    return delimiter, index + 1, checked_headers(name, starts[delimiter][index] if starts[delimiter] else [])


def _reader(lines: Iterator[str], delimiter: str) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _rows(path: Path, name: str, encoding: str, delimiter: str, width: int) -> Iterator[tuple[int, list[str]]]:
    with path.open(encoding=encoding, newline="") as file:
        reader, line = _reader(file, delimiter), 1
        try:
            for cells in reader:
                if reader.line_num > line and any(_holds_rows(cell, delimiter, width) for cell in cells):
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
