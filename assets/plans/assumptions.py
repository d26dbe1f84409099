"""Recording what a plan assumes, and where each value came from."""

from typing import Any, NamedTuple, TypeVar

import pandas as pd

from models.estimation.people_known import NOBODY

Value = TypeVar("Value")


class _Row(NamedTuple):
    """The columns of `meta.parameters` that follow an assumption's name."""

    value: str
    source: str
    people: float | None  # equal to `people_known`, but empty where the value rests on nobody
    people_known: float | None


class Assumptions:
    """The rows of `meta.parameters` for one case, in the order in which they were first noted.

    `people_known` is the count of people whose pay or output is behind a value, as in `models.estimation.people_known`.
    An estimate that is noted without that count is withheld.
    """

    def __init__(self) -> None:
        self._rows: dict[str, _Row] = {}
        # Each department's assumptions, where the case's one solve plans its departments too.
        self.departments: dict[str, Assumptions] = {}

    def note(self, name: str, value: Value, source: str, people_known: float | None = None) -> Value:
        """Record a value with its source ("setting", "default" or "estimated"), and return the value."""
        if people_known is None and source in ("setting", "default"):
            people_known = NOBODY
        self._rows[name] = _Row(_as_text(value), source, people=people_known or None, people_known=people_known)
        return value

    def choose(
        self,
        name: str,
        setting: Value | None,
        otherwise: Value,
        source: str = "default",
        people_known: float | None = None,
    ) -> Value:
        """Record and return the setting if there is one, or else `otherwise`, which `source` and `people_known` describe."""
        if setting is None:
            return self.note(name, otherwise, source, people_known)
        return self.note(name, setting, "setting")

    def include(self, other: "Assumptions", prefix: str) -> None:
        """Copy in another set of assumptions, with a prefix on each name."""
        for name, row in other._rows.items():
            self._rows[prefix + name] = row

    def table(self) -> pd.DataFrame:
        rows = [(name, *row) for name, row in self._rows.items()]
        return pd.DataFrame(rows, columns=["name", *_Row._fields])


def _as_text(value: Any) -> str:
    """A value as it is listed. A float is rounded to a whole number from 1,000 up, and to four significant digits below."""
    if isinstance(value, dict):
        return "; ".join(f"{name}: {_as_text(item)}" for name, item in value.items())
    if isinstance(value, tuple | list):
        return ", ".join(map(_as_text, value))
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return str(value)
