"""Helpers for tests."""

import os
import socket
import subprocess
import sys
import time
import uuid
from contextlib import nullcontext
from dataclasses import replace
from functools import cache
from pathlib import Path
from unittest.mock import patch

import dagster as dg
import duckdb
import pandas as pd
import pytest
import yaml
from rich.console import Console

from assets.plans import grades, together
from assets.plans.running import labelled
from assets.report.charts import Chart
from assets.report.publishing import write_published_files
from assets.runtime.tables import BUILDERS
from data.example.firm import GRADES, Firm, snapshots
from data.example.hospital import Hospital
from data.inputs.people import panel
from data.inputs.people.records import load_records
from data.inputs.sources import observe
from data.settings import load_settings
from data.settings.scenarios import merged
from data.store.folder import Project
from data.tables import TABLES
from pipelines import run as pipeline
from pipelines.graph import build_definitions
from pipelines.home import dagster_home
from pipelines.refresh import JOB
from pipelines.solve import solve_file
from tests.reusing import Direct

ROOT = Path(__file__).parents[1]
QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
SOURCES = ("inputs", "settings")
CADRE = Path(os.environ.get("CADRE_COMMAND") or Path(sys.executable).with_name("cadre"))


def shared(name):
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"../shared/{name} is not here")
    return path


def cadre(*arguments):
    return subprocess.run([CADRE, *map(str, arguments)], capture_output=True, text=True, timeout=280)


def publish(folder, *, draws_charts=False, backtests=False):
    """Build every table and publish, in a fraction of the time that it takes through Dagster. Returns the run's receipt."""
    direct = Direct(folder)
    direct.observed = observe(direct.project, direct.settings)
    direct.started = False
    direct.project.scratch.mkdir(parents=True, exist_ok=True)
    direct.db.execute("CREATE TABLE versions (name VARCHAR, version VARCHAR, complete BOOLEAN)")
    for name, builder in BUILDERS.items():
        if backtests or builder.writes[0] != "backtest.exits":
            direct.build(name)
    with nullcontext() if draws_charts else blank_charts():
        return write_published_files(direct, str(uuid.uuid4()))


def blank_charts():
    """Charts are set up but not drawn, which saves a third of a small firm's run."""
    return patch.multiple(Chart, _svg=lambda *_: "<svg></svg>", save_picture=lambda *_: None)


def refresh(folder):
    """What `cadre run` does, in this process. Returns the assets that it built."""
    with blank_charts():
        finished = pipeline.run(Project(folder), Console(quiet=True))
    with instance_of(folder) as instance:
        run = instance.get_run_by_id(finished.receipt.run_id)
        return {key.to_user_string() for key in (run.asset_selection if run else ()) if key.path[0] not in SOURCES}


def materialise(folder, *names):
    """What a click in the UI does."""
    job = build_definitions(Project(folder)).resolve_job_def(JOB)
    with blank_charts():
        return job.execute_in_process(QUIET, asset_selection=[dg.AssetKey(name.split("/")) for name in names] or None)


def planned(folder, model=grades.MODEL):
    """One model's outcome for the base case, without a run."""
    return model.work(model.prepare(Direct(folder).case(model)))


def costed(case):
    """The grades plan's outcome for a case, with the ledger and its sums among the tables."""
    outcome = grades.work(grades.prepare(case))
    none = dict.fromkeys(together.MODEL.inputs, pd.DataFrame(columns=["scenario", "segment"]))
    for name in ("work.levels", "work.year_ranges"):
        rows = labelled(outcome.tables[name], case).reindex(columns=TABLES[name].column_names)
        none[name] = rows[rows.segment == "all"]
    case = replace(case, by_segment={"all": none | case.whole})
    job = together.ledger.prepare(case)
    tables = together.work(together.OnePlanJob(job, together.views.years_of(case, job), None, [])).tables
    return replace(outcome, tables=outcome.tables | tables)


