"""Keeping slow results for the next run, under a hash of everything that they depend on."""

import hashlib
import pickle
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from assets.runtime.code_versions import code_version


@dataclass(frozen=True)
class Store:
    """A folder of results. They are pickles, so it belongs inside the private folder."""

    folder: Path

    def recall(self, key: str) -> Any:
        with suppress(Exception):  # whatever is wrong with a kept result, working it out again puts it right
            return pickle.loads((self.folder / key).read_bytes())
        return None

    def keep(self, key: str, result: Any) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        (self.folder / key).write_bytes(pickle.dumps(result))

    def keep_only(self, keys: Collection[str]) -> None:
        for path in self.folder.glob("*"):
            if path.name not in keys:
                path.unlink()


def key_of(*inputs: bytes) -> str:
    return hashlib.sha256(b"\0".join([code_version().encode(), *inputs])).hexdigest()
