"""The pieces that a report is made of. They hold plain text; the template escapes it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Text:
    text: str


@dataclass(frozen=True)
class Points:
    """A list. A point may have a topic."""

    points: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Grid:
    """A table. The first `labels` columns hold words and the rest numbers."""

    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    labels: int = 1


@dataclass(frozen=True)
class Shaded:
    text: str
    depth: float  # from 0 to 1
    is_warning: bool


@dataclass(frozen=True)
class HeatMap:
    """A table whose rows are a label and then shaded cells."""

    columns: Sequence[str]
    rows: Sequence[tuple[str, Sequence[Shaded]]]
    caption: str


@dataclass(frozen=True)
class Drawing:
    """SVG that is drawn only when the page is written, which takes long and need not hold up the workbook."""

    draw: Callable[[], str]

    def __str__(self) -> str:
        return self.draw()


@dataclass(frozen=True)
class Figure:
    title: str  # states the finding
    note: str  # units and what any band means
    svg: str | Drawing
    legend: Sequence[tuple[str, str]] = ()  # label and colour


@dataclass(frozen=True)
class Figures:
    figures: Sequence[Figure]


@dataclass(frozen=True)
class Fold:
    """Detail that is closed on screen and open in print."""

    title: str
    blocks: Sequence["Block"]


Block: TypeAlias = Heading | Text | Points | Grid | HeatMap | Figures | Fold


@dataclass(frozen=True)
class Part:
    """What one model adds to each chapter of the report."""

    decision: str  # in plain words and whole people
    beside: list[Block] = field(default_factory=list)  # what explains it
    risks: list[Block] = field(default_factory=list)
    detail: list[Block] = field(default_factory=list)
    evidence: list[Block] = field(default_factory=list)


def grid(rows: Iterable[dict[str, str]], caption: str = "", labels: int = 1) -> Grid:
    """A table from rows keyed by their column titles."""
    listed = list(rows)
    return Grid(list(listed[0]) if listed else [], [list(row.values()) for row in listed], caption, labels)
