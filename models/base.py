"""What every model shares: frozen parameters, array types and the error for a solver that is stuck."""

from collections import Counter
from typing import Annotated, Any, Literal, TypeAlias

from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field

# Names for the reader: NumPy's stubs lose track of element types too often to enforce them.
Floats: TypeAlias = NDArray[Any]
Ints: TypeAlias = NDArray[Any]
Flags: TypeAlias = NDArray[Any]
Json: TypeAlias = dict[str, Any]
Status: TypeAlias = Literal["optimal", "feasible", "unreachable"]

Chance = Annotated[float, Field(ge=0, le=1)]
Amount = Annotated[float, Field(ge=0)]
Positive = Annotated[float, Field(gt=0)]
Count = Annotated[int, Field(ge=0)]


class Frozen(BaseModel):
    """Parameters that are checked once, reject unknown keys and never change."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)


class SolverError(RuntimeError):
    """A solver is numerically stuck. Targets that cannot be met are a result, not this error."""


def checked_lower_bound(bound: float, result: float, error: float = 0) -> float:
    """Check a lower bound against the result that it bounds, and return it, capped at the result.

    A bound above the result raises `SolverError`, unless rounding or the result's own `error` explains the excess.
    """
    if bound > result + error + 1e-6 * abs(result) + 1e-9:
        excess = bound / (result or 1e-9) - 1
        raise SolverError(f"the lower bound is {excess:.3%} above the result, so one of them is wrong")
    return min(bound, result)


def require_length(name: str, values: tuple[Any, ...], length: int, because: str) -> None:
    """Refuse a list of the wrong length, with a message that gives its `name` and ends with `because`."""
    if len(values) != length:
        raise ValueError(f"{name} has {len(values)} values but needs {length}, {because}")


def require_distinct(what: str, names: list[str]) -> None:
    """Refuse a name that is used twice."""
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f'two {what} are named "{name}"; give each its own name')


def as_list(value: Any) -> Any:
    """Let one value stand for a list of one."""
    return value if isinstance(value, list | tuple) else [value]
