import json
import stat

import pytest

from data.example import write_example
from data.store.folder import Project
from data.tables import PUBLISHED
from tests.support import cadre, published, query

CASE = """
model: grades
parameters:
  grades: [{name: A, stock: [50, 40, 0], retention: [0.9, RETENTION], productivity: [1, 1, 1]}]
  targets: {headcount: [100], output: [90]}
"""


def test_the_demo_publishes_every_table_with_comments_and_no_person(demo):
    tables = published(demo)
    for table in PUBLISHED:
        assert list(tables[table.name]) == table.column_names
    assert query(demo, "FROM duckdb_columns() WHERE NOT internal AND comment IS NULL").empty
    assert query(demo, "FROM duckdb_tables() WHERE schema_name IN ('private', 'work')").empty
    assert stat.S_IMODE((demo / ".cadre").stat().st_mode) == 0o700
    assert not [path for path in (demo / "output").iterdir() if path.name.startswith(".")]


def test_the_report_leads_with_the_decision_and_says_that_it_is_synthetic(demo):
    page = (demo / "output" / "report.html").read_text()
    hires = query(
        demo,
        "SELECT sum(round(hires)) AS n FROM plans.grades WHERE date = '2026-03-31' AND scenario = 'base' AND segment = 'all'",
    ).n[0]
    assert page.index(f"By 31 March 2026, hire {hires:.0f} people") < page.index("<svg")
    assert "Synthetic data" in page


def test_sql_reads_and_cannot_write(demo):
    done = cadre("sql", demo, "SELECT DISTINCT grade FROM plans.grades")
    assert done.returncode == 0 and "Team lead" in done.stdout
    refused = cadre("sql", demo, "DELETE FROM hr.headcount")
    assert refused.returncode == 2 and "read-only" in refused.stderr


def test_solve_prints_json_alone(tmp_path):
    (tmp_path / "case.yaml").write_text(CASE.replace("RETENTION", "0.9"))
    result = json.loads(cadre("solve", tmp_path / "case.yaml", "--json").stdout)
    assert result["status"] == "optimal" and 9 < result["newcomers"][0][0] < 19


def test_solve_refuses_an_impossible_parameter_by_name(tmp_path):
    (tmp_path / "case.yaml").write_text(CASE.replace("RETENTION", "1.2"))
    done = cadre("solve", tmp_path / "case.yaml")
    assert done.returncode == 2 and "Traceback" not in done.stderr
    assert "line 4, parameters.grades[0].retention[1]: should be less than or equal to 1" in done.stderr


@pytest.mark.served
def test_bad_records_give_one_message_and_publish_nothing(tmp_path):
    write_example(Project(tmp_path), people=50)
    people = tmp_path / "synthetic_people.csv"
    people.write_text(people.read_text().replace("Specialist", "Wizard", 1))
    done = cadre("run", tmp_path)
    assert done.returncode == 2 and "Traceback" not in done.stderr
    assert 'the grade "Wizard" is not in the settings' in done.stderr
    assert not (tmp_path / "output" / "plans.duckdb").exists()


@pytest.mark.parametrize("command", [pytest.param(["init", "--example"], marks=pytest.mark.thorough), ["demo"]])
def test_settings_are_never_overwritten(tmp_path, command):
    (tmp_path / "cadre.yaml").write_text("name: mine")
    assert cadre(command[0], tmp_path, *command[1:]).returncode == 2
    assert (tmp_path / "cadre.yaml").read_text() == "name: mine"
