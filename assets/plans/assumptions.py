"""Recording what a plan assumes, and where each value came from."""

from typing import Any, TypeVar

import pandas as pd

from models.estimation.people_known import NOBODY

Value = TypeVar("Value")


class Assumptions:
    """The rows of `meta.parameters` for one case. Each method hands back the value that it records.

    `people_known` is the count of people whose pay or output is behind a value, as in `models.estimation.people_known`.
    An estimate that does not give it is withheld.
    """

    def __init__(self) -> None:
        self._rows: dict[str, tuple[str, str, float | None, float | None]] = {}
        self.departments: dict[str, Assumptions] = {}  # where the case's one solve plans them too

    def note(self, name: str, value: Value, source: str, people_known: float | None = None) -> Value:
        if people_known is None and source in ("setting", "default"):
            people_known = NOBODY
        self._rows[name] = (_as_text(value), source, people_known or None, people_known)
        return value

    def choose(
        self,
        name: str,
        setting: Value | None,
        otherwise: Value,
        source: str = "default",
        people_known: float | None = None,
    ) -> Value:
        """The setting where there is one."""
        return (
            self.note(name, otherwise, source, people_known) if setting is None else self.note(name, setting, "setting")
        )

    def include(self, other: "Assumptions", prefix: str) -> None:
        self._rows |= {prefix + name: row for name, row in other._rows.items()}

    def table(self) -> pd.DataFrame:
        rows = [(name, *rest) for name, rest in self._rows.items()]
        return pd.DataFrame(rows, columns=["name", "value", "source", "people", "people_known"])


def _as_text(value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{name}: {_as_text(each)}" for name, each in value.items())
    if isinstance(value, tuple | list):
        return ", ".join(map(_as_text, value))
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return str(value)