def instance_of(folder):
    return dg.DagsterInstance.from_config(str(dagster_home(Project(folder))))


def change_settings(folder, **changes):
    path = folder / "cadre.yaml"
    path.write_text(yaml.safe_dump(merged(yaml.safe_load(path.read_text()), changes), sort_keys=False))


@cache
def _small_firms_snapshots():
    return snapshots(Firm(people=300, quarters=20), seed=3)


def small_firm(folder, until="2025", edit=lambda rows: rows, **settings):
    """A synthetic firm of 300 with yearly snapshots, which is quick to plan."""
    rows = _small_firms_snapshots()
    rows = rows[rows.as_of.str.endswith("12-31") & (rows.as_of.str[:4] <= until)]
    folder.mkdir(exist_ok=True)
    edit(rows).to_csv(folder / "people.csv", index=False)
    columns = {"person": "employee_id", "date": "as_of", "grade": "grade", "hired": "hire_date", "salary": "salary"}
    plan = {"horizon": 3, "sweeps": False, "growth": {"headcount": 0.08, "budget": 0.1}} | settings.pop("plan", {})
    plans = {"grades": plan} | settings.pop("plans", {})
    columns |= settings.pop("columns", {})
    write_settings(folder, columns, **{"synthetic": True, "grades": list(GRADES), "plans": plans} | settings)
    return folder


def write_hospital(folder, edit=lambda rows: rows, columns=None, **settings):
    """The synthetic hospital's yearly snapshots, with its true families."""
    hospital = Hospital()
    edit(hospital.snapshots(hospital.history(8))).to_csv(folder / "people.csv", index=False)
    named = {"person": "employee_id", "date": "as_of", "grade": "grade_name", "hired": "hire_date", "salary": "salary"}
    given = {"synthetic": True, "families": hospital.families} | settings
    write_settings(folder, named | {"segment": "department"} | (columns or {}), **given)
    return folder


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return found


def opened(folder):
    """The published file, as an analyst would open it."""
    return duckdb.connect(folder / "output" / "plans.duckdb", read_only=True)


def query(folder, sql):
    with opened(folder) as db:
        return db.execute(sql).df()


def published(folder):
    """Every table by name. Opening the file takes far longer than reading one."""
    with opened(folder) as db:
        names = db.execute("SELECT schema_name || '.' || table_name FROM duckdb_tables()").fetchall()
        return {name.replace("main.", "plans."): db.execute(f"FROM {name}").df() for (name,) in names}


def write_settings(folder, columns, people=None, **rest):
    people = {"shape": "snapshots", "files": ["people.csv"], "columns": columns} | (people or {})
    (folder / "cadre.yaml").write_text(yaml.safe_dump({"people": people} | rest, sort_keys=False))


class Loaded:
    """A folder's people, read as far as the panel without Dagster."""

    def __init__(self, folder):
        self.settings, self.db = load_settings(Project(folder)), duckdb.connect()
        self.issues = load_records(self.db, folder, self.settings).issues
        panel.build_panel(self.db, self.settings)

    def rows(self, sql):
        return self.db.execute(sql).fetchall()

    @property
    def headcount(self):
        return panel.headcount(self.db, self.settings)

    @property
    def cohorts(self):
        """Of the whole organisation."""
        return panel.cohorts(self.db, self.settings).query("segment == 'all'").drop(columns="segment")


def check_reference_case(name):
    """Solve a reference case, compare it with its expected answer, and return the result."""
    case = yaml.safe_load(shared("cases/expected.yaml").read_text())[name]
    result = solve_file(shared(f"cases/{name}"))
    for key, expected in case["expect"].items():
        found = result
        for step in key.removesuffix("<=").split("."):
            found = found[step]
        if key.endswith("<="):
            assert found <= expected * (1 + case["tolerance"]), key
        elif isinstance(expected, str):
            assert found == expected, key
        else:
            assert found == pytest.approx(expected, rel=case["tolerance"], abs=1e-6), key
    return result
