"""Calling a server with a deadline, and saying what went wrong without giving away a credential."""

import os
import re
from collections.abc import Callable, Iterable
from concurrent.futures import Future, wait
from threading import Event, Thread
from typing import TypeVar

from data.errors import InputError, PassingFault

Value = TypeVar("Value")
SECRET_NAME = re.compile(r"KEY|SECRET|TOKEN|PASSW|CREDENTIAL|CONNECTION_STRING", re.IGNORECASE)


class Unreachable(PassingFault):
    """A server failed to answer in full."""


def call(
    work: Callable[[Event], Value],
    where: str,
    seconds: float,
    remedy: str,
    secrets: Iterable[str] = (),
    failure: str = "could not be read in full",
) -> Value:
    """Drivers have no common timeout, so the work gets a thread, and an event that tells it when it has been given up."""
    outcome, abandoned = Future[Value](), Event()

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
    # Raised outside any handler, because Dagster logs the errors that led to one, and those are not scrubbed.
    raise Unreachable(f"{where}: {failure} ({_scrubbed(error, secrets)}).\n{remedy}")


def _scrubbed(error: BaseException, secrets: Iterable[str]) -> str:
    cause = getattr(error, "orig", None) or error  # SQLAlchemy wraps the driver's error
    text = re.sub(r"\w+://\S+", "***", str(cause))
    known = [value for name, value in os.environ.items() if SECRET_NAME.search(name) and len(value) > 3]
    for secret in sorted(filter(None, {*secrets, *known}), key=len, reverse=True):
        text = text.replace(secret, "***")
    return ": ".join([type(cause).__name__, *text.strip().splitlines()[:1]])[:300]
