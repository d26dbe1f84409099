"""Doing independent solves on local cores or a Dask cluster, each under a time limit, and reusing those already done.

A worker gets a job and returns a result. It never sees a person-level row or opens DuckDB.
"""

import multiprocessing
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, as_completed
from dataclasses import dataclass, replace
from typing import Any

from pebble import ProcessExpired, ProcessPool

from assets.runtime.attempts import Done, Failure, Work, attempt
from assets.runtime.cluster import Cluster
from assets.runtime.reuse import Store, key_of
from data.settings import Compute

PRELOADED = [__name__, "assets.plans.registry"]
CAN_FORK = "forkserver" in multiprocessing.get_all_start_methods()


@dataclass(frozen=True)
class Workers:
    compute: Compute
    store: Store | None = None  # where results are kept for the next run
    progress: Callable[[int, int], None] = lambda done, total: None
    cluster: Cluster | None = None

    def run(self, work: Work, jobs: list[Any]) -> list[Done | Failure]:
        """Each job's result, in order. Equal jobs are solved once."""
        keys = [key_of(job) for job in jobs]
        kept = {key: self.store.recall(key) for key in keys} if self.store else {}
        results: dict[str, Done | Failure] = {key: replace(done, reused=True) for key, done in kept.items() if done}
        waiting = {key: job for key, job in zip(keys, jobs, strict=True) if key not in results}
        solve = self.cluster.solve if self.cluster and self.compute.scheduler else self._locally
        for count, (key, result) in enumerate(solve(work, waiting) if waiting else (), 1):
            overran = isinstance(result, Done) and result.seconds > self.compute.time_limit
            results[key] = Failure.timed_out(self.compute.time_limit) if overran else result
            if self.store and isinstance(results[key], Done):
                self.store.keep(key, result)
            self.progress(count, len(waiting))
        if self.store:
            self.store.keep_only(results)
        return [results[key] for key in keys]

    def _locally(self, work: Work, jobs: dict[str, Any]) -> Iterator[tuple[str, Done | Failure]]:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        pool = ProcessPool(
            min(self.compute.workers or cores, len(jobs)), initializer=_end_with_parent, context=_context()
        )
        try:
            futures: dict[Future[Any], str] = {
                pool.schedule(attempt, (work, job), timeout=self.compute.time_limit): key for key, job in jobs.items()
            }
            for future in as_completed(futures):
                try:
                    yield futures[future], future.result()
                except TimeoutError:
                    yield futures[future], Failure.timed_out(self.compute.time_limit)
                except ProcessExpired:
                    yield futures[future], Failure("Its worker process died, perhaps for lack of memory.")
        finally:
            pool.stop()
            pool.join()


def warm_up() -> None:
    """Start the process that workers are forked from, so that it imports their libraries while the records are read."""
    if not CAN_FORK:
        return
    from multiprocessing import forkserver

    multiprocessing.set_forkserver_preload(PRELOADED)
    # It is started with `python -c`, where a models.py in the working directory would hide the package.
    before = os.environ.get("PYTHONSAFEPATH", "")
    os.environ["PYTHONSAFEPATH"] = "1"
    try:
        forkserver.ensure_running()
    finally:
        os.environ["PYTHONSAFEPATH"] = before


def _context() -> Any:
    """Workers never fork from the run itself, whose threads, lock and open warehouse they would inherit."""
    warm_up()
    return multiprocessing.get_context("forkserver" if CAN_FORK else "spawn")


def _end_with_parent() -> None:
    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
