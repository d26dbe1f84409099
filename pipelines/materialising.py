"""Materialising the stale assets in this process, with progress."""

import logging
import time

import dagster as dg
from rich.console import Console

from assets.report.delivering import delivered
from assets.runtime.resources import NOTICE
from data.errors import InputChanged
from data.inputs.sources import Observed
from data.settings import Settings
from data.store.folder import Project
from pipelines.graph import build_definitions
from pipelines.home import instance_for_run
from pipelines.refresh import JOB, assets_to_refresh, stale_tables
from pipelines.schedule import schedule_at

WORTH_A_LINE = 1.0  # seconds


class Progress(logging.Handler):
    """Turns Dagster's events into a spinner, and a line for each step that took a while."""

    def __init__(self, console: Console) -> None:
        super().__init__()
        self.console = console
        self.status = console.status("Starting")
        self.started = 0.0  # when the current step did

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


def materialise(project: Project, settings: Settings, observed: Observed, console: Console) -> list[str]:
    """Build what is stale, publish and deliver. The run is recorded where the UI shows it. Returns what was delivered."""
    progress = Progress(console)

    @dg.logger
    def quiet(_: dg.InitLoggerContext) -> logging.Logger:
        logger = logging.Logger("cadre", logging.DEBUG)
        logger.addHandler(progress)
        return logger

    with progress.status:
        schedule_at(settings.schedule, project)  # refuses a slip in the times
        chosen = assets_to_refresh(stale_tables(project, observed), settings)
        definitions = dg.Definitions.merge(build_definitions(project), dg.Definitions(loggers={"console": quiet}))
        with instance_for_run(project) as instance:
            try:
                result = definitions.resolve_job_def(JOB).execute_in_process(
                    {"loggers": {"console": {}}}, instance=instance, asset_selection=chosen
                )
            except dg.DagsterError as error:
                raise error.__cause__ or error from None
            except dg.Failure as error:  # the inputs changed after the stale assets were chosen
                raise InputChanged(error.description) from None
    deliveries = result.asset_materializations_for_node(delivered.node_def.name) if settings.has_deliveries else []
    return [line for each in deliveries for line in str(each.metadata["done"].value).splitlines()]
