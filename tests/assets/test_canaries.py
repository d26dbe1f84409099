"""One person's pay or output is planted, and searched for in everything that leaves the private folder."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from data.store.folder import Project
from pipelines.explore.form import Form
from pipelines.explore.session import Session
from tests.support import instance_of, published, query, refresh, write_settings
from tests.tiers import cases

LONE_PAY, TOP_PAY, LONE_OUTPUT = 91_234, 187_654, 77_713
GRADES = ["Agent", "Senior", "Contractor", "Director"]


def staff(dates):
    """Synthetic: 52 people who come and go, 8 contractors, and a director who has been there for 30 years."""
    random, frames = np.random.default_rng(0), []
    people = pd.DataFrame({"id": range(61), "grade": np.repeat(GRADES, [40, 12, 8, 1]), "dept": "Ops"})
    people["hired"] = pd.Timestamp("2021-06-15") - pd.to_timedelta(random.integers(0, 2500, 61), "D")
    people.loc[52:59, "dept"], people.loc[60, "hired"] = "Agency", pd.Timestamp("1991-03-15")
    for day in dates:
        gone = (people.index < 52) & (random.random(61) < 0.5 / len(dates))
        people.loc[gone, "id"], people.loc[gone, "hired"] = people.id.max() + 1 + np.arange(gone.sum()), day
        salary = np.select(
            [people.index < 52, people.index == 60], [random.normal(41_000, 900, 61).round(), TOP_PAY], np.nan
        )
        frames.append(
            people.assign(
                date=day, salary=salary, sales=np.where(people.index < 52, random.normal(900, 50, 61), np.nan)
            )
        )
    return pd.concat(frames)


def one_known_pay(rows):
    return rows.assign(
        salary=rows.salary.mask(rows.index == 52, LONE_PAY), sales=rows.sales.mask(rows.index == 60, LONE_OUTPUT)
    )


def one_known_output(rows):
    """The contractors' pay is not known at all, so they borrow the director's."""
    return rows.assign(sales=np.where(rows.index == 60, LONE_OUTPUT, np.nan))


CASES = {
    "one known pay": (one_known_pay, "YE", "learning", "grades"),
    "one veteran in monthly rows": (one_known_output, "ME", "experience", "experience"),
}


@pytest.fixture(scope="module", params=cases(CASES, quick=["one known pay"]))
def planted(request, tmp_path_factory):
    plant, spacing, levels, levels_from = CASES[request.param]
    folder = tmp_path_factory.mktemp("canary")
    plant(staff(pd.date_range("2021-12-31", "2025-12-31", freq=spacing))).to_csv(folder / "people.csv", index=False)
    columns = {name: name for name in ("date", "grade", "hired", "salary")} | {
        "person": "id",
        "segment": "dept",
        "output": "sales",
    }
    plans = {
        "grades": {"horizon": 2, "sweeps": False},
        "hiring": {"hire_cost": 3000, "outsourcing_cost": 150, "overtime": {"share": 0.1}, "horizon": 2},
        "valuation": {"hire_cost": 3000, "levels": levels},
    }
    estimation = {"frontline": GRADES, "levels_from": levels_from}
    write_settings(
        folder,
        columns,
        synthetic=True,
        grades=[*GRADES[:2], "Director", "Contractor"],
        estimation=estimation,
        demand={"values": 100_001},
        plans=plans,
    )
    refresh(folder)
    return folder


def sightings(values):
    values = np.asarray(values, float).ravel()
    return [canary for canary in (LONE_PAY, TOP_PAY, LONE_OUTPUT) if (np.abs(values / canary - 1) < 2e-5).any()]


def numbers(text):
    return [float(found.replace(",", "")) for found in re.findall(r"(?<![\w.+/-])\d[\d,]*(?:\.\d+)?(?![\w+/-])", text)]


def test_no_figure_or_ratio_of_two_in_the_database_is_a_canary(planted):
    assert len(query(planted, "FROM plans.valuation")) and len(query(planted, "FROM plans.hiring"))
    for name, rows in published(planted).items():
        assert not sightings(numbers(rows.to_csv(sep=" "))), name
        figures = rows.select_dtypes("number").astype(float).to_numpy()
        with np.errstate(all="ignore"):
            assert not sightings(figures[:, :, None] / figures[:, None]), name


def test_no_canary_is_in_the_workbook_the_page_or_the_event_log(planted):
    book = CalamineWorkbook.from_path(planted / "output" / "plan.xlsx")
    with instance_of(planted) as instance:
        events = [event.to_json() for run in instance.get_runs() for event in instance.all_logs(run.run_id)]
    assert sum("preview" in event for event in events) > 15
    cells = [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]
    for text in (str(cells), (planted / "output" / "report.html").read_text(), *events):
        assert not sightings(numbers(text))


def test_figures_of_large_groups_are_still_published(planted):
    costs = query(planted, "FROM plans.grades WHERE segment = 'all'").groupby("grade").cost.count()
    assert costs.to_dict() == {"Agent": 2, "Senior": 2, "Contractor": 0, "Director": 0}
    budgets = query(planted, "FROM plans.risk WHERE target = 'budget'").groupby("segment").goal.count()
    assert budgets["all"] == 2 and not budgets.get("Agency")


def test_a_what_if_withholds_what_a_run_does(planted):
    session = Session(Project(planted))
    whole, agency = (session.plan(Form(sliders={"attrition": "10"}, segment=name)) for name in ("all", "Agency"))
    assert not sightings(numbers(json.dumps([whole, agency, session.state()])))
    assert {tile["label"]: tile["value"] for tile in agency["tiles"]}["Pay"] == "withheld"
    assert not any(chart["title"].startswith("Pay") for chart in agency["charts"])
