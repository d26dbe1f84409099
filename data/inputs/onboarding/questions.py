"""What `init` cannot settle from the files."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True)
class Question:
    text: str
    answers: list[str]  # the likeliest first


# Gives the position of an answer, or None to leave the question as something to do.
Ask: TypeAlias = Callable[[Question], int | None]


def nobody_to_ask(question: Question) -> None:
    return None
