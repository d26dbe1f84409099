"""Only what is stale is built, and only what is current is published."""

import os

import dagster as dg
import pytest

from assets.runtime.code_versions import version_of
from assets.runtime.live_runs import alive
from data.errors import InputError
from data.inputs.people import records
from data.inputs.sources import observe
from data.settings import load_settings
from data.store.folder import Project
from pipelines.graph import build_definitions
from pipelines.refresh import JOB, stale_tables
from tests.support import change_settings, instance_of, materialise, query, refresh, small_firm


def stale(folder):
    project = Project(folder)
    return set(stale_tables(project, observe(project, load_settings(project))))


def look(folder, instance, cursor=None):
    """The sensor's answer to its second look, and its cursor."""
    sensor = build_definitions(Project(folder)).resolve_sensor_def("inputs_changed")
    context = dg.build_sensor_context(instance=instance, cursor=cursor)
    answer = sensor(context)
    if "still changing" in getattr(answer, "skip_message", ""):
        answer = sensor(context)
    return answer, context.cursor


def test_a_rerun_builds_only_what_a_change_reaches(folder):
    assert not refresh(folder) and len(query(folder, "FROM meta.runs")) == 2
    assert query(folder, "FROM meta.models WHERE model = 'grades'").reused.all()
    change_settings(folder, plans={"grades": {"horizon": 2}})
    built = refresh(folder)
    assert "plans/risk" in built and not built & {"private/people", "estimates/retention", "plans/bench"}
    assert query(folder, "FROM plans.grades").date.nunique() == 2


@pytest.mark.parametrize(
    ("change", "reached", "spared"),
    [
        ({"name": "New", "compute": {"workers": 1}}, None, "plans.grades"),
        ({"period": "quarter"}, "private.people", "work.volumes"),
        ({"estimation": {"loess_span": 0.5}}, "estimates.retention", "work.cohorts"),
        ({"min_group_size": 9}, "estimates.experience", "work.volumes"),
        ({"plans": {"grades": {"productivity": {"Manager": 2}}}}, "estimates.productivity", "work.cohorts"),
        ({"plans": {"hiring": {"hire_cost": 1, "outsourcing_cost": 2}}}, "plans.valuation", "plans.bench"),
        ({"scenarios": {"long": {"plans": {"grades": {"horizon": 9}}}}}, "estimates.demand", "estimates.wages"),
        ({"demand": {"values": 5}}, "estimates.demand", "estimates.wages"),
    ],
)
def test_each_setting_reaches_the_tables_that_read_it(folder, change, reached, spared):
    change_settings(folder, **change)
    found = stale(folder)
    assert (reached in found if reached else not found) and spared not in found


def test_content_decides_and_not_the_time_of_a_file(folder):
    people = folder / "people.csv"
    content, times = people.read_bytes(), people.stat()
    people.write_bytes(content.replace(b"S0", b"T0", 1))
    os.utime(people, ns=(times.st_atime_ns, times.st_mtime_ns))
    assert {"private.people", "plans.grades"} <= stale(folder)
    people.write_bytes(content)
    assert not stale(folder)


def test_sql_files_and_libraries_are_in_the_code_version(tmp_path):
    (script := tmp_path / "panel.sql").write_text("SELECT 1")
    before = version_of([script], ("scipy",))
    assert before != version_of([script], ("scipy", "statsmodels"))
    script.write_text("SELECT 2")
    assert before != version_of([script], ("scipy",))


def test_dagster_is_told_the_versions(first):
    with instance_of(first) as instance:
        event = instance.get_latest_materialization_event(dg.AssetKey(["plans", "risk"])).asset_materialization
        seen = instance.fetch_observations(dg.AssetKey(["settings", "grades"]), 1).records[0].asset_observation
        published = instance.get_latest_materialization_event(
            dg.AssetKey(["output", "published"])
        ).asset_materialization
    assert (
        event.tags["dagster/input_data_version/settings/grades"] == seen.data_version
        and event.tags["dagster/code_version"]
    )
    assert published.tags["dagster/data_version"] == query(first, "FROM meta.runs").data_version[0]


def test_tables_of_different_inputs_are_never_published_together(folder):
    before = (folder / "output" / "plans.duckdb").read_bytes()
    change_settings(folder, plans={"grades": {"horizon": 2}})
    with pytest.raises(dg.Failure, match="plans/"):
        materialise(folder, "output/published")
    small_firm(folder, until="2025")
    with pytest.raises(dg.Failure, match="Nothing was published"):
        materialise(
            folder, "private/people", "estimates/archetypes", "private/panel", "hr/headcount", "output/published"
        )
    assert (folder / "output" / "plans.duckdb").read_bytes() == before


def test_an_export_that_changes_while_it_is_read_is_refused(folder, monkeypatch):
    monkeypatch.setattr(records, "_require_sensible_size", lambda db: small_firm(folder, until="2025"))
    with pytest.raises(InputError, match=r"people\.csv: changed while"):
        materialise(folder, "private/people")
    small_firm(folder, until="2024")
    assert "private.people" in stale(folder)


def test_a_tick_asks_for_the_stale_assets_alone(folder):
    change_settings(folder, plans={"bench": {"train_rate": 1, "recruit_rate": 2, "lost_cost": 3}})
    schedule = build_definitions(Project(folder)).resolve_schedule_def("scheduled_refresh")
    chosen = {key.to_user_string() for key in schedule(dg.build_schedule_context()).asset_selection}
    assert {"plans/bench", "output/published"} <= chosen and "hr/headcount" not in chosen


@pytest.mark.thorough
def test_the_sensor_runs_a_state_that_comes_back(folder):
    with instance_of(folder) as instance:
        answer, cursor = look(folder, instance)
        assert "up to date" in answer.skip_message
        original = (folder / "cadre.yaml").read_text()
        change_settings(folder, name="Withdrawn later")
        answer, cursor = look(folder, instance, cursor)
        assert isinstance(answer, dg.RunRequest)
        refresh(folder)
        (folder / "cadre.yaml").write_text(original)
        answer, _ = look(folder, instance, cursor)
        assert isinstance(answer, dg.RunRequest) and answer.run_key is None


def test_the_sensor_closes_a_killed_run_and_tries_again_but_not_for_ever(folder):
    change_settings(folder, name="New")
    with instance_of(folder) as instance:
        answer, cursor = look(folder, instance)
        for _ in range(3):
            run = instance.add_run(dg.DagsterRun(JOB, tags=answer.tags, status=dg.DagsterRunStatus.STARTED))
            with alive(Project(folder), run.run_id):
                assert "Waiting for a run" in look(folder, instance, cursor)[0].skip_message
            (Project(folder).live_runs / run.run_id).touch()  # a killed run leaves its mark, and no lock
            answer, cursor = look(folder, instance, cursor)
            assert instance.get_run_by_id(run.run_id).is_failure
        assert "failed on these inputs" in answer.skip_message


@pytest.mark.parametrize(
    ("slip", "said", "cron"),
    [({"perod": "year"}, '"period"', "0 7 * * *"), ({"schedule": {"cron": "often"}}, "not a cron", "0 6 * * 1")],
)
def test_a_slip_in_the_settings_leaves_the_sensor_up_to_say_so(tmp_path, slip, said, cron):
    change_settings(small_firm(tmp_path, schedule={"cron": "0 7 * * *"}), **slip)
    assert build_definitions(Project(tmp_path)).resolve_schedule_def("scheduled_refresh").cron_schedule == cron
    assert said in look(tmp_path, dg.DagsterInstance.ephemeral())[0].skip_message
