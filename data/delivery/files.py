"""Copying the three published files to a folder or an object store.

Three files cannot be replaced in one step. So each run gets a folder of its own, and one last step points readers to it:

    runs/RUN_ID/    the files of one run
    latest.json     the id of the latest run, and the paths of its files
    latest          a link to the latest run's folder, where links can be made
    report.html     a link to latest/report.html, and likewise for the other two files
"""

import json
import re
import shutil
from contextlib import suppress
from pathlib import Path
from threading import Event
from typing import Any

from data.errors import InputError
from data.inputs.remote.calls import call_with_deadline
from data.inputs.remote.stores import REMEDY, open_store
from data.settings.inputs import URL
from data.settings.operations import Publish
from data.store.folder import Project
from data.store.staging import staged

RUNS_FOLDER = "runs"
POINTER_FILE = "latest.json"
LATEST_LINK = "latest"
RUN_ID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")


def deliver_files(project: Project, publish: Publish, run_id: str) -> str:
    """Copy the published files to the place that the settings name, and return a line that says so."""
    target = str(publish.files).removeprefix("file://")
    is_store = bool(URL.match(target))

    def copy_files(abandoned: Event) -> None:
        if is_store:
            _copy_to_store(project, target, run_id, abandoned)
        else:
            folder = (project.folder / Path(target).expanduser()).resolve()
            _copy_to_folder(project, folder, run_id)

    remedy = REMEDY if is_store else "Check that the folder can be written, then run again."
    call_with_deadline(copy_files, "publish.files", publish.timeout, remedy, failure="could not be written")
    return f"Delivered the files to {target}"


def _copy_to_store(project: Project, url: str, run_id: str, abandoned: Event) -> None:
    store, root = open_store(url.rstrip("/"), "publish.files")
    previous_run_id = _run_in_pointer(store, f"{root}/{POINTER_FILE}")
    for path in project.published_files:
        store.put_file(str(path), f"{root}/{RUNS_FOLDER}/{run_id}/{path.name}")
    if abandoned.is_set():  # the caller has stopped waiting, and has reported a failure
        return
    store.pipe_file(f"{root}/{POINTER_FILE}", _pointer_text(project, run_id).encode())
    with suppress(Exception):  # the delivery is complete, and the next one will clear whatever is left
        for folder in store.ls(f"{root}/{RUNS_FOLDER}", detail=False):
            if _is_obsolete_run(Path(folder).name, run_id, previous_run_id):
                store.rm(folder, recursive=True)


def _copy_to_folder(project: Project, root: Path, run_id: str) -> None:
    if root == project.output.resolve() or root.is_relative_to(project.private.resolve()):
        raise InputError("cadre.yaml, publish.files: is one of Cadre's own folders. Name another.")
    from fsspec.implementations.local import LocalFileSystem

    previous_run_id = _run_in_pointer(LocalFileSystem(), str(root / POINTER_FILE))
    file_names = [path.name for path in project.published_files]
    if previous_run_id != run_id:
        run_folder = root / RUNS_FOLDER / run_id
        run_folder.mkdir(parents=True, exist_ok=True)
        with staged(*(run_folder / name for name in file_names)) as drafts:
            for path, draft in zip(project.published_files, drafts, strict=True):
                shutil.copyfile(path, draft)
    _link_to_run(root, run_id, file_names)
    with staged(root / POINTER_FILE) as (draft,):
        draft.write_text(_pointer_text(project, run_id), encoding="utf-8")
    for folder in (root / RUNS_FOLDER).iterdir():
        if _is_obsolete_run(folder.name, run_id, previous_run_id):
            shutil.rmtree(folder, ignore_errors=True)


def _link_to_run(root: Path, run_id: str, file_names: list[str]) -> None:
    """Give each file a fixed path at the top of the folder. All go through one link to the run, so all switch at once."""
    draft = root / f".{LATEST_LINK}-{run_id}"
    draft.unlink(missing_ok=True)
    try:
        draft.symlink_to(Path(RUNS_FOLDER, run_id), target_is_directory=True)
    except OSError:  # some shared drives cannot hold links, and go without
        return
    draft.replace(root / LATEST_LINK)
    for name in file_names:
        if not (root / name).is_symlink():
            draft.symlink_to(Path(LATEST_LINK, name))
            draft.replace(root / name)


def _pointer_text(project: Project, run_id: str) -> str:
    paths = [f"{RUNS_FOLDER}/{run_id}/{path.name}" for path in project.published_files]
    return json.dumps({"run_id": run_id, "files": paths})


def _run_in_pointer(store: Any, pointer_path: str) -> str | None:
    """The id of the run that was last delivered, or None if the pointer file is missing or malformed."""
    with suppress(FileNotFoundError, ValueError, KeyError, TypeError):
        return str(json.loads(store.cat_file(pointer_path))["run_id"])
    return None


def _is_obsolete_run(folder_name: str, run_id: str, previous_run_id: str | None) -> bool:
    """Whether a folder is a run's and may be deleted. The previous run is kept too, for whoever is still reading it."""
    return bool(RUN_ID.fullmatch(folder_name)) and folder_name not in (run_id, previous_run_id)
