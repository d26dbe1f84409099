"""A planning folder's Dagster definitions: assets, checks, the job, its schedule and the sensor on the inputs."""

import dagster as dg

from assets.graph import CHECKS, TABLE_ASSETS
from assets.records.sources import sources
from assets.report.delivering import delivered
from assets.report.publishing import published
from assets.runtime.resources import Workspace
from data.store.folder import Project
from pipelines.refresh import JOB
from pipelines.schedule import build_schedule
from pipelines.sensor import build_failure_sensor, build_sensor


def build_definitions(project: Project) -> dg.Definitions:
    """The definitions load even if the folder has errors, so that the sensor can report them and notice their repair."""
    assets = [sources, *TABLE_ASSETS, published, delivered]
    everything = dg.AssetSelection.assets(*(key for asset in assets for key in asset.keys))
    return dg.Definitions(
        assets=assets,
        asset_checks=CHECKS,
        jobs=[dg.define_asset_job(JOB, everything, description="Read the inputs, estimate, plan and publish.")],
        schedules=[build_schedule(project)],
        sensors=[build_sensor(project), build_failure_sensor(project)],
        resources={"workspace": Workspace.of(project)},
        # DuckDB allows one writing process. The solves, which are the slow part, have workers of their own.
        executor=dg.in_process_executor,
    )
