"""The names that deployments and analysts are promised."""

import dagster as dg

from data.store.folder import Project
from pipelines.graph import build_definitions
from tests.support import small_firm

ASSETS = {
    "private": "people panel",
    "hr": "headcount",
    "work": "cohorts service output_moves volumes skills projects catalogue",
    "estimates": "archetypes arrivals demand experience learning learning_curve productivity retention skills "
    "team_size transitions turnover wages",
    "backtest": "exits",
    "plans": "grades sweeps hiring valuation bench technology",
    "output": "published",
}


def test_asset_keys_and_the_schedule(tmp_path):
    small_firm(tmp_path, schedule={"cron": "0 7 * * *", "timezone": "Europe/Berlin"})
    definitions = build_definitions(Project(tmp_path))
    specs = {spec.key.to_user_string(): spec for spec in definitions.resolve_all_asset_specs()}
    assert {f"{prefix}/{name}" for prefix, names in ASSETS.items() for name in names.split()} <= set(specs)
    assert all(spec.description and spec.group_name != "default" for spec in specs.values())
    schedule = definitions.resolve_schedule_def("scheduled_refresh")
    assert (schedule.job_name, schedule.cron_schedule, schedule.execution_timezone) == (
        "refresh",
        "0 7 * * *",
        "Europe/Berlin",
    )
    assert schedule.default_status == dg.DefaultScheduleStatus.RUNNING
