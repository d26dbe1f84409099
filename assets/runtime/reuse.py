"""Keeping slow results for the next run, under a hash of everything that they depend on."""

import hashlib
import pickle
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar

Value = TypeVar("Value")
NUMERICAL_LIBRARIES = ("numpy", "scipy", "pandas", "cvxpy", "highspy")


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

    def reuse(self, key: str, compute: Callable[[], Value]) -> Value:
        """For a store that holds one result."""
        if (result := self.recall(key)) is None:
            self.keep(key, result := compute())
        self.keep_only([key])
        return result


def key_of(*inputs: bytes) -> str:
    return hashlib.sha256(b"\0".join([code_version().encode(), *inputs])).hexdigest()


@cache
def code_version() -> str:
    """Changes with anything that could change a result: Cadre's code, or a numerical library."""
    root, digest = Path(__file__).parents[2], hashlib.sha256(repr(list(map(version, NUMERICAL_LIBRARIES))).encode())
    for path in sorted(path for package in ("assets", "data", "models") for path in root.glob(f"{package}/**/*.py")):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
