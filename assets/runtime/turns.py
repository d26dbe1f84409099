"""Runs of one folder take turns. Locks tell which are alive, because the system frees those of a dead process."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import dagster as dg
from filelock import FileLock, Timeout

from data.store.folder import Project

WAITING = "Another run of this folder is in progress. Waiting for it."


def folder_lock(project: Project) -> FileLock:
    """One thread may take it again, so `cadre run` can hold it from choosing the stale assets to building them."""
    return FileLock(project.run_lock, is_singleton=True)


@contextmanager
def turn(project: Project, say: Callable[[str], object]) -> Iterator[None]:
    """Wait for any other run, then clear up after one that was killed."""
    lock = folder_lock(project)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        say(WAITING)
        lock.acquire()
    try:
        shutil.rmtree(project.scratch, ignore_errors=True)
        yield
    finally:
        lock.release()


@contextmanager
def alive(project: Project, run_id: str) -> Iterator[None]:
    """Show that a run is working or waiting. Only a run that is killed leaves its mark behind."""
    mark = project.live_runs / run_id
    with FileLock(mark.with_suffix(".lock")):
        mark.touch()
        try:
            yield
        finally:
            mark.unlink(missing_ok=True)
    mark.with_suffix(".lock").unlink(missing_ok=True)


def close_dead_runs(project: Project, instance: dg.DagsterInstance) -> int:
    """Fail the runs whose process is gone, which Dagster would show as in progress for ever. Returns how many still live."""
    living = 0
    for mark in [path for path in project.live_runs.iterdir() if not path.suffix]:
        lock = mark.with_suffix(".lock")
        try:
            with FileLock(lock, timeout=0):
                run = instance.get_run_by_id(mark.name)
        except Timeout:
            living += 1
            continue
        if run and mark.exists():  # a run that is not known here belongs to another Dagster instance
            if not run.is_finished:
                instance.report_run_failed(run, "This run was interrupted.")
            mark.unlink(missing_ok=True)
            lock.unlink(missing_ok=True)
    return living
