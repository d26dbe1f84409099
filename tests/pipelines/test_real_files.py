"""From a real export, by way of guessed settings, to a plan."""

import pytest
import yaml

from data.inputs.onboarding import draft_settings
from data.store.folder import Project
from tests.support import materialise, query, shared


def planned(folder, name, **more):
    project = Project(folder)
    draft_settings(project, [shared(f"data/{name}")])
    settings = yaml.safe_load(project.settings_file.read_text()) | more
    settings["plans"] = {"grades": {"sweeps": False, "segments": "none"}} | more.get("plans", {})
    project.settings_file.write_text(yaml.safe_dump(settings, sort_keys=False))
    return materialise(folder), query(folder, "FROM meta.models").set_index("model").status


@pytest.mark.served
@pytest.mark.parametrize("name", ["hr_roster.csv", "hr_roster_resaved.csv"])
def test_rosters_and_projects_run_to_plans(tmp_path, name):
    projects = {
        "files": [str(shared("data/projects.csv"))],
        "columns": {"start": "start_date", "team_size": "team_size"},
    }
    bench = {"bench": {"train_rate": 40, "recruit_rate": 120, "lost_cost": 60_000}}
    _, states = planned(tmp_path, name, projects=projects, plans=bench)
    assert states["grades"] == states["bench"] == "optimal" and states["hiring"] == "skipped"
    assert query(tmp_path, "FROM plans.grades").hires.sum() > 0
    assert query(tmp_path, "FROM estimates.team_size").probability.sum() == pytest.approx(1, abs=0.01)


@pytest.mark.served
def test_survivors_alone_fail_a_check_and_get_no_plan(tmp_path):
    result, states = planned(tmp_path, "faculty_survivors.csv")
    assert "people_leave" in {check.check_name for check in result.get_asset_check_evaluations() if not check.passed}
    page = (tmp_path / "output" / "report.html").read_text()
    assert states["grades"] == "skipped" and page.index("no exits") < page.index("What to do next")
