"""Queries over files, and remote inputs as far as they can be tried without a server."""

import sqlite3
from contextlib import closing

import duckdb
import fsspec
import pytest
import yaml

from data.errors import InputError
from data.inputs.demand import load_demand
from data.inputs.reading.statements import one_select
from data.inputs.sources import observe, require_unchanged
from data.settings import load_settings
from data.store.folder import Project
from tests.data.inputs.recipes import recipe
from tests.support import Loaded, change_settings, write_settings

FILES = {
    "titles.csv": "emp_no,title,from_date,to_date\n1,Junior,2019-02-01,2020-05-31\n1,Senior,2020-06-01,2022-03-01",
    "salaries.csv": "emp_no,salary,from_date\n1,40000,2019-02-01\n1,60000,2021-01-01",
    "wide.csv": "Employee ID,2020-12-31,2021-12-31\n007,Junior,Senior\n7,,Junior",
    "calls.csv": "Call ID,Date\nc1,2025-10-01\nc1,2025-10-02\nc2,2025-10-02",
    "staff.csv": "Employee ID;As of;Monthly Pay\n1;31.12.2020;2000",
}
PEOPLE = "SELECT year(date), person, grade, salary FROM private.people ORDER BY ALL"
STAFF = {"person": "Employee ID", "date": "As of"}


@pytest.fixture
def files(tmp_path):
    for name, content in FILES.items():
        (tmp_path / name).write_text(content)
    return tmp_path


@pytest.mark.parametrize(
    ("heading", "rows"),
    [
        ("Job and pay tables", [(2019, 0, 0, 40_000), (2020, 0, 1, 40_000), (2021, 0, 1, 60_000)]),
        ("A column for each date", [(2020, 0, 0, None), (2021, 0, 1, None), (2021, 1, 0, None)]),
        ("Fourteen payments", [(2020, 0, 0, 28_000)]),
    ],
)
def test_recipes_for_people(files, heading, rows):
    (files / "cadre.yaml").write_text(yaml.safe_dump(recipe(heading)))
    assert Loaded(files).rows(PEOPLE) == rows


def test_the_recipe_for_call_legs(files):
    write_settings(files, STAFF, **recipe("Calls with several legs"))
    daily, issues = load_demand(duckdb.connect(), files, load_settings(Project(files)))
    assert daily.volume.tolist() == [1, 1] and issues.empty


@pytest.mark.parametrize(
    "query", ["COPY staff TO 'out.csv'", "SELECT 'é'; DROP TABLE staff", "-- nothing", "SET threads = 1"]
)
def test_only_one_select_is_taken(query):
    with pytest.raises(InputError, match="must be one SELECT"):
        one_select(query, "people.query")
    assert one_select("/* a; b */ SELECT 'é;' ;", "people.query") == "/* a; b */ SELECT 'é;' "


@pytest.mark.parametrize(
    "query",
    ["FROM read_csv('{}/calls.csv')", "FROM glob('{}/*')", "WITH d AS (DELETE FROM loaded.t0 RETURNING *) FROM d"],
)
def test_a_query_reads_only_its_files_and_writes_nothing(files, query):
    write_settings(files, STAFF, {"files": "staff.csv", "query": query.format(files)})
    with pytest.raises(InputError, match='can read only the tables "all_files", "staff"'):
        Loaded(files)


def test_a_database_is_read_and_its_changes_are_seen(tmp_path, monkeypatch):
    def execute(script):
        with closing(sqlite3.connect(tmp_path / "hr.db")) as db:
            db.executescript(script)

    execute(
        "CREATE TABLE staff AS SELECT 1.0 AS id, '2020-12-31' AS day, 1.234 AS pay UNION SELECT 2, '2020-12-31', NULL"
    )
    source = {
        "files": [],
        "database": "HR_DATABASE",
        "query": "SELECT * FROM staff WHERE day LIKE '20%' AND id <> ':x'",
    }
    write_settings(tmp_path, {"person": "id", "date": "day", "salary": "pay"}, source)
    monkeypatch.delenv("HR_DATABASE", raising=False)
    with pytest.raises(InputError, match="HR_DATABASE is not set"):
        Loaded(tmp_path)
    monkeypatch.setenv("HR_DATABASE", f"sqlite:///{tmp_path}/hr.db")
    assert Loaded(tmp_path).rows(PEOPLE) == [(2020, 0, 0, 1.234), (2020, 1, 0, None)]
    project = Project(tmp_path)
    before = observe(project, settings := load_settings(project))
    assert observe(project, settings) == before
    execute("UPDATE staff SET pay = 2")
    with pytest.raises(InputError, match="changed while the run was reading"):
        require_unchanged(project, settings, before, "people")
    change_settings(tmp_path, people={"watch": "SELECT count(*) FROM staff"})
    watched = observe(project, settings := load_settings(project))
    execute("DELETE FROM staff WHERE id = 2")
    assert observe(project, settings).versions["inputs.people"] != watched.versions["inputs.people"]


def test_files_on_a_store_are_dated_by_their_names(tmp_path):
    store, home = fsspec.filesystem("memory"), f"memory://{tmp_path.name}"
    store.pipe({f"{home}/staff-{year}.csv": b"id\n1" for year in (2020, 2021)})
    write_settings(tmp_path, {"person": "id"}, {"files": f"{home}/*.csv"})
    assert [year for year, *_ in Loaded(tmp_path).rows(PEOPLE)] == [2020, 2021]


@pytest.mark.parametrize(
    "source",
    [{"files": "sftp://me:hunter2@localhost/a.csv"}, {"files": [], "database": "postgresql://me:hunter2@localhost/hr"}],
)
def test_a_password_in_the_settings_is_refused_and_not_repeated(tmp_path, source):
    write_settings(tmp_path, STAFF, source)
    with pytest.raises(InputError, match="environment") as refused:
        load_settings(Project(tmp_path))
    assert "hunter2" not in str(refused.value)
