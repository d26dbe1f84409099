"""The error for bad input, and help with wording it."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(Exception):
    """Bad input or settings. The message names the file, the place and the remedy, and is shown without a traceback."""


class PassingFault(InputError):
    """Unlike other bad input, it may be gone by the next try."""


class InputChanged(PassingFault):
    """An input changed, came or went while a run was reading it."""

    @classmethod
    def while_reading(cls, name: str) -> "InputChanged":
        return cls(f"{name}: changed while the run was reading it. Run again once the export has finished.")


class DeliveryError(Exception):
    """A plan was published, but did not reach everywhere that it should. The message holds no credential."""


def kinds_of(error: type[Exception]) -> set[str]:
    """The names of a class of errors and of all its subclasses, for where only an error's name is known."""
    return {error.__name__}.union(*map(kinds_of, error.__subclasses__()))


def listing(names: Iterable[object], most: int = 12) -> str:
    """Names in quotes, cut short where there are many."""
    quoted = [f'"{name}"' for name in names]
    return ", ".join(quoted[:most]) + (f" and {len(quoted) - most} more" if len(quoted) > most else "")


def suggestion(word: str, known: Iterable[str]) -> str:
    """The nearest known word as a question, or else all of them."""
    by_lower = {name.lower(): name for name in known}
    near = get_close_matches(word.lower(), by_lower, n=1)
    return f'Did you mean "{by_lower[near[0]]}"?' if near else f"Choose from {listing(by_lower.values(), 30)}."


def counted(count: int, noun: str) -> str:
    """Such as "1 day" or "1,200 days"."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def rows_of(count: int) -> str:
    return counted(count, "row")
