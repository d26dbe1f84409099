"""Solving on this machine's cores."""

import gc
import multiprocessing
import os
import pickle
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, as_completed
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeVar

from pebble import ProcessExpired, ProcessPool
from threadpoolctl import threadpool_limits

from assets.runtime.attempts import Done, Failure, Work, attempt
from data.settings import Compute

Value = TypeVar("Value")
PRELOADED = [__name__, "assets.plans.registry", "assets.report.workbook", "models.estimation.exits.backtest"]
WORKER_ENVIRONMENT = {
    # Workers start with `python -c`, where a models.py in the working directory would hide the package.
    "PYTHONSAFEPATH": "1",
    # glibc would give each freed array back to the system, and fetching the pages again took a tenth of a solve's time.
    "MALLOC_MMAP_THRESHOLD_": str(32 * 2**20),
    "MALLOC_TRIM_THRESHOLD_": str(128 * 2**20),
}
CAN_FORK = "forkserver" in multiprocessing.get_all_start_methods()


class Cores:
    """One run's worker processes, which start when they are first needed."""

    def __init__(self, compute: Compute) -> None:
        self.compute = compute
        self.count = compute.workers or _usable_cores()
        self._pool: ProcessPool | None = None

    @property
    def started(self) -> bool:
        return self._pool is not None

    @property
    def pool(self) -> ProcessPool:
        """The pool, which is replaced if it has broken, as it does when a worker dies before it has taken its job."""
        if self._pool is None or not self._pool.active:
            self.close()
            self._pool = ProcessPool(self.count, initializer=_start_worker, context=_context())
        return self._pool

    def call(self, function: Callable[..., Value], *arguments: Any) -> Callable[[], Value]:
        """Start work that is not a solve, and return what waits for it. It has no time limit, and its errors are the run's.

        The arguments are packed here. The pool would do it in a thread, which dies if they are changed meanwhile.
        """
        return self.pool.schedule(_on_one_core, (pickle.dumps((function, arguments)),)).result

    def solve(self, work: Work, jobs: Iterable[tuple[str, Any]]) -> Iterator[tuple[str, Done | Failure]]:
        """Start each job as soon as it is given. The results come with their keys, in the order in which they finish."""
        futures: dict[Future[Any], str] = {
            self.pool.schedule(attempt, (work, job), timeout=self.compute.time_limit): key for key, job in jobs
        }
        return ((futures[future], self._result(future)) for future in as_completed(futures))

    def _result(self, future: Future[Any]) -> Done | Failure:
        try:
            return future.result()
        except TimeoutError:
            return Failure.timed_out(self.compute.time_limit)
        except (ProcessExpired, BrokenProcessPool):
            return Failure("Its worker process died, perhaps for lack of memory.")

    def close(self) -> None:
        if self._pool:
            self._pool.stop()
            self._pool.join()


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _on_one_core(packed: bytes) -> Any:
    function, arguments = pickle.loads(packed)
    with threadpool_limits(1):
        return function(*arguments)


def warm_up() -> None:
    """Start the process that workers are forked from, so that it imports their libraries while the records are read."""
    if not CAN_FORK:
        return
    from multiprocessing import forkserver

    multiprocessing.set_forkserver_preload(PRELOADED)
    before = {name: os.environ.get(name) for name in WORKER_ENVIRONMENT}
    os.environ.update(WORKER_ENVIRONMENT)
    try:
        forkserver.ensure_running()
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


def _context() -> Any:
    """The way to start workers. They never fork from the run itself, whose threads and open files they would inherit."""
    warm_up()
    return multiprocessing.get_context("forkserver" if CAN_FORK else "spawn")


def _start_worker() -> None:
    # The libraries' objects live to the end. Searching them for garbage would also copy them out of the shared memory.
    gc.freeze()
    gc.set_threshold(100_000)
    _end_with_parent()


def _end_with_parent() -> None:
    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
