"""One way to read the people files, and how it differs from another."""

import json
from dataclasses import dataclass, field, replace
from typing import Any

from data.errors import listing

# The columns that decide who is in post.
COUNTING_FIELDS = ("person", "date", "hired", "left", "status", "sequence")
SHAPES = {
    "snapshots": "a row for each person on each date",
    "history": "a row for each effective-dated change",
    "roster": "a row for each spell of employment",
}


@dataclass(frozen=True)
class Reading:
    """A way to read the people files, with the evidence for it. Adding a `finding` extends it."""

    shape: str
    columns: dict[str, str]  # Each field's header in the sample.
    options: dict[str, Any] = field(default_factory=dict)  # The other keys under `people`.
    score: float = 0  # The weight of the evidence for it, in points; see `layouts`.
    reasons: tuple[str, ...] = ()  # A sentence for each thing that the values showed and the headers did not.
    doubts: tuple[str, ...] = ()  # A sentence for each thing that the values left open.

    def __add__(self, other: "Reading") -> "Reading":
        """Combine the two under this one's shape. The other's columns and options take precedence."""
        return Reading(
            self.shape,
            self.columns | other.columns,
            self.options | other.options,
            self.score + other.score,
            self.reasons + other.reasons,
            self.doubts + other.doubts,
        )

    def plus_points(self, points: float) -> "Reading":
        return replace(self, score=self.score + points)


def finding(
    score: float = 0, reason: str = "", doubt: str = "", options: dict[str, Any] | None = None, **columns: str
) -> Reading:
    """Return a part of a reading, with no shape, to add to another. With no arguments, it adds nothing."""
    reasons = (reason,) if reason else ()
    doubts = (doubt,) if doubt else ()
    return Reading("", columns, options or {}, score, reasons, doubts)


def setting_changes(current: dict[str, Any], wanted: dict[str, Any]) -> list[str]:
    """Return the steps that turn one section `people` into another, as clauses such as "set people.shape to roster"."""
    steps = []
    if current["shape"] != wanted["shape"]:
        steps.append(f"set people.shape to {wanted['shape']}")
    for name in COUNTING_FIELDS:
        current_headers = list(current["columns"].get(name, ()))
        wanted_headers = list(wanted["columns"].get(name, ()))
        if wanted_headers and wanted_headers != current_headers:
            value = listing(wanted_headers)
            if len(wanted_headers) > 1:
                value = f"[{value}]"
            steps.append(f"set people.columns.{name} to {value}")
        elif current_headers and not wanted_headers:
            steps.append(f"leave people.columns.{name} out")
    for key in ("statuses", "no_date", "several_rows"):
        if wanted.get(key) and wanted[key] != current.get(key):
            steps.append(f"set people.{key} to {json.dumps(wanted[key], ensure_ascii=False)}")
    return steps
