"""Safe to schedule and to share: inputs that come and go, folders from others, and launches from the UI."""

import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from importlib.metadata import version
from pathlib import Path

import dagster as dg
import duckdb
import pandas as pd
import pytest
from starlette.responses import PlainTextResponse

from assets.plans.last_run import LastRun
from assets.runtime import code_versions, live_runs, resources, tables
from assets.runtime.reuse import Store
from data import limits
from data.errors import InputChanged, InputError, TransientError, subclass_names
from data.inputs import sources
from data.inputs.people import records
from data.inputs.reading import origins
from data.inputs.remote import database
from data.settings import load_settings
from data.settings.adding import add_scenario
from data.store import saved
from data.store.adoption import adopt
from data.store.folder import Project
from data.tables import FORMAT_VERSION
from pipelines import looks, rerun
from pipelines.graph import build_definitions
from pipelines.refresh import JOB
from pipelines.webserver import guarded
from tests.pipelines.test_freshness import look, stale
from tests.support import CADRE, QUIET, cadre, change_settings, instance_of, materialise, publish, query, small_firm

THOROUGH = pytest.mark.thorough
# Where a file may go, and where it may be back: before each of these is called.
STEPS = [
    (resources, "open_warehouse"),  # it has been hashed
    (origins, "find_files"),
    (origins, "open_sheets"),
    (records, "store_departments"),  # it has been read
    (tables, "require_unchanged"),
]


@pytest.mark.parametrize(
    "comes_back",
    [
        pytest.param(None, marks=THOROUGH),
        pytest.param((origins, "open_sheets"), marks=THOROUGH),
        (tables, "require_unchanged"),
    ],
)
@pytest.mark.parametrize("goes", STEPS, ids=lambda step: step[1])
def test_a_file_that_vanishes_at_any_step_fails_the_run_and_leaves_nothing_fresh(
    tmp_path, monkeypatch, goes, comes_back
):
    """Its folder is moved away and back, which leaves no mark on the file itself."""
    rows = pd.read_csv(small_firm(tmp_path) / "people.csv")
    for year, own in rows.groupby(rows.as_of.str[:4]):
        (tmp_path / year).mkdir()
        own.to_csv(tmp_path / year / "people.csv", index=False)
    change_settings(tmp_path, people={"files": ["20*/people.csv"]})
    here, away = tmp_path / "2025", tmp_path / "away"

    def move_before(step, source, target):
        original, done = getattr(*step), []

        def moving(*arguments):
            if not done and source.exists():
                done.append(source.rename(target))
            return original(*arguments)

        monkeypatch.setattr(*step, moving)

    move_before(goes, here, away)
    if comes_back and STEPS.index(comes_back) > STEPS.index(goes):
        move_before(comes_back, away, here)
    was_read_whole = comes_back and STEPS.index(comes_back) > STEPS.index(goes) >= 3
    if was_read_whole:
        materialise(tmp_path, "private/people")
        return
    with pytest.raises(InputChanged, match=r"people\.csv: changed while"):
        materialise(tmp_path, "private/people")
    if away.exists():
        away.rename(here)
    assert "private.people" in stale(tmp_path)


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_nothing_in_a_folder_is_unpickled(tmp_path):
    project, sprung = Project(tmp_path), tmp_path / "sprung"
    for path in (project.private / "last-run.pickle", project.last_run, tmp_path / "key"):
        path.write_bytes(
            code_versions.code_version().encode() * (path.suffix == ".pickle") + pickle.dumps(Trap(sprung))
        )
    with pytest.raises(InputError, match="no run"):
        LastRun.read(project)
    assert Store(tmp_path).recall("key") is None and not sprung.exists()


