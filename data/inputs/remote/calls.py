"""Calling a server with a deadline, and saying what went wrong without giving away a credential."""

import os
import re
from collections.abc import Callable, Iterable
from concurrent.futures import Future, wait
from threading import Event, Thread
from typing import TypeVar

from data.errors import InputError, TransientError

Value = TypeVar("Value")
SECRET_NAME = re.compile(r"KEY|SECRET|TOKEN|PASSW|CREDENTIAL|CONNECTION_STRING", re.IGNORECASE)


class Unreachable(TransientError):
    """A server failed to answer in full."""


def call_with_deadline(
    work: Callable[[Event], Value],
    where: str,
    seconds: float,
    remedy: str,
    secrets: Iterable[str] = (),
    failure: str = "could not be read in full",
) -> Value:
    """Return the result of `work`, or raise `Unreachable` if it fails or takes longer than `seconds`.

    Drivers have no common timeout, so the work runs in a thread. It is passed an event that is set once it has been
    given up. An `InputError` from the work is raised as it is. Any other error is reported in a message made of `where`,
    `failure` and `remedy`, with the `secrets` hidden.
    """
    outcome = Future[Value]()
    abandoned = Event()

    def attempt() -> None:
        try:
            outcome.set_result(work(abandoned))
        except Exception as error:
            outcome.set_exception(error)

    Thread(target=attempt, daemon=True).start()
    if not wait([outcome], seconds).done:
        abandoned.set()
        raise Unreachable(f"{where}: no full answer in {seconds:g} s. Try again, or raise its timeout.")
    error = outcome.exception()
    if error is None or isinstance(error, InputError):
        return outcome.result()
    # This is raised outside any handler, because Dagster logs the errors that led to one, and those are not scrubbed.
    raise Unreachable(f"{where}: {failure} ({_scrubbed(error, secrets)}).\n{remedy}")


def _scrubbed(error: BaseException, secrets: Iterable[str]) -> str:
    """Return the error's type and first line, with URLs, the `secrets` and the environment's credentials hidden."""
    cause = getattr(error, "orig", None) or error  # SQLAlchemy wraps the driver's error.
    text = re.sub(r"\w+://\S+", "***", str(cause))
    from_environment = [value for name, value in os.environ.items() if SECRET_NAME.search(name) and len(value) > 3]
    to_hide = [secret for secret in {*secrets, *from_environment} if secret]
    # The longest go first, because one secret may contain another.
    for secret in sorted(to_hide, key=len, reverse=True):
        text = text.replace(secret, "***")

    summary = type(cause).__name__
    lines = text.strip().splitlines()
    if lines:
        summary += f": {lines[0]}"
    return summary[:300]
