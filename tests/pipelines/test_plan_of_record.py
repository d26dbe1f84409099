"""Drafting, scoring, adopting and tracking a plan."""

import os
import re
import shutil
import subprocess

import pandas as pd
import pytest

from data.errors import InputError
from data.store.adoption import adopt
from data.store.folder import Project
from tests.support import CADRE, ROOT, change_settings, publish, query, refresh, small_firm


def test_an_adopted_plan_is_tracked_and_its_variances_add_up(first, folder):
    adopt(Project(folder), "base", None, "Budget 2025")
    publish(small_firm(folder, until="2025"))
    rows = query(folder, "FROM backtest.adopted").set_index("measure")
    planned = query(
        first, "SELECT sum(people) AS people FROM plans.grades WHERE date = '2025-12-31' AND segment = 'all'"
    )
    assert rows.actual["people"] == 300 and rows.planned["people"] == pytest.approx(planned.people[0])
    split = rows.loc[["people", "payroll", "cost"]]
    causes = split[["from_exits", "from_hiring", "from_promotions", "from_pay"]].sum(axis=1)
    assert causes.tolist() == pytest.approx((split.actual - split.planned).tolist())
    assert "Budget 2025" in Project(folder).report.read_text()


@pytest.mark.served
def test_the_manuals_walk_through(tmp_path):
    script = "".join(re.findall(r"```sh\n(.*?)```", (ROOT / "docs/your-figures.md").read_text(), re.DOTALL))
    path = {"PATH": f"{CADRE.parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(["sh", "-ec", script], cwd=tmp_path, env=os.environ | path, capture_output=True, text=True)
    assert done.returncode == 0 and "payroll" in done.stdout, done.stderr
    assert query(tmp_path / "plan", "FROM backtest.adopted").measure.nunique() == 6
    assert "The plan of record is &#34;Budget 2026&#34;" in (tmp_path / "plan/output/report.html").read_text()


@pytest.mark.served
def test_a_plan_that_is_pinned_whole_scores_the_same_and_is_tracked(folder):
    project = Project(folder)
    own = query(folder, "SELECT date, grade, hires, promotions FROM plans.grades WHERE segment = 'all'")
    own.to_excel(folder / "draft.xlsx", sheet_name="Your plan", index=False)
    money = {"money": {"pay_rises": {"01-01": 0.03}, "budgets": {2025: 16e6, 2026: 17e6}}}
    draft = {"draft": {"plans": {"grades": {"fixed": "draft.xlsx"}}}}
    change_settings(folder, scenarios=draft, plans={"grades": {"money": {"pay_rises": {"01-01": 0.03}}}})
    refresh(folder)
    for name in ("grades", "risk"):
        columns = "people, hires, promotions, cost" if name == "grades" else "expected, miss_probability"
        base, pinned = (
            query(folder, f"SELECT {columns} FROM plans.{name} WHERE scenario = '{each}'") for each in ("base", "draft")
        )
        pd.testing.assert_frame_equal(base, pinned, atol=0.01)
    assert query(folder, "FROM plans.improvements").empty
    with pytest.raises(InputError, match=r'no plan for "drfat".*draft'):
        adopt(project, "drfat", None, None)
    adopt(project, "draft", None, "Budget <2025>")

    small_firm(folder, plan=money)  # a year later, with the draft and the private folder gone
    shutil.rmtree(project.private)
    refresh(folder)
    assert len(query(folder, "FROM history.pins SEMI JOIN meta.adopted USING (run_id, scenario)")) == 3 * 4 * 2
    rows = query(folder, "FROM backtest.adopted").set_index("measure")
    records = pd.read_csv(folder / "people.csv").groupby("as_of")
    before, now = (records.get_group(day).set_index("employee_id") for day in ("2024-12-31", "2025-12-31"))
    assert rows.actual[["people", "exits", "payroll"]].tolist() == [
        300,
        len(before.index.difference(now.index)),
        now.salary.sum(),
    ]
    causes = rows.loc[["people", "payroll"], ["from_exits", "from_hiring", "from_promotions", "from_pay"]]
    assert causes.sum(axis=1).tolist() == pytest.approx((rows.actual - rows.planned)[causes.index].tolist())
    assert causes.from_hiring["people"] == pytest.approx((rows.actual - rows.planned)["hires"])
    assert abs(causes.from_pay["payroll"]) < 0.01 * rows.actual["payroll"]  # the 3% rise was foreseen
    assert rows.within_range[["people", "exits", "payroll"]].all()
    years = query(folder, "FROM backtest.adopted_years").set_index("year")
    assert years.meet_probability[2025] == (years.spent[2025] <= years.budget[2025])
    assert 0 < years.meet_probability[2026] < 1 and "Budget &lt;2025&gt;" in project.report.read_text()


def test_there_must_be_a_plan_to_adopt(tmp_path):
    with pytest.raises(InputError, match="Publish one with `cadre run`"):
        adopt(Project(small_firm(tmp_path)), "base", None, None)
