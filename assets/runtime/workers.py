"""Doing independent solves on local cores or a Dask cluster, each under a time limit, and reusing those already done.

A worker gets a job and returns a result. It never sees a person-level row or opens DuckDB.
"""

import multiprocessing
import os
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, as_completed
from dataclasses import dataclass, replace
from typing import Any

from pebble import ProcessExpired, ProcessPool
from pydantic import TypeAdapter
from threadpoolctl import threadpool_limits

from assets.runtime.reuse import Store, code_version, key_of
from data.errors import InputError
from data.settings import Compute

Work = Callable[[Any], Any]
PRELOADED = [__name__, "assets.plans.registry"]
CAN_FORK = "forkserver" in multiprocessing.get_all_start_methods()


@dataclass(frozen=True)
class Done:
    value: Any
    seconds: float
    reused: bool = False


@dataclass(frozen=True)
class Failure:
    reason: str

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        return cls(f"It failed with {type(error).__name__}: {' '.join(str(error).split())[:300].rstrip('.')}.")

    def __str__(self) -> str:
        return self.reason


@dataclass(frozen=True)
class Workers:
    compute: Compute
    store: Store | None = None  # where results are kept for the next run
    progress: Callable[[int, int], None] = lambda done, total: None

    def run(self, work: Work, jobs: list[Any]) -> list[Done | Failure]:
        """Each job's result, in order. Equal jobs are solved once."""
        keys = [key_of(TypeAdapter(type(job)).dump_json(job)) for job in jobs]
        kept = {key: self.store.recall(key) for key in keys} if self.store else {}
        results: dict[str, Done | Failure] = {key: replace(done, reused=True) for key, done in kept.items() if done}
        waiting = {key: job for key, job in zip(keys, jobs, strict=True) if key not in results}
        solve = self._on_cluster if self.compute.scheduler else self._locally
        for count, (key, result) in enumerate(solve(work, waiting) if waiting else (), 1):
            overran = isinstance(result, Done) and result.seconds > self.compute.time_limit
            results[key] = self._timed_out() if overran else result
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
                pool.schedule(_attempt, (work, job), timeout=self.compute.time_limit): key for key, job in jobs.items()
            }
            for future in as_completed(futures):
                try:
                    yield futures[future], future.result()
                except TimeoutError:
                    yield futures[future], self._timed_out()
                except ProcessExpired:
                    yield futures[future], Failure("Its worker process died, perhaps for lack of memory.")
        finally:
            pool.stop()
            pool.join()

    def _on_cluster(self, work: Work, jobs: dict[str, Any]) -> Iterator[tuple[str, Done | Failure]]:
        """Dask runs a lost worker's jobs again elsewhere. A job's time counts from when the cluster last finished one."""
        with self._connect() as client:
            from distributed import wait

            futures = {
                client.submit(_attempt, work, job, code_version(), key=f"cadre-{key}"): key for key, job in jobs.items()
            }
            while futures:
                try:
                    finished = wait(list(futures), timeout=self.compute.time_limit, return_when="FIRST_COMPLETED").done
                except TimeoutError:
                    client.cancel(list(futures))
                    yield from ((key, self._timed_out()) for key in futures.values())
                    return
                for future in finished:
                    key = futures.pop(future)
                    try:
                        yield key, future.result(self.compute.time_limit)
                    except Exception as error:
                        yield key, Failure.of(error)

    def _connect(self) -> Any:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                'cadre.yaml, compute.scheduler: Dask is not installed. Install Cadre with the extra "dask".'
            ) from None
        try:
            return Client(self.compute.scheduler, timeout=10, set_as_default=True)
        except (OSError, ValueError) as error:
            raise InputError(
                f"cadre.yaml, compute.scheduler: no scheduler answers at {self.compute.scheduler} ({error}). "
                "Start it, or remove the setting to use this machine's cores."
            ) from None

    def _timed_out(self) -> Failure:
        return Failure(f"It timed out after {self.compute.time_limit:g} s. Raise compute.time_limit in cadre.yaml.")


def warm_up() -> None:
    """Have the workers' libraries imported on another core while the records are read."""
    if CAN_FORK:
        from multiprocessing import forkserver

        _context()
        forkserver.ensure_running()


def _context() -> Any:
    """Workers never fork from the run itself, whose threads, lock and open warehouse they would inherit."""
    context = multiprocessing.get_context("forkserver" if CAN_FORK else "spawn")
    if CAN_FORK:
        multiprocessing.set_forkserver_preload(PRELOADED)
    return context


def _end_with_parent() -> None:
    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _attempt(work: Work, job: Any, expected_version: str | None = None) -> Done | Failure:
    if expected_version and expected_version != code_version():
        return Failure("A worker has other versions of Cadre or its libraries. Install the same on every machine.")
    started = time.perf_counter()
    try:
        with threadpool_limits(1):  # one core each, and the same arithmetic on every machine
            return Done(work(job), time.perf_counter() - started)
    except Exception as error:
        return Failure.of(error)
