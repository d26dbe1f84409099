"""The errors that are shown to the user, and help with wording their messages."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(Exception):
    """Bad input or settings. The message names the file, the place and the remedy, and is shown without a traceback."""


class TransientError(InputError):
    """A fault that may be gone by the next try, unlike other bad input. A server that does not answer is one."""


class InputChanged(TransientError):
    """An input changed, came or went while a run was reading it."""

    @classmethod
    def while_reading(cls, name: str) -> "InputChanged":
        return cls(f"{name}: changed while the run was reading it. Run again once the export has finished.")


class DeliveryError(Exception):
    """A plan was published, but did not reach everywhere that it should. The message holds no credential."""


def subclass_names(error: type[Exception]) -> set[str]:
    """The names of a class of errors and of all its subclasses, for where only an error's name is known."""
    names = {error.__name__}
    for subclass in error.__subclasses__():
        names |= subclass_names(subclass)
    return names


def listing(names: Iterable[object], most: int = 12) -> str:
    """The names in quotes, with commas between them. Beyond the first `most`, they are only counted: "and 3 more"."""
    quoted = [f'"{name}"' for name in names]
    text = ", ".join(quoted[:most])
    if len(quoted) > most:
        text += f" and {len(quoted) - most} more"
    return text


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that suggests the choice nearest to a mistaken word, or lists the choices if none is near."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(word.lower(), by_lower_case, n=1)
    if nearest:
        return f'Did you mean "{by_lower_case[nearest[0]]}"?'
    return f"Choose from {listing(by_lower_case.values(), 30)}."


def counted(count: int, noun: str) -> str:
    """A count with its noun, such as "1 day" or "1,200 days"."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def rows_of(count: int) -> str:
    return counted(count, "row")
