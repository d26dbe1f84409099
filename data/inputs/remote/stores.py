"""Files on an object store, through fsspec."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from data import limits
from data.errors import InputError
from data.inputs.reading.files import require_within_limit
from data.inputs.remote.calls import Unreachable, call

# What the stores call the facts that change with an object's content. The first that a store gives is used.
STAMPS = ("ETag", "etag", "md5Hash", "generation", "mtime", "LastModified", "last_modified", "updated", "created")
REMEDY = "Check that the store is up, the address, and the credentials in the environment, then run again."


@dataclass(frozen=True)
class Stored:
    """One object, as the store lists it."""

    name: str
    store: Any
    path: str
    size: int | None
    version: str

    def download(self, target: Path, seconds: float) -> Path:
        require_within_limit(self.size or 0, self.name)
        call(lambda _: self.store.get_file(self.path, str(target)), self.name, seconds, REMEDY)
        if self.size is not None and (size := target.stat().st_size) != self.size:
            raise Unreachable(f"{self.name}: {size:,} of its {self.size:,} bytes arrived. Run again.")
        return target


def open_store(url: str, key: str) -> tuple[Any, str]:
    """fsspec's file system for the URL that a setting gives, and the path within it."""
    from fsspec.core import url_to_fs

    try:
        return url_to_fs(url, skip_instance_cache=True, use_listings_cache=False)
    except (ImportError, ValueError):
        raise InputError(
            f"cadre.yaml, {key}: nothing installed knows {url.partition('://')[0]}:// addresses. "
            "Install fsspec's package for it; for S3, pip install 'cadre[s3]'."
        ) from None


def listed(pattern: str, section: str, seconds: float) -> list[Stored]:
    """The objects that a URL or glob names. Nothing is downloaded."""

    def work(_: object) -> list[Stored]:
        store, path = open_store(pattern, f"{section}.files")
        # Asked by name, a store says why it refuses. A glob would only come back empty.
        found = store.glob(path, detail=True) if set(path) & set("*?[") else {path: store.info(path)}
        return [
            Stored(store.unstrip_protocol(name), store, name, facts.get("size"), _version(facts))
            for name, facts in sorted(found.items())
            if facts["type"] == "file" and not Path(name).name.startswith("~$")
        ]

    if not (found := call(work, pattern, seconds, REMEDY)):
        raise InputError(f'cadre.yaml, {section}.files: no file matches "{pattern}". Correct it.')
    if len(found) > limits.FILES:
        raise InputError(f"cadre.yaml, {section}.files: more than the limit of {limits.FILES:,} files. Narrow it.")
    return found


def _version(facts: dict[str, Any]) -> str:
    stamp = next((facts[key] for key in STAMPS if facts.get(key)), None)
    return hashlib.sha256(f"{facts.get('size')} {stamp}".encode()).hexdigest()