def test_saved_tables_come_back_with_their_types(tmp_path):
    rows = pd.DataFrame({"text": ["a", None], "whole": pd.array([1, None], "Int64"), "share": [0.1, float("nan")]})
    rows = rows.assign(
        day=[datetime(2026, 1, 2).date()] * 2, time=pd.to_datetime(["2026-01-02", None]), flag=[True, False]
    )
    saved.save({"table": rows, "none": rows.iloc[:0], 3: [1.5, None]}, tmp_path / "file")
    found = saved.load(tmp_path / "file")
    pd.testing.assert_frame_equal(found["table"], rows, check_exact=True)
    assert found["none"].dtypes.equals(rows.dtypes) and found[3] == [1.5, None]


@pytest.mark.parametrize("place", ["warehouse", "last_run"])
def test_the_private_folder_is_made_private_again(tmp_path, place):
    (tmp_path / ".cadre").mkdir(mode=0o755)
    assert getattr(Project(tmp_path), place).parent.stat().st_mode & 0o777 == 0o700


def test_a_launch_cannot_point_a_run_at_another_folder(tmp_path):
    own, other = small_firm(tmp_path / "own"), small_firm(tmp_path / "other", min_group_size=1)
    config = QUIET | {"resources": {"workspace": {"config": {"folder": str(other)}}}}
    result = build_definitions(Project(own)).resolve_job_def(JOB).execute_in_process(config, raise_on_error=False)
    assert not result.success and not (other / ".cadre").exists()


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"host": "127.0.0.1:3000"}, 200),
        ({"host": "localhost:8080", "origin": "http://localhost:8080"}, 200),
        ({"host": "plans.example", "origin": "https://plans.example"}, 200),
        ({"host": "rebound.example:3000"}, 403),
        ({"host": "127.0.0.1:3000", "origin": "http://rebound.example"}, 403),
    ],
)
def test_the_ui_answers_only_its_own_host_and_origin(headers, status):
    def answer(kind):
        sent = []

        async def send(message):
            sent.append(message)

        scope = {"type": kind, "headers": [(name.encode(), value.encode()) for name, value in headers.items()]}
        with suppress(StopIteration):
            guarded(PlainTextResponse("ok"), ["plans.example"])(scope, None, send).send(None)  # nothing in it waits
        return sent[0]

    assert answer("http")["status"] == status
    assert (answer("websocket")["type"] == "websocket.close") == (status == 403)


def test_a_slow_look_ends_no_tick(tmp_path, monkeypatch):
    small_firm(tmp_path, schedule={"look_every_seconds": 3600})
    answered, definitions = threading.Event(), build_definitions(Project(tmp_path))
    monkeypatch.setattr(looks, "observe", lambda *arguments: answered.wait() and sources.observe(*arguments))
    monkeypatch.setattr(looks, "TICK_WAIT_SECONDS", 0.05)
    assert definitions.resolve_schedule_def("scheduled_refresh")(dg.build_schedule_context()).asset_selection is None
    sensor, context = (
        definitions.resolve_sensor_def("inputs_changed"),
        dg.build_sensor_context(dg.DagsterInstance.ephemeral()),
    )
    assert "Still looking" in sensor(context).skip_message and sensor.minimum_interval_seconds == 3600
    monkeypatch.setattr(looks, "TICK_WAIT_SECONDS", 20)
    answered.set()
    assert "still changing" in sensor(context).skip_message and isinstance(sensor(context), dg.RunRequest)


def test_a_file_over_the_limit_is_not_hashed(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10_000)
    monkeypatch.setattr(sources, "_content_hash", lambda path, *_: pytest.fail() if path.suffix == ".csv" else "")
    with pytest.raises(InputError, match="larger than the limit"):
        stale(small_firm(tmp_path))


def test_saving_a_scenario_leaves_the_users_drafts(tmp_path):
    (own := small_firm(tmp_path) / ".draft-ideas.txt").touch()
    add_scenario(Project(tmp_path), "more", {"attrition": 1.1})
    assert own.exists()


