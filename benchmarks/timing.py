"""What the benchmarks share."""

import resource
import sys
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from statistics import median
from typing import Any, TypeVar

from data.settings.yaml_file import read_yaml

Value = TypeVar("Value")
CASES = Path(__file__).parents[2] / "shared" / "cases"


def timed(work: Callable[[], Value], repeats: int = 1) -> tuple[float, Value]:
    """The median seconds, and the result."""
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - started)
    return median(seconds), result


def peak_gigabytes(who: int = resource.RUSAGE_SELF) -> float:
    return resource.getrusage(who).ru_maxrss / (2**30 if sys.platform == "darwin" else 2**20)


def reference_case(name: str) -> Any:
    """The parameters of a reference case, such as grades/staff_5000."""
    path = CASES / f"{name}.yaml"
    if not path.exists():
        sys.exit(f"This benchmark needs the reference case {path}.")
    document = read_yaml(path).data
    return import_module(f"models.{document['model']}").Parameters.model_validate(document["parameters"])


def show(what: str, measured: str, target: str = "") -> None:
    print(f"{what}: {measured}" + (f" (target: {target})" if target else ""), flush=True)
