"""Runs of one folder take turns. The system frees the lock of a process that dies."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from data.store.folder import Project

WAITING = "Another run of this folder is in progress. Waiting for it."


def folder_lock(project: Project) -> FileLock:
    """The lock that a run holds on its folder.

    The thread that holds it may take it again, so `cadre run` can keep it from choosing the stale assets to building them.
    """
    return FileLock(project.run_lock, is_singleton=True)


@contextmanager
def exclusive_run(project: Project, say: Callable[[str], object]) -> Iterator[None]:
    """Hold the folder's lock, waiting for any other run first, and clear the scratch files that a killed run may have left."""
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
