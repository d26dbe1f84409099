"""A planning folder's Dagster definitions: assets, checks, the job, its schedule and the sensor on the inputs."""

from importlib import import_module
from pkgutil import iter_modules

import dagster as dg

from assets import estimates, records
from assets.plans import definitions as plans
from assets.report import publishing
from assets.runtime.resources import Workspace, table_store
from data.errors import InputError
from data.settings import Schedule, load_settings
from data.store.folder import Project
from data.store.publishing import input_stamp

JOB = "refresh"
SENSOR_SECONDS = 30
MODULES = [
    *(
        import_module(each.name)
        for stage in (records, estimates)
        for each in iter_modules(stage.__path__, f"{stage.__name__}.")
    ),
    plans,
    publishing,
]


def build_definitions(project: Project) -> dg.Definitions:
    refresh = dg.define_asset_job(JOB, description="Read the inputs, estimate, plan and publish.")

    @dg.sensor(job=refresh, minimum_interval_seconds=SENSOR_SECONDS, default_status=dg.DefaultSensorStatus.RUNNING)
    def inputs_changed(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Starts a run when the settings or input files have changed, and have then stayed the same between two looks."""
        try:
            stamp = input_stamp(project, load_settings(project))
        except (InputError, OSError) as error:
            return dg.SkipReason(str(error))
        if stamp != context.cursor:
            context.update_cursor(stamp)
            return dg.SkipReason("Waiting to see whether the inputs are still changing.")
        if project.has_published(stamp):
            return dg.SkipReason("The published plans are up to date.")
        # Dagster starts one run for each key, so bad input is not tried again and again.
        return dg.RunRequest(run_key=stamp)

    return dg.Definitions(
        assets=[*dg.load_assets_from_modules(MODULES)],
        asset_checks=[*dg.load_asset_checks_from_modules(MODULES)],
        jobs=[refresh],
        schedules=[_schedule(load_settings(project).schedule)],
        sensors=[inputs_changed],
        resources={"workspace": Workspace(folder=str(project.folder)), "io_manager": table_store},
        # DuckDB allows one writing process. The solves, which are the slow part, have workers of their own.
        executor=dg.in_process_executor,
    )


def _schedule(schedule: Schedule) -> dg.ScheduleDefinition:
    try:
        return dg.ScheduleDefinition(
            name="scheduled_refresh",
            job_name=JOB,
            cron_schedule=schedule.cron,
            execution_timezone=schedule.timezone,
            default_status=dg.DefaultScheduleStatus.RUNNING,
        )
    except dg.DagsterInvalidDefinitionError:
        raise InputError(
            f'cadre.yaml, schedule.cron: "{schedule.cron}" is not a cron expression. Give five fields, as in "0 6 * * 1".'
        ) from None
