"""The scheduled refresh."""

from contextlib import suppress

import dagster as dg

from data.errors import InputError
from data.settings import Schedule, load_settings
from data.settings.validation import validate
from data.settings.yaml_file import read_yaml
from data.store.folder import Project
from pipelines.looks import Looks
from pipelines.refresh import JOB, selection, stale_tables


def stated_times(project: Project) -> Schedule:
    """A slip elsewhere in the settings leaves the times as stated. One in `schedule` itself gives the default times."""
    with suppress(InputError):
        document = read_yaml(project.settings_file)
        return validate(Schedule, document, document.data.get("schedule"))
    return Schedule()


def build_schedule(project: Project) -> dg.ScheduleDefinition:
    with suppress(InputError):
        return schedule_at(stated_times(project), project)
    return schedule_at(Schedule(), project)


def schedule_at(times: Schedule, project: Project) -> dg.ScheduleDefinition:
    def tick(context: dg.ScheduleEvaluationContext) -> dg.RunRequest:
        with suppress(InputError, OSError):
            settings = load_settings(project)
            if observed := Looks(project).latest(settings):
                return dg.RunRequest(asset_selection=selection(stale_tables(project, observed), settings))
        # The whole job then looks for itself, with no limit of a tick's. If it fails, alerts on failed runs will see that.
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
