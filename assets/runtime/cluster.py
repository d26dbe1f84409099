"""Solving on a Dask cluster."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from assets.runtime.attempts import Done, Failure, Work, attempt
from assets.runtime.code_versions import code_version
from data.errors import InputError
from data.settings import Compute

CONNECT_SECONDS = 10  # for the scheduler to answer


class Cluster:
    """One run's connection. A scheduler that never answers is a wrong setting; one that stops has failed the solves left."""

    def __init__(self, compute: Compute) -> None:
        self.compute = compute
        self._client: Any = None
        self._lost = False

    def solve(self, work: Work, keyed_jobs: Iterable[tuple[str, Any]]) -> Iterator[tuple[str, Done | Failure]]:
        """Each job's key and result, in the order in which they finish."""
        jobs = dict(keyed_jobs)
        if not jobs:
            return
        if self._client is None:
            self._client = self._connect()
        waiting = set(jobs)
        results = self._results(work, jobs)
        while waiting and not self._lost:
            try:
                key, result = next(results)
            except Exception:  # Dask tells of a lost scheduler in many ways, depending on what it was doing
                self._lost = True
            else:
                waiting.remove(key)
                yield key, result
        lost = Failure(f"The Dask scheduler at {self.compute.scheduler} was lost. Start it again, and run again.")
        yield from ((key, lost) for key in waiting)

    def close(self) -> None:
        if self._lost:  # Dask would print a traceback for its attempts to reconnect
            logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        if self._client:
            with suppress(Exception):
                self._client.close(CONNECT_SECONDS)

    def _results(self, work: Work, jobs: dict[str, Any]) -> Iterator[tuple[str, Done | Failure]]:
        """Dask runs a lost worker's jobs again elsewhere. A job's time counts from when the cluster last finished one."""
        from distributed import wait

        client = self._client
        limit = self.compute.time_limit
        futures = {
            client.submit(attempt, work, job, code_version(), key=f"cadre-{key}"): key for key, job in jobs.items()
        }
        while futures:
            try:
                finished = wait(list(futures), timeout=limit, return_when="FIRST_COMPLETED").done
            except TimeoutError:
                client.cancel(list(futures))
                yield from ((key, Failure.timed_out(limit)) for key in futures.values())
                return
            for future in finished:
                key = futures.pop(future)
                if future.status == "error":
                    yield key, Failure.of(future.exception())
                else:
                    yield key, future.result(limit)

    def _connect(self) -> Any:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                'cadre.yaml, compute.scheduler: Dask is not installed. Install Cadre with the extra "dask".'
            ) from None
        try:
            return Client(self.compute.scheduler, timeout=CONNECT_SECONDS, set_as_default=True)
        except (OSError, ValueError) as error:
            raise InputError(
                f"cadre.yaml, compute.scheduler: no scheduler answers at {self.compute.scheduler} ({error}). "
                "Start it, or remove the setting to use this machine's cores."
            ) from None
