"""A planning folder's Dagster definitions: assets, checks, the job and its schedule."""

import dagster as dg

from assets import capability, demand, estimates, frontline, plans, publishing, records
from assets.resources import Workspace, table_store
from data.errors import InputError
from data.project import Project
from data.settings import load_settings

JOB = "refresh"


def build_definitions(project: Project) -> dg.Definitions:
    schedule = load_settings(project).schedule
    workspace = Workspace(folder=str(project.folder))
    refresh = dg.define_asset_job(JOB, description="Read the inputs, estimate, plan and publish.")
    try:
        scheduled = dg.ScheduleDefinition(
            name="scheduled_refresh",
            job=refresh,
            cron_schedule=schedule.cron,
            execution_timezone=schedule.timezone,
            default_status=dg.DefaultScheduleStatus.RUNNING,
        )
    except dg.DagsterInvalidDefinitionError:
        raise InputError(
            f'cadre.yaml, schedule.cron: "{schedule.cron}" is not a cron expression. Give five fields, as in "0 6 * * 1".'
        ) from None
    modules = [records, estimates, frontline, demand, capability, publishing]
    return dg.Definitions(
        assets=[*dg.load_assets_from_modules(modules)],
        asset_checks=[*dg.load_asset_checks_from_modules([*modules, plans])],
        jobs=[refresh],
        schedules=[scheduled],
        resources={"workspace": workspace, "io_manager": table_store},
        # DuckDB allows one writing process, and the libraries take seconds to import.
        executor=dg.in_process_executor,
    )
