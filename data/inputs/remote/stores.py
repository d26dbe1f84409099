"""Files on an object store, through fsspec."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from data import limits
from data.errors import InputError
from data.inputs.reading.files import require_within_limit
from data.inputs.remote.calls import Unreachable, call_with_deadline

# The keys under which stores give a value that changes with an object's content. The first that a store gives is used.
STAMP_KEYS = ("ETag", "etag", "md5Hash", "generation", "mtime", "LastModified", "last_modified", "updated", "created")
REMEDY = "Check that the store is up, the address, and the credentials in the environment, then run again."


@dataclass(frozen=True)
class StoredObject:
    """One object, as the store lists it."""

    name: str  # The full URL.
    store: Any  # The fsspec file system.
    path: str  # The path within the store.
    size: int | None  # The size in bytes, if the store gives one.
    version: str  # A hash that changes with the content.

    def download(self, target: Path, seconds: float) -> Path:
        """Copy the object to `target` within `seconds`, and check that all of it arrived."""
        require_within_limit(self.size or 0, self.name)
        call_with_deadline(lambda _: self.store.get_file(self.path, str(target)), self.name, seconds, REMEDY)
        if self.size is not None:
            arrived = target.stat().st_size
            if arrived != self.size:
                raise Unreachable(f"{self.name}: {arrived:,} of its {self.size:,} bytes arrived. Run again.")
        return target


def open_store(url: str, key: str) -> tuple[Any, str]:
    """Return fsspec's file system for the URL that the setting `key` gives, and the path within it."""
    from fsspec.core import url_to_fs

    try:
        return url_to_fs(url, skip_instance_cache=True, use_listings_cache=False)
    except (ImportError, ValueError):
        raise InputError(
            f"cadre.yaml, {key}: nothing installed knows {url.partition('://')[0]}:// addresses. "
            "Install fsspec's package for it; for S3, pip install 'cadre[s3]'."
        ) from None


def list_objects(pattern: str, section: str, seconds: float) -> list[StoredObject]:
    """Return the objects that a URL or glob names. Nothing is downloaded."""

    def list_objects(_abandoned: object) -> list[StoredObject]:
        store, path = open_store(pattern, f"{section}.files")
        is_a_glob = any(wildcard in path for wildcard in "*?[")
        # A store that is asked for an object by name says why it refuses. A glob would only come back empty.
        details_by_path = store.glob(path, detail=True) if is_a_glob else {path: store.info(path)}
        objects = []
        for object_path, details in sorted(details_by_path.items()):
            is_office_lock_file = Path(object_path).name.startswith("~$")
            if details["type"] == "file" and not is_office_lock_file:
                url = store.unstrip_protocol(object_path)
                objects.append(StoredObject(url, store, object_path, details.get("size"), _version(details)))
        return objects

    objects = call_with_deadline(list_objects, pattern, seconds, REMEDY)
    if not objects:
        raise InputError(f'cadre.yaml, {section}.files: no file matches "{pattern}". Correct it.')
    if len(objects) > limits.FILES:
        raise InputError(f"cadre.yaml, {section}.files: more than the limit of {limits.FILES:,} files. Narrow it.")
    return objects


def _version(details: dict[str, Any]) -> str:
    """Return a hash of an object's size and of the store's stamp on its content."""
    stamp = next((details[key] for key in STAMP_KEYS if details.get(key)), None)
    return hashlib.sha256(f"{details.get('size')} {stamp}".encode()).hexdigest()
