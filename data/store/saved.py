"""Saving tables and plain values in one file that holds data alone.

Unlike a pickle, such a file cannot name code to run, so a planning folder from someone else is safe to open.
"""

import json
from dataclasses import fields
from datetime import date, datetime
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

Record = TypeVar("Record", bound=type)
RECORDS: dict[str, Any] = {}


def savable(record: Record) -> Record:
    """Let a dataclass be saved. Only those marked so are ever made from a file."""
    RECORDS[record.__name__] = record
    return record


def save(value: Any, path: Path) -> None:
    """As a line of JSON, followed by the bytes of the tables' columns of numbers."""
    blocks: list[bytes] = []
    outline = json.dumps([_outlined(value, blocks), [len(block) for block in blocks]])
    path.write_bytes(b"".join([outline.encode(), b"\n", *blocks]))


def load(path: Path) -> Any:
    head, _, body = path.read_bytes().partition(b"\n")
    outline, sizes = json.loads(head)
    ends = np.cumsum(sizes, dtype=int)
    return _filled(outline, [body[end - size : end] for size, end in zip(sizes, ends, strict=True)])


def _outlined(value: Any, blocks: list[bytes]) -> Any:
    """What JSON lacks is written as an object with one key, which says what it is."""
    if isinstance(value, pd.DataFrame):
        return {"table": [[name, _column(column, blocks)] for name, column in value.items()]}
    if RECORDS.get(type(value).__name__) is type(value):
        parts = {field.name: getattr(value, field.name) for field in fields(value)}
        return {"record": [type(value).__name__, _outlined(parts, blocks)]}
    if isinstance(value, dict):
        return {"mapping": [[key, _outlined(each, blocks)] for key, each in value.items()]}
    if isinstance(value, list | tuple):
        return [_outlined(each, blocks) for each in value]
    if value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, date):
        return {"time" if isinstance(value, datetime) else "day": value.isoformat()}
    return value.item() if isinstance(value, np.generic) else value


def _column(column: pd.Series, blocks: list[bytes]) -> dict[str, Any]:
    """Text is saved once for each distinct value."""
    distinct = None
    if isinstance(column.dtype, np.dtype) and column.dtype != object:
        numbers = column.to_numpy()
    else:
        numbers, values = pd.factorize(column)
        distinct = _outlined(list(values), blocks)
    blocks.append(numbers.tobytes())
    return {"type": str(column.dtype), "stored as": numbers.dtype.str, "block": len(blocks) - 1, "distinct": distinct}


def _filled(outline: Any, blocks: list[bytes]) -> Any:
    match outline:
        case {"table": columns}:
            return pd.DataFrame({name: _filled_column(column, blocks) for name, column in columns})
        case {"record": [name, parts]}:
            return RECORDS[name](**_filled(parts, blocks))
        case {"mapping": pairs}:
            return {key: _filled(each, blocks) for key, each in pairs}
        case {"time": text}:
            return datetime.fromisoformat(text)
        case {"day": text}:
            return date.fromisoformat(text)
        case list():
            return [_filled(each, blocks) for each in outline]
    return outline


def _filled_column(column: dict[str, Any], blocks: list[bytes]) -> pd.Series:
    numbers = np.frombuffer(blocks[column["block"]], np.dtype(column["stored as"])).copy()
    if column["distinct"] is None:
        return pd.Series(numbers)
    values = np.array([*_filled(column["distinct"], blocks), None], object)  # a missing value's number is -1
    return pd.Series(values[numbers], dtype=column["type"])
