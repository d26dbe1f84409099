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
    shape: str
    columns: dict[str, str]  # by field, the sample's header
    options: dict[str, Any] = field(default_factory=dict)  # other keys under `people`
    score: float = 0  # the weight of the evidence for it; see `layouts`
    reasons: tuple[str, ...] = ()  # a sentence for each thing that the values showed and the headers did not
    doubts: tuple[str, ...] = ()  # a sentence for each thing that they left open

    def __add__(self, more: "Reading") -> "Reading":
        return Reading(
            self.shape,
            self.columns | more.columns,
            self.options | more.options,
            self.score + more.score,
            self.reasons + more.reasons,
            self.doubts + more.doubts,
        )

    def scored(self, points: float) -> "Reading":
        return replace(self, score=self.score + points)


def finding(
    score: float = 0, reason: str = "", doubt: str = "", options: dict[str, Any] | None = None, **columns: str
) -> Reading:
    """A part to add to a reading."""
    return Reading("", columns, options or {}, score, (reason,) if reason else (), (doubt,) if doubt else ())


def changes(now: dict[str, Any], wanted: dict[str, Any]) -> list[str]:
    """What to do to the settings under `people` to get from one reading to another, as clauses."""
    said = [f"set people.shape to {wanted['shape']}"] if now["shape"] != wanted["shape"] else []
    for name in COUNTING_FIELDS:
        before, after = (list(each["columns"].get(name, ())) for each in (now, wanted))
        if after and after != before:
            said.append(f"set people.columns.{name} to {listing(after) if len(after) == 1 else f'[{listing(after)}]'}")
        elif before and not after:
            said.append(f"leave people.columns.{name} out")
    for key in ("statuses", "no_date", "several_rows"):
        if wanted.get(key) and wanted[key] != now.get(key):
            said.append(f"set people.{key} to {json.dumps(wanted[key], ensure_ascii=False)}")
    return said
