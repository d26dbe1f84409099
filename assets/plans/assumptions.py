"""Recording what a plan assumes, and where each value came from."""

from typing import Any, TypeVar

import pandas as pd

Value = TypeVar("Value")


class Assumptions:
    """The rows of `meta.parameters` for one case. Each method hands back the value that it records."""

    def __init__(self) -> None:
        self._rows: dict[str, tuple[str, str, float | None]] = {}

    def note(self, name: str, value: Value, source: str, people: float | None = None) -> Value:
        """An estimate of pay or output gives its group's size."""
        self._rows[name] = (_as_text(value), source, people if source in ("estimated", "pooled") else None)
        return value

    def choose(
        self, name: str, setting: Value | None, otherwise: Value, source: str = "default", people: float | None = None
    ) -> Value:
        """The setting where there is one."""
        return self.note(name, otherwise, source, people) if setting is None else self.note(name, setting, "setting")

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(
            [(name, *rest) for name, rest in self._rows.items()], columns=["name", "value", "source", "people"]
        )


def _as_text(value: Any) -> str:
    if isinstance(value, tuple | list):
        return ", ".join(map(_as_text, value))
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return str(value)
