"""Doing independent solves on local cores or a Dask cluster, each under a time limit, and reusing those already done.

A worker gets a job and returns a result. It never sees a person-level row or opens DuckDB.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from assets.runtime.attempts import Done, Failure, Work
from assets.runtime.cluster import Cluster
from assets.runtime.cores import Cores
from assets.runtime.reuse import Store, hash_of


@dataclass(frozen=True)
class Workers:
    place: Cores | Cluster
    store: Store | None = None  # where results are kept for the next run
    progress: Callable[[int, int], None] = lambda done, total: None

    def start(self, work: Work, jobs: Iterable[Any]) -> Callable[[], list[Done | Failure]]:
        """Start solving the jobs, and return a function that waits for their results and gives them in the same order.

        Equal jobs are solved once, and a job whose result was kept by an earlier run is not solved at all.
        """
        keys: list[str] = []  # the hash of each job, in order
        submitted: set[str] = set()
        results: dict[str, Done | Failure] = {}

        def unsolved() -> Iterator[tuple[str, Any]]:
            for job in jobs:
                key = hash_of(job)
                keys.append(key)
                kept = self.store.recall(key) if self.store else None
                if kept:
                    results[key] = replace(kept, reused=True)
                elif key not in submitted:
                    submitted.add(key)
                    yield key, job

        solving = self.place.solve(work, unsolved())

        def finish() -> list[Done | Failure]:
            time_limit = self.place.compute.time_limit
            for count, (key, result) in enumerate(solving, 1):
                if isinstance(result, Done) and result.seconds > time_limit:
                    result = Failure.timed_out(time_limit)
                results[key] = result
                if self.store and isinstance(result, Done):
                    self.store.keep(key, result)
                self.progress(count, len(submitted))
            if self.store:
                self.store.keep_only(results)
            return [results[key] for key in keys]

        return finish
