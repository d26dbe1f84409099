"""`cadre run`: materialising the stale assets in this process, with progress."""

import logging
import time
from dataclasses import dataclass
from typing import cast

import dagster as dg
from rich.console import Console

from assets.runtime.resources import NOTICE
from assets.runtime.turns import turn
from data.errors import InputError
from data.inputs.sources import observe
from data.settings import load_settings
from data.store.folder import Project
from pipelines.graph import build_definitions
from pipelines.home import instance_for_run
from pipelines.refresh import JOB, selection, stale_tables
from pipelines.schedule import schedule_at

WORTH_A_LINE = 1.0  # seconds


@dataclass(frozen=True)
class Published:
    headlines: list[str]
    failed_solves: int


class Progress(logging.Handler):
    """Turns Dagster's events into a spinner, and a line for each step that took a while."""

    def __init__(self, console: Console) -> None:
        super().__init__()
        self.console, self.status, self.started = console, console.status("Starting"), 0.0

    def say(self, message: str) -> None:
        self.console.print(message, style="dim")

    def emit(self, record: logging.LogRecord) -> None:
        if getattr(record, NOTICE, False):
            self.say(getattr(record, "dagster_meta", {}).get("orig_message", record.getMessage()))
        event = getattr(record, "dagster_event", None)
        if event is None or event.step_key is None:
            return
        step = event.step_key.replace("__", "/")
        if event.is_step_start:
            self.started = time.perf_counter()
            self.status.update(f"Building {step}")
        elif event.is_step_success and (seconds := time.perf_counter() - self.started) >= WORTH_A_LINE:
            self.say(f"Built {step} in {seconds:.1f} s")


def run(project: Project, console: Console) -> Published:
    """Build what is stale, and publish. The run is recorded where the UI shows it."""
    progress = Progress(console)

    @dg.logger
    def quiet(_: dg.InitLoggerContext) -> logging.Logger:
        logger = logging.Logger("cadre", logging.DEBUG)
        logger.addHandler(progress)
        return logger

    with progress.status, turn(project, progress.say):
        settings = load_settings(project)
        schedule_at(settings.schedule, project)  # refuses a slip in the times
        if not (stale := stale_tables(project, observe(project, settings))):
            progress.say("Nothing has changed since the last run, so its plans are published again.")
        definitions = dg.Definitions.merge(build_definitions(project), dg.Definitions(loggers={"console": quiet}))
        with instance_for_run(project) as instance:
            try:
                result = definitions.resolve_job_def(JOB).execute_in_process(
                    {"loggers": {"console": {}}}, instance=instance, asset_selection=selection(stale)
                )
            except dg.DagsterError as error:
                raise error.__cause__ or error from None
            except dg.Failure as error:  # the inputs changed after the stale assets were chosen
                raise InputError(error.description) from None
    [published] = result.asset_materializations_for_node("output__published")
    return Published(
        str(published.metadata["headlines"].value).splitlines(), cast(int, published.metadata["failed_solves"].value)
    )
