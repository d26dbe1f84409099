"""Nothing is lost: open files, rival runs, kills, full disks, failed models and newer formats."""

import resource
import shutil
import subprocess

import duckdb
import pandas as pd
import pytest
from rich.console import Console

from data.errors import InputError
from data.inputs.sources import observe
from data.settings import load_settings
from data.store.folder import Project
from pipelines import run as pipeline
from pipelines.refresh import stale_tables
from tests.support import CADRE, cadre, change_settings, materialise, query, refresh, small_firm, wait_for


def start(folder, **options):
    return subprocess.Popen(
        [CADRE, "run", folder], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, **options
    )


def published(folder):
    return {name: (folder / "output" / name).read_bytes() for name in ("plans.duckdb", "report.html", "plan.xlsx")}


@pytest.mark.served
def test_new_records_are_compared_with_the_plan_even_if_the_output_folder_was_lost(first, folder):
    shutil.rmtree(folder / "output")
    materialise(small_firm(folder, until="2025"))
    [run_id] = query(first, "FROM meta.runs").run_id
    kept = query(folder, f"SELECT * EXCLUDE (run_id) FROM history.grades WHERE run_id = '{run_id}'")
    pd.testing.assert_frame_equal(kept, query(first, "FROM plans.grades"))
    compared = query(folder, "FROM backtest.plans")
    assert compared.actual.sum() == 300 and compared.planned.sum() == pytest.approx(kept.people[:4].sum())
    assert {"plan", "assumption"} <= set(query(folder, "FROM meta.changes").kind)
    page = (folder / "output" / "report.html").read_text()
    assert "Plan against actual" in page and "What changed since the last plan" in page


@pytest.mark.served
def test_two_runs_take_turns_while_an_analyst_holds_the_file(folder):
    with duckdb.connect(folder / "output" / "plans.duckdb") as analyst:
        before, runs = analyst.execute("FROM plans.grades").df(), [start(folder), start(folder)]
        said = [each.communicate()[1] for each in runs]
        assert [each.returncode for each in runs] == [0, 0] and "Waiting for it" in "".join(said)
        assert len(analyst.execute("FROM meta.runs").df()) == 1
    assert query(folder, "FROM history.models WHERE model = 'grades' ORDER BY reused").reused.tolist() == [
        False,
        True,
        True,
    ]
    pd.testing.assert_frame_equal(query(folder, "FROM plans.grades"), before)


@pytest.mark.served
def test_after_kills_and_a_full_disk_the_next_run_gives_the_same_plans_afresh(first, folder):
    before = published(folder)
    (folder / ".cadre" / "warehouse.duckdb").unlink()
    for sign in (".cadre/warehouse.duckdb.wal", "output/.draft-plans.duckdb"):
        run = start(folder)
        wait_for((folder / sign).exists)
        run.kill()
        run.communicate()
        assert published(folder) == before

    most = len(before["plans.duckdb"]) // 2  # a limit on file size fails writes as a full disk does
    run = start(folder, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most, most)))
    said = run.communicate()[1]
    assert run.returncode == 1 and "Free some space" in said and "Traceback" not in said
    assert published(folder) == before

    (folder / ".cadre" / "warehouse.duckdb").write_bytes(b"torn" * 4096)
    shutil.rmtree(folder / ".cadre" / "results")
    materialise(folder)
    assert len(query(folder, "FROM meta.runs")) == 2 and len(list((folder / "output").iterdir())) == 3
    for name in ("plans.grades", "plans.risk", "backtest.exits"):
        pd.testing.assert_frame_equal(query(folder, f"FROM {name}"), query(first, f"FROM {name}"), check_exact=True)


@pytest.mark.served
def test_a_model_that_times_out_is_reported_and_the_rest_is_published(folder):
    hiring = {"hiring": {"hire_cost": 0, "outsourcing_cost": 90_000, "capacity": 1}}
    refresh(small_firm(folder, until="2024", plans=hiring))  # with no demand, so there is only the grades plan to keep
    small_firm(
        folder, until="2024", plans=hiring, demand={"values": 300}, compute={"time_limit": 0.001}, plan={"sweeps": True}
    )
    assert cadre("run", folder).returncode == 1
    states = query(folder, "FROM meta.models WHERE model <> 'sweeps'").set_index("model")
    assert (states.status["grades"], states.status["hiring"]) == ("optimal", "failed")  # the first is reused
    assert "timed out" in states.reason["hiring"] and "timed out" in (folder / "output" / "report.html").read_text()
    sweeps = query(folder, "FROM plans.sweeps")
    assert sweeps.status.tolist() == ["failed"] * 10 and sweeps.value.notna().all()
    assert "9 solves for the sweeps failed" in (folder / "output" / "report.html").read_text()
    project = Project(folder)
    assert {"plans.hiring", "plans.sweeps"} <= set(stale_tables(project, observe(project, load_settings(project))))


@pytest.mark.served
def test_a_file_in_the_working_directory_does_not_hide_a_package(folder, monkeypatch):
    (folder / "models.py").write_text("raise SystemExit")
    change_settings(folder, plans={"grades": {"horizon": 2}})
    monkeypatch.chdir(folder)
    assert cadre("run", ".").returncode == 0


def test_a_newer_format_is_refused_and_left_alone(folder):
    with duckdb.connect(folder / "output" / "plans.duckdb") as db:
        db.execute("UPDATE meta.runs SET format_version = 99")
    before = published(folder)
    with pytest.raises(InputError, match="format 99"):
        pipeline.run(Project(folder), Console(quiet=True))
    assert published(folder) == before


def test_the_published_file_is_in_the_storage_format_of_duckdb_1_0(first):
    assert int.from_bytes(published(first)["plans.duckdb"][12:20], "little") == 64
