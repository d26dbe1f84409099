"""Keeping slow results for the next run, under a hash of everything that they depend on."""

import hashlib
import json
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, fields, is_dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from assets.runtime.code_versions import code_version
from data.store import saved


@dataclass(frozen=True)
class Store:
    """A folder of results. They have nothing withheld, so it belongs inside the private folder."""

    folder: Path

    def recall(self, key: str) -> Any:
        with suppress(Exception):  # whatever is wrong with a kept result, working it out again puts it right
            return saved.load(self.folder / key)
        return None

    def keep(self, key: str, result: Any) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        saved.save(result, self.folder / key)

    def keep_only(self, keys: Collection[str]) -> None:
        for path in self.folder.glob("*"):
            if path.name not in keys:
                path.unlink()


def hash_of(job: Any) -> str:
    return hashlib.sha256(json.dumps([code_version(), job], default=_plain).encode()).hexdigest()


def _plain(value: Any) -> Any:
    """What JSON lacks, in a form that is the same for equal values."""
    if isinstance(value, np.ndarray):
        return [value.shape, hashlib.sha256(value.astype(float).tobytes()).hexdigest()]
    if isinstance(value, pd.DataFrame):
        return [
            list(value),
            hashlib.sha256(pd.util.hash_pandas_object(value, index=False).to_numpy().tobytes()).hexdigest(),
        ]
    if isinstance(value, BaseModel):
        return value.model_dump_json()
    if is_dataclass(value):
        return [getattr(value, field.name) for field in fields(value)]
    if isinstance(value, date | np.generic):
        return str(value)
    raise TypeError(f"a job cannot hold a {type(value).__name__}")
