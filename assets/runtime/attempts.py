"""One try at a solve, wherever it runs, and what can come of it."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError
from threadpoolctl import threadpool_limits

from assets.runtime.code_versions import code_version
from data.store.saved import savable

Work = Callable[[Any], Any]


@savable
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
        # Pydantic's own message quotes the refused value, which may be a small group's pay.
        if isinstance(error, ValidationError):
            message = error.errors()[0]["msg"]
        else:
            message = " ".join(str(error).split())
        return cls(f"It failed with {type(error).__name__}: {message[:300].rstrip('.')}.")

    @classmethod
    def timed_out(cls, seconds: float) -> "Failure":
        return cls(f"It timed out after {seconds:g} s. Raise compute.time_limit in cadre.yaml.")

    def __str__(self) -> str:
        return self.reason


def attempt(work: Work, job: Any, expected_version: str | None = None) -> Done | Failure:
    """Do one job. An error becomes a failure of that job alone. A cluster's worker is told which code version to have."""
    if expected_version and expected_version != code_version():
        return Failure("A worker has other versions of Cadre or its libraries. Install the same on every machine.")
    started = time.perf_counter()
    try:
        with threadpool_limits(1):  # one core each, and the same arithmetic on every machine
            return Done(work(job), time.perf_counter() - started)
    except Exception as error:
        return Failure.of(error)
