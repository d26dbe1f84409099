"""`cadre run`: taking its turn, and choosing between a whole run and publishing the same plans again."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

from rich.console import Console

from data.delivery import deliver
from data.delivery.notices import announce_failure
from data.inputs.sources import observe
from data.settings import load_settings
from data.store.folder import Project
from data.store.receipts import Receipt
from data.store.turns import exclusive_run
from pipelines.rerun import publish_again


@dataclass(frozen=True)
class Finished:
    receipt: Receipt
    deliveries: list[str]


def run(project: Project, console: Console) -> Finished:
    try:
        return _run(project, console)
    except Exception as error:
        if project.settings_file.is_file():
            announce_failure(project, type(error).__name__, str(error))
        raise


def _run(project: Project, console: Console) -> Finished:
    say = partial(console.print, style="dim")
    load_settings(project)  # a slip in the settings should not wait for another run
    with exclusive_run(project, say):
        settings = load_settings(project)
        with console.status("Looking at the inputs"):
            observed = observe(project, settings)
        if receipt := publish_again(project, settings, observed):
            say("Nothing has changed since the last run, so its plans are published again.")
            return Finished(receipt, deliver(project, settings) if settings.has_deliveries else [])
        with console.status("Loading"), loading():
            from assets.runtime.cores import warm_up

            warm_up()
            from pipelines.materialising import materialise
        deliveries = materialise(project, settings, observed, console)
        receipt = Receipt.read(project)
        assert receipt
        return Finished(receipt, deliveries)


@contextmanager
def loading() -> Iterator[None]:
    """The libraries' objects live to the end, and searching them for garbage costs seconds: now, later and on the way out."""
    gc.disable()
    yield
    gc.freeze()
    gc.set_threshold(100_000)
    gc.enable()
    atexit.register(gc.freeze)
