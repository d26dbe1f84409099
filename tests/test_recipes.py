"""The tutorial and the recipes run, and give the figures that they quote."""

import os
import re
import subprocess

import pytest
import yaml

from assets.plans import grades
from assets.plans.case import base_case, each_scenario
from data.example import write_example
from data.settings import load_settings
from data.settings.scenarios import merged
from data.store.folder import Project
from pipelines.solve import solve_file
from tests.manual import blocks, page, quoted_figures, tutorials_settings
from tests.reusing import Direct
from tests.support import CADRE, query
from tests.tiers import cases

COLUMNS = {"Headcount": "people", "Hire": "hires", "Promote": "promotions", "Dismiss": "dismissals"}
SECTIONS = {text.partition("\n")[0]: text for text in page("recipes").split("\n## ")[1:] if quoted_figures(text)}
ROUNDING = 2  # people; whole hires may fall differently on another processor


def assert_quoted(text, plan):
    totals = plan[plan.segment == "all"].groupby("date")[list(COLUMNS.values())].sum()
    for label, figures in quoted_figures(text).items():
        assert totals[COLUMNS[label]].tolist() == pytest.approx(figures, abs=ROUNDING), label


@pytest.fixture(scope="module")
def firm(tmp_path_factory):
    """The tutorial's folder, and its estimates."""
    root = tmp_path_factory.mktemp("tutorial")
    write_example(Project(root / "example"), people=400)
    project = Project(root / "plan")
    project.folder.mkdir()
    project.settings_file.write_text(yaml.safe_dump(tutorials_settings(), sort_keys=False))
    direct = Direct(project.folder)
    return project, {name: direct.read(name) for name in grades.MODEL.inputs}


def planned_with(firm, text):
    """The grades plan under some further settings; if they hold a scenario, under that."""
    project, tables = firm
    project.settings_file.write_text(
        yaml.safe_dump(merged(tutorials_settings(), yaml.safe_load(text)), sort_keys=False)
    )
    *_, case = each_scenario(base_case(load_settings(project), tables))
    return grades.work(grades.prepare(case)).tables


@pytest.mark.parametrize("question", cases(SECTIONS, quick=list(SECTIONS)[1::4]))
def test_a_recipe_gives_the_figures_that_it_quotes(firm, question):
    assert_quoted(SECTIONS[question], planned_with(firm, blocks(SECTIONS[question], "yaml")[0])["plans.grades"])


def test_the_tutorial_gives_the_figures_that_it_quotes(firm):
    """Six of its nine grades have under 15 people, so a bias in rounding them would show in the budget's chance."""
    tables = planned_with(firm, blocks(page("tutorial"), "yaml")[1])
    assert_quoted(page("tutorial"), tables["plans.grades"])
    chances = tables["plans.risk"].query("segment == 'all' and target == 'fiscal year'").replanned_miss_probability
    assert chances.max() == pytest.approx(0.1, abs=0.05)


@pytest.mark.served
def test_the_tutorial_runs_from_an_export_to_an_adopted_plan(tmp_path):
    environment, settings = os.environ | {"PATH": f"{CADRE.parent}{os.pathsep}{os.environ['PATH']}"}, {}
    for language, text in re.findall(r"```(sh|yaml)\n(.*?)```", page("tutorial"), re.DOTALL):
        if language == "yaml":
            settings = merged(settings, yaml.safe_load(text))
            (tmp_path / "plan" / "cadre.yaml").write_text(yaml.safe_dump(settings, sort_keys=False))
        else:
            done = subprocess.run(["sh", "-ec", text], cwd=tmp_path, env=environment, capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
    adopted = "FROM history.grades SEMI JOIN meta.adopted USING (run_id, scenario)"
    assert_quoted(page("tutorial"), query(tmp_path / "plan", adopted))
    assert len(query(tmp_path / "plan", "FROM backtest.adopted"))


@pytest.mark.parametrize(
    ("model", "keys"),
    [
        ("hiring", ["hire_now", "cost", "lp_cost"]),
        ("valuation", ["unit_cost"]),
        ("bench", ["size", "recruit_below", "cost"]),
        ("technology", ["cost"]),
    ],
)
def test_a_models_worked_example_has_its_results_in_bold(tmp_path, model, keys):
    (tmp_path / "example.yaml").write_text(blocks(page(model), "yaml")[-1])
    result = solve_file(tmp_path / "example.yaml")
    quoted = [float(figure.replace(",", "")) for figure in re.findall(r"\*\*([\d,]+)\*\*", page(model))]
    assert quoted == pytest.approx([result.get("integrated", result)[key] for key in keys], abs=0.6)
