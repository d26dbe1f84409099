"""Helpers for tests."""

import subprocess
import sys
from pathlib import Path

import duckdb
import pytest
import yaml

from data.people import panel
from data.people.records import load_records
from data.project import Project
from data.settings import load_settings
from pipelines.solve import solve_file

ROOT = Path(__file__).parents[1]
CADRE = Path(sys.executable).with_name("cadre")


def shared(name):
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"../shared/{name} is not here")
    return path


def cadre(*arguments):
    return subprocess.run([CADRE, *map(str, arguments)], capture_output=True, text=True, timeout=280)


def query(folder, sql):
    """Ask the published file, opened as an analyst would open it."""
    with duckdb.connect(folder / "output" / "plans.duckdb", read_only=True) as db:
        return db.execute(sql).df()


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
        return panel.cohorts(self.db, self.settings)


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