def test_a_refusal_of_any_class_is_not_tried_again_but_a_passing_fault_is(tmp_path):
    (small_firm(tmp_path) / "people.csv").write_text(
        "employee_id,as_of,grade,hire_date,salary\n1,03/04/2021,Manager,,1\n"
    )
    with dg.DagsterInstance.ephemeral() as instance:
        answer, cursor = look(tmp_path, instance)
        job = build_definitions(Project(tmp_path)).resolve_job_def(JOB)
        people = [dg.AssetKey(["private", "people"])]
        job.execute_in_process(QUIET, instance, raise_on_error=False, tags=answer.tags, asset_selection=people)
        assert "failed on these inputs" in look(tmp_path, instance, cursor)[0].skip_message
    assert {"InputChanged", "Unreachable"} < subclass_names(TransientError)


def test_a_folder_with_any_letters_works_in_an_ascii_locale(tmp_path):
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = subprocess.run(
        [CADRE, "check", small_firm(tmp_path / "équipe")], env=os.environ | ascii_only, capture_output=True
    )
    assert done.returncode == 0, done.stderr


def test_database_addresses(tmp_path, monkeypatch):
    monkeypatch.setenv("HR", "postgres://planner@127.0.0.1/hr")
    assert database.url_from_environment("HR", "people.database").drivername == "postgresql"
    monkeypatch.setenv("HR", f"sqlite:///{tmp_path / 'mistyped.db'}")
    change_settings(small_firm(tmp_path), people={"files": [], "database": "HR", "query": "SELECT 1"})
    with pytest.raises(InputError, match="which is not there"):
        stale(tmp_path)
    assert not (tmp_path / "mistyped.db").exists()


def test_an_upgrade_of_any_solver_makes_the_plans_stale():
    assert {"clarabel", "highspy", "cvxpy", "scipy"} <= set(code_versions.NUMERICAL)


def test_asset_keys_can_be_put_under_a_prefix(tmp_path):
    listing = (
        "from pipelines.definitions import defs; print(*{spec.key.path[0] for spec in defs.resolve_all_asset_specs()})"
    )
    environment = os.environ | {"CADRE_DIR": str(small_firm(tmp_path)), "CADRE_KEY_PREFIX": "north"}
    assert (
        subprocess.run([sys.executable, "-c", listing], env=environment, capture_output=True, text=True).stdout
        == "north\n"
    )


def test_history_is_kept_to_its_age_but_for_adopted_plans(folder):
    project = Project(folder)
    adopted, _ = adopt(project, "base", None, None)
    change_settings(folder, retention={"history_days": 30})
    publish(folder)
    for path in (project.plans, project.last_published):
        with duckdb.connect(path) as db:
            db.execute("UPDATE meta.runs SET time = time - INTERVAL 31 DAY")
    newest = publish(folder).run_id
    assert (
        set(query(folder, "FROM meta.runs").run_id)
        == set(query(folder, "FROM history.grades").run_id)
        == {adopted.run_id, newest}
    )


def test_run_logs_are_kept_to_their_age(folder, monkeypatch):
    class NextMonth(datetime):
        @classmethod
        def now(cls, zone):
            return datetime.now(UTC) + timedelta(31)

    with instance_of(folder) as instance:
        [run] = instance.get_runs()
        live_runs.delete_old_runs(Project(folder), instance, 30)
        assert instance.get_runs()
        monkeypatch.setattr(live_runs, "datetime", NextMonth)
        live_runs.delete_old_runs(Project(folder), instance, 30)
        assert not instance.get_runs() and not list((folder / ".cadre").rglob(f"{run.run_id}*"))


@pytest.mark.parametrize("lost", ["output/report.html", ".cadre/warehouse.duckdb"])
def test_a_rerun_takes_no_short_cut_where_a_file_is_lost(folder, lost):
    (folder / lost).unlink()
    project = Project(folder)
    settings = load_settings(project)
    assert rerun.publish_again(project, settings, sources.observe(project, settings)) is None


def test_the_version_tells_the_format():
    assert cadre("--version").stdout == f"cadre {version('cadre')}\n" and version("cadre").startswith(
        f"0.{FORMAT_VERSION}."
    )
