"""Copying the three published files to a folder or an object store.

Three files cannot be replaced in one step. So each run gets a folder of its own, and one last step points readers to it.
"""

import json
import re
import shutil
from contextlib import suppress
from pathlib import Path
from threading import Event
from typing import Any

from data.errors import InputError
from data.inputs.remote.calls import call
from data.inputs.remote.stores import REMEDY, open_store
from data.settings.inputs import URL
from data.settings.operations import Publish
from data.store.folder import Project
from data.store.staging import staged

RUNS, POINTER, CURRENT = "runs", "latest.json", "latest"
RUN_ID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")


def deliver_files(project: Project, publish: Publish, run_id: str) -> str:
    target = str(publish.files).removeprefix("file://")

    def work(abandoned: Event) -> None:
        if URL.match(target):
            _to_a_store(project, target, run_id, abandoned)
        else:
            _to_a_folder(project, (project.folder / Path(target).expanduser()).resolve(), run_id)

    remedy = REMEDY if URL.match(target) else "Check that the folder can be written, then run again."
    call(work, "publish.files", publish.timeout, remedy, failure="could not be written")
    return f"Delivered the files to {target}"


def _pointer(project: Project, run_id: str) -> str:
    return json.dumps({"run_id": run_id, "files": [f"{RUNS}/{run_id}/{path.name}" for path in project.published_files]})


def _is_spent(name: str, *kept: str | None) -> bool:
    """The run before the new one is kept too, for whoever is still reading it."""
    return bool(RUN_ID.fullmatch(name)) and name not in kept


def _to_a_store(project: Project, url: str, run_id: str, abandoned: Event) -> None:
    store, root = open_store(url.rstrip("/"), "publish.files")
    before = _pointed_to(store, f"{root}/{POINTER}")
    for path in project.published_files:
        store.put_file(str(path), f"{root}/{RUNS}/{run_id}/{path.name}")
    if abandoned.is_set():
        return
    store.pipe_file(f"{root}/{POINTER}", _pointer(project, run_id).encode())
    with suppress(Exception):  # the delivery is whole, and the next one clears what is left
        for folder in store.ls(f"{root}/{RUNS}", detail=False):
            if _is_spent(Path(folder).name, run_id, before):
                store.rm(folder, recursive=True)


def _pointed_to(store: Any, pointer: str) -> str | None:
    with suppress(FileNotFoundError, ValueError, KeyError, TypeError):
        return str(json.loads(store.cat_file(pointer))["run_id"])
    return None


def _to_a_folder(project: Project, root: Path, run_id: str) -> None:
    if root == project.output.resolve() or root.is_relative_to(project.private.resolve()):
        raise InputError("cadre.yaml, publish.files: is one of Cadre's own folders. Name another.")
    from fsspec.implementations.local import LocalFileSystem

    before, own = _pointed_to(LocalFileSystem(), str(root / POINTER)), root / RUNS / run_id
    if before != run_id:
        own.mkdir(parents=True, exist_ok=True)
        with staged(*(own / path.name for path in project.published_files)) as drafts:
            for path, draft in zip(project.published_files, drafts, strict=True):
                shutil.copyfile(path, draft)
    _link(root, run_id, [path.name for path in project.published_files])
    with staged(root / POINTER) as (draft,):
        draft.write_text(_pointer(project, run_id), encoding="utf-8")
    for folder in (root / RUNS).iterdir():
        if _is_spent(folder.name, run_id, before):
            shutil.rmtree(folder, ignore_errors=True)


def _link(root: Path, run_id: str, names: list[str]) -> None:
    """Give each file a fixed place, by way of one link to the run. Some shared drives have no links, and get none."""
    draft = root / f".{CURRENT}-{run_id}"
    draft.unlink(missing_ok=True)
    try:
        draft.symlink_to(Path(RUNS, run_id), target_is_directory=True)
    except OSError:
        return
    draft.replace(root / CURRENT)
    for name in (name for name in names if not (root / name).is_symlink()):
        draft.symlink_to(Path(CURRENT, name))
        draft.replace(root / name)
