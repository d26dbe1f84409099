"""What `init` has made of one input so far."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from data.periods import Period


class Choice(NamedTuple):
    """One setting that has been guessed."""

    key: str  # A key in the input's section of the settings.
    value: Any
    message: str  # A sentence that tells the user of the choice.


@dataclass
class Guess:
    """The settings guessed for one input, which each step of the guessing adds to."""

    columns: dict[str, list[str]]  # Each field's headers.
    shape: str = "snapshots"
    period: Period = "year"
    grades: list[str] = field(default_factory=list)
    titles: pd.DataFrame | None = None  # This takes the place of `grades` where the titles are not one short ladder.
    options: dict[str, Any] = field(default_factory=dict)  # The other keys in the input's section.
    hints: list[str] = field(default_factory=list)  # Settings that are worth a look, to be written as comments.
    messages: list[str] = field(default_factory=list)  # What the user is told was guessed, or is left to do.

    def apply(self, choices: Iterable[Choice]) -> None:
        """Set each choice's key, and tell the user of it."""
        for choice in choices:
            self.options[choice.key] = choice.value
            self.messages.append(choice.message)

    def add_to_do(self, sentence: str) -> None:
        """Tell the user of something that they must settle, unless they have been told of it already."""
        message = f"To do: {sentence}"
        if message not in self.messages:
            self.messages.append(message)
