"""Runs of one folder take turns. The system frees the lock of a process that dies."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager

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
