"""What `init` has made of one input so far."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from data.periods import Period

Choice = tuple[str, Any, str]  # a key under the input, its value, and a sentence that says so


@dataclass
class Guess:
    columns: dict[str, list[str]]
    shape: str = "snapshots"
    period: Period = "year"
    grades: list[str] = field(default_factory=list)
    titles: pd.DataFrame | None = None  # in place of grades, where the titles do not make one short ladder
    options: dict[str, Any] = field(default_factory=dict)
    hints: list[str] = field(default_factory=list)  # settings worth a look, written as comments
    said: list[str] = field(default_factory=list)

    def choose(self, found: Iterable[Choice]) -> None:
        for key, value, sentence in found:
            self.options[key] = value
            self.said.append(sentence)

    def to_do(self, sentence: str) -> None:
        if (line := f"To do: {sentence}") not in self.said:
            self.said.append(line)
