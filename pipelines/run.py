"""`cadre run`: materialising the whole graph in this process, with progress."""

import logging
import time
from dataclasses import dataclass
from typing import cast

import dagster as dg
from rich.console import Console

from assets.report import publishing
from assets.runtime.resources import NOTICE
from data.store.folder import Project
from pipelines.graph import JOB, build_definitions
from pipelines.home import dagster_home
from pipelines.unchanged import Inputs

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

    def emit(self, record: logging.LogRecord) -> None:
        if getattr(record, NOTICE, False):
            self.console.print(
                getattr(record, "dagster_meta", {}).get("orig_message", record.getMessage()), style="dim"
            )
        event = getattr(record, "dagster_event", None)
        if event is None or event.step_key is None:
            return
        step = event.step_key.replace("__", "/")
        if event.is_step_start:
            self.started = time.perf_counter()
            self.status.update(f"Building {step}")
        elif event.is_step_success and (seconds := time.perf_counter() - self.started) >= WORTH_A_LINE:
            self.console.print(f"Built {step} in {seconds:.1f} s", style="dim")


def run(project: Project, console: Console) -> Published:
    """Materialise every asset, or only the last if nothing has changed. The run is recorded where the UI shows it."""
    progress, inputs = Progress(console), Inputs.of(project)
    only = [publishing.published.key] if inputs.are_worked_out() else None
    if only:
        console.print("Nothing has changed since the last run, so its plans are published again.", style="dim")

    @dg.logger
    def quiet(_: dg.InitLoggerContext) -> logging.Logger:
        logger = logging.Logger("cadre", logging.DEBUG)
        logger.addHandler(progress)
        return logger

    with progress.status:
        definitions = dg.Definitions.merge(build_definitions(project), dg.Definitions(loggers={"console": quiet}))
        with dg.DagsterInstance.from_config(str(dagster_home(project))) as instance:
            try:
                result = definitions.resolve_job_def(JOB).execute_in_process(
                    {"loggers": {"console": {}}}, instance=instance, asset_selection=only
                )
            except dg.DagsterError as error:
                raise error.__cause__ or error from None
    [published] = result.asset_materializations_for_node("output__published")
    if not (failed := cast(int, published.metadata["failed_solves"].value)):
        inputs.mark_worked_out()
    return Published(str(published.metadata["headlines"].value).splitlines(), failed)
