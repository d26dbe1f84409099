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
        """Returns what waits for each job's result, in order. Equal jobs are solved once."""
        keys, waiting, results = list[str](), set[str](), dict[str, Done | Failure]()

        def unsolved() -> Iterator[tuple[str, Any]]:
            for job in jobs:
                keys.append(key := hash_of(job))
                if self.store and (kept := self.store.recall(key)):
                    results[key] = replace(kept, reused=True)
                elif key not in waiting:
                    waiting.add(key)
                    yield key, job

        def finish() -> list[Done | Failure]:
            limit = self.place.compute.time_limit
            for count, (key, result) in enumerate(solving, 1):
                overran = isinstance(result, Done) and result.seconds > limit
                results[key] = Failure.timed_out(limit) if overran else result
                if self.store and isinstance(results[key], Done):
                    self.store.keep(key, result)
                self.progress(count, len(waiting))
            if self.store:
                self.store.keep_only(results)
            return [results[key] for key in keys]

        solving = self.place.solve(work, unsolved())
        return finish
