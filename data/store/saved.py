"""Saving tables and plain values in one file that holds data alone.

Unlike a pickle, such a file cannot name code to run, so a planning folder from someone else is safe to open.

The file is one line of JSON, followed by blocks of bytes. The JSON holds an outline of the value and the size of each block.
Each block holds one column of a table. In the outline, a value that JSON lacks is an object whose one key says what it is:
"table", "record", "mapping", "time" or "day".
"""

import json
from dataclasses import fields
from datetime import date, datetime
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

Record = TypeVar("Record", bound=type)
SAVABLE_CLASSES: dict[str, Any] = {}  # by the class's name, which is what a file holds


def savable(record: Record) -> Record:
    """Mark a dataclass as one that may be saved. No other class is ever made from a file."""
    SAVABLE_CLASSES[record.__name__] = record
    return record


def save(value: Any, path: Path) -> None:
    """Write a value made of tables, savable dataclasses, mappings, lists, dates and plain values."""
    blocks: list[bytes] = []
    outline = _encode(value, blocks)
    block_sizes = [len(block) for block in blocks]
    header = json.dumps([outline, block_sizes])
    path.write_bytes(b"".join([header.encode(), b"\n", *blocks]))


def load(path: Path) -> Any:
    """Read what `save` wrote. Tuples come back as lists, and tables without their index."""
    header, _, body = path.read_bytes().partition(b"\n")
    outline, block_sizes = json.loads(header)
    block_ends = np.cumsum(block_sizes, dtype=int)
    blocks = [body[end - size : end] for size, end in zip(block_sizes, block_ends, strict=True)]
    return _decode(outline, blocks)


def _encode(value: Any, blocks: list[bytes]) -> Any:
    """The outline of a value. The columns of any tables in it are appended to `blocks`."""
    if isinstance(value, pd.DataFrame):
        return {"table": [[name, _encode_column(column, blocks)] for name, column in value.items()]}
    class_name = type(value).__name__
    if SAVABLE_CLASSES.get(class_name) is type(value):
        attributes = {field.name: getattr(value, field.name) for field in fields(value)}
        return {"record": [class_name, _encode(attributes, blocks)]}
    if isinstance(value, dict):
        return {"mapping": [[key, _encode(item, blocks)] for key, item in value.items()]}
    if isinstance(value, list | tuple):
        return [_encode(item, blocks) for item in value]
    if value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, datetime):
        return {"time": value.isoformat()}
    if isinstance(value, date):
        return {"day": value.isoformat()}
    if isinstance(value, np.generic):
        return value.item()
    return value


def _encode_column(column: pd.Series, blocks: list[bytes]) -> dict[str, Any]:
    """Append a column's block, and return its outline.

    A column of a plain NumPy type is stored as its bytes. For any other, such as text, the outline lists the distinct values
    and the block holds each row's position in that list.
    """
    if isinstance(column.dtype, np.dtype) and column.dtype != object:
        numbers = column.to_numpy()
        distinct = None
    else:
        numbers, values = pd.factorize(column)
        distinct = _encode(list(values), blocks)
    blocks.append(numbers.tobytes())
    return {"type": str(column.dtype), "stored as": numbers.dtype.str, "block": len(blocks) - 1, "distinct": distinct}


def _decode(outline: Any, blocks: list[bytes]) -> Any:
    """The value that an outline describes."""
    match outline:
        case {"table": columns}:
            return pd.DataFrame({name: _decode_column(column, blocks) for name, column in columns})
        case {"record": [class_name, attributes]}:
            return SAVABLE_CLASSES[class_name](**_decode(attributes, blocks))
        case {"mapping": pairs}:
            return {key: _decode(item, blocks) for key, item in pairs}
        case {"time": text}:
            return datetime.fromisoformat(text)
        case {"day": text}:
            return date.fromisoformat(text)
        case list():
            return [_decode(item, blocks) for item in outline]
    return outline


def _decode_column(outline: dict[str, Any], blocks: list[bytes]) -> pd.Series:
    numbers = np.frombuffer(blocks[outline["block"]], np.dtype(outline["stored as"])).copy()
    if outline["distinct"] is None:
        return pd.Series(numbers)
    # A missing value has the position -1, which picks the None at the end.
    values = np.array([*_decode(outline["distinct"], blocks), None], object)
    return pd.Series(values[numbers], dtype=outline["type"])
