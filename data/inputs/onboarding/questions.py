"""What `init` cannot settle from the files."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True)
class Question:
    text: str
    answers: list[str]  # The likeliest answer comes first.


# A function that puts a question to the user. It returns the position of their answer,
# or None to leave the question as something to do.
Ask: TypeAlias = Callable[[Question], int | None]


def nobody_to_ask(question: Question) -> None:
    """Leave every question unanswered, as a script must."""
    return None
