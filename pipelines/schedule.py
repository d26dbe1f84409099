"""The scheduled refresh."""

from contextlib import suppress

import dagster as dg

from data.errors import InputError
from data.inputs.sources import observe
from data.settings import Schedule, load_settings
from data.settings.validation import validate
from data.settings.yaml_file import read_yaml
from data.store.folder import Project
from pipelines.refresh import JOB, selection, stale_tables


def build_schedule(project: Project) -> dg.ScheduleDefinition:
    """A slip elsewhere in the settings leaves the times as stated. One in `schedule` itself gives the default times."""
    with suppress(InputError):
        document = read_yaml(project.settings_file)
        return schedule_at(validate(Schedule, document, document.data.get("schedule")), project)
    return schedule_at(Schedule(), project)


def schedule_at(times: Schedule, project: Project) -> dg.ScheduleDefinition:
    def tick(context: dg.ScheduleEvaluationContext) -> dg.RunRequest:
        try:
            stale = stale_tables(project, observe(project, load_settings(project)))
        except InputError:
            return dg.RunRequest()  # it fails with the same message, where alerts on failed runs will see it
        return dg.RunRequest(asset_selection=selection(stale))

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
