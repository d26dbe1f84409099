"""The scheduled refresh."""

from contextlib import suppress

import dagster as dg

from data.errors import InputError
from data.settings import Schedule, load_settings
from data.settings.validation import validate
from data.settings.yaml_file import read_yaml
from data.store.folder import Project
from pipelines.looks import InputObserver
from pipelines.refresh import JOB, assets_to_refresh, stale_tables


def read_schedule(project: Project) -> Schedule:
    """The `schedule` section of the settings, or the default if it cannot be read. Errors in other sections are ignored."""
    try:
        document = read_yaml(project.settings_file)
        return validate(Schedule, document, document.data.get("schedule"))
    except InputError:
        return Schedule()


def build_schedule(project: Project) -> dg.ScheduleDefinition:
    """The folder's schedule, at the default times if its cron expression is not valid."""
    try:
        return schedule_at(read_schedule(project), project)
    except InputError:
        return schedule_at(Schedule(), project)


def schedule_at(times: Schedule, project: Project) -> dg.ScheduleDefinition:
    """A schedule that refreshes the stale tables at these times. It raises an InputError if they are not valid."""

    def tick(context: dg.ScheduleEvaluationContext) -> dg.RunRequest:
        with suppress(InputError, OSError):
            settings = load_settings(project)
            observed = InputObserver(project).latest(settings)
            if observed:
                return dg.RunRequest(asset_selection=assets_to_refresh(stale_tables(project, observed), settings))
        # The inputs could not be observed in time, or at all. The whole job then observes them without a tick's time
        # limit, and if it fails, alerts on failed runs will see that.
        return dg.RunRequest()

    try:
        return dg.schedule(
            name="scheduled_refresh",
            job_name=JOB,
            cron_schedule=times.cron,
            execution_timezone=times.timezone,
            default_status=dg.DefaultScheduleStatus.RUNNING,
        )(tick)
    except dg.DagsterInvalidDefinitionError:
        raise InputError(
            f'cadre.yaml, schedule.cron: "{times.cron}" is not a cron expression. Give five fields, as in "0 6 * * 1".'
        ) from None
