"""A tiny synthetic firm whose every parameter is worked out by hand. `benchmarks/slips.py` checks that these catch unit errors.

100 agents are paid 40,000 a year and close 500 cases a quarter, and 10 of them leave each quarter. 10 leads are paid 80,000.
A rate of 46.41% a year is 10% a quarter.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from assets.plans import bench, grades, hiring, technology, valuation
from assets.plans.case import each_scenario
from assets.plans.common import capacity_factors
from tests.reusing import Direct
from tests.support import write_settings

YEARLY = 0.4641
CATALOGUE = "kind,name,skills,cost,capacity,upkeep,owned\ntool,Desk,desk,1000,600,50,100\n"
FORECAST = 0.03  # the fitted chance of leaving is this near to the 10% seen


def write_firm(folder, edit=lambda rows: rows, **more):
    random, frames = np.random.default_rng(0), []
    staff = pd.DataFrame(
        {"person": range(110), "grade": np.repeat(["Agent", "Lead"], [100, 10]), "hired": pd.Timestamp("2015-01-01")}
    )
    for day in pd.date_range("2017-12-31", "2025-12-31", freq="QE"):
        gone = random.choice(100, 10, replace=False)
        staff.loc[gone, "person"], staff.loc[gone, "hired"] = (
            staff.person.max() + 1 + np.arange(10),
            day - pd.Timedelta(days=40),
        )
        agent = staff.grade == "Agent"
        frames.append(
            staff.assign(
                date=day, salary=np.where(agent, 40_000, 80_000), output=np.where(agent, 500, np.nan), skills="desk"
            )
        )
    rows = edit(pd.concat(frames, ignore_index=True))
    rows.to_csv(folder / "people.csv", index=False)
    (folder / "tools.csv").write_text(CATALOGUE)
    starts = pd.date_range("2024-01-01", "2025-12-31", periods=64).date
    pd.DataFrame({"start": starts, "size": 3}).to_csv(folder / "projects.csv", index=False)
    plans = {
        "grades": {"horizon": 2, "sweeps": False, "growth": {"headcount": YEARLY, "budget": YEARLY}},
        "hiring": {
            "horizon": 2,
            "hire_cost": 3000,
            "outsourcing_cost": 100,
            "overtime": {"share": 0.1},
            "discount_rate": YEARLY,
        },
        "valuation": {"horizon": 2, "hire_cost": 3000, "discount_rate": YEARLY},
        "bench": {"train_rate": 20, "recruit_rate": 50, "lost_cost": 30_000, "size": 12},
        "technology": {"horizon": 2, "hire_cost": 3000, "exit_cost": 9000, "discount_rate": YEARLY},
    }
    inputs = {
        "demand": {"values": 52_000},
        "technology": {"files": "tools.csv"},
        "projects": {
            "files": "projects.csv",
            "columns": {"start": "start", "team_size": "size"},
            "since": "2023-12-31",
            "until": "2025-12-31",
        },
    }
    settings = {
        "period": "quarter",
        "grades": ["Agent", "Lead"],
        "estimation": {"levels_from": "grades"},
        "plans": plans,
    } | inputs
    write_settings(folder, {name: name for name in rows}, **settings | more)
    return Direct(folder)


@pytest.fixture(scope="module")
def firm(tmp_path_factory):
    stated = {
        "hiring": {"overtime": {"unit_cost": 40}},
        "bench": {"holding_cost": 9000},
        "valuation": {"levels": "learning"},
    }
    return write_firm(tmp_path_factory.mktemp("tiny"), scenarios={"rise": {"pay_rise": 0.1, "plans": stated}})


def prepared(firm, module, scenario="base"):
    [case] = [case for case in each_scenario(firm.case(module.MODEL)) if case.scenario == scenario]
    return module.MODEL.prepare(case)


def base(firm, table):
    return firm.read(table).query("scenario == 'base'")


def test_grades(firm):
    organisation = prepared(firm, grades).organisation
    (agents, leads), targets = organisation.parameters.grades, organisation.parameters.targets
    assert (agents.wage[0], leads.wage[0], agents.measures["output"][0]) == pytest.approx((10_000, 20_000, 500))
    assert (*targets.headcount, *targets.budget) == pytest.approx((121, 133.1, 1_320_000, 1_452_000))
    assert targets.measures["output"] == pytest.approx([52_000 / 1.1] * 2)  # overtime covers the rest
    first = base(firm, "plans.grades").iloc[0]
    assert first.exits == pytest.approx(10, rel=FORECAST) and (first.hires, first.hire_up_to) == (14, 104)
    assert first.cost == pytest.approx(first.people * 10_000)


def test_hiring(firm):
    parameters = prepared(firm, hiring)[0].parameters
    [level] = parameters.levels
    assert (level.wage, level.capacity, level.staff) == (10_000, 500, 90)  # the quarter's leavers go first
    assert level.turnover.mean == pytest.approx(0.1, rel=FORECAST)
    assert (parameters.discount, parameters.demand[0], parameters.overtime.unit_cost) == pytest.approx(
        (1 / 1.1, 52_000, 1.5 * 20)
    )
    first = base(firm, "plans.hiring").iloc[0]
    assert (first.hire_up_to, first.wages_cost) == (104, pytest.approx(1_040_000, rel=1e-3))
    assert (first.hires, first.hiring_cost) == pytest.approx((14, 42_000), rel=FORECAST)


def test_valuation(firm):
    parameters = prepared(firm, valuation).parameters
    assert (parameters.wage[0], parameters.productivity[0], parameters.demand[0]) == pytest.approx(
        (40_000, 2000, 208_000)
    )
    assert parameters.discount == pytest.approx(1 / 1.4641) and sum(parameters.staff) == pytest.approx(
        65.61, rel=FORECAST
    )
    # A hire of 3,000 lasts 1 / (1 - 0.6561 / 1.4641) discounted years, so it adds 1,656 to each.
    flows = base(firm, "plans.valuation_flows")
    unit_cost = base(firm, "plans.summary").query("name == 'unit_cost'").value.item()
    assert unit_cost == pytest.approx((40_000 + 1656) / 2000, rel=0.005)
    assert flows.hires.iloc[0] == pytest.approx(104 - 65.61, rel=2 * FORECAST) and not flows.let_go.any()


def test_a_point_of_attrition_is_a_point_a_year(firm):
    """It keeps one more of 100 a year, who saves a hire of 3,000 at the end of the quarter."""
    worth = firm.read("plans.valuation").query("scenario == 'rise'").attrition_worth.sum()
    assert worth == pytest.approx(3000 / 1.1)


def test_bench(firm):
    parameters = prepared(firm, bench).parameters
    found = (parameters.arrival_rate, parameters.holding_cost, parameters.train_cost, parameters.recruit_cost)
    assert found == pytest.approx((8, 10_000, 10_000 / 20, 80_000 / 12))
    best = base(firm, "plans.bench").iloc[0]
    assert best.drawn == pytest.approx(24 * (1 - best.lost_share))


def test_technology(firm):
    """The leads keep their skill in the export, and are not its people."""
    parameters = prepared(firm, technology).parameters
    [worker] = [each for each in parameters.types if each.employed]
    assert (worker.employed, worker.wage, parameters.technologies[0].capacity) == pytest.approx((100, 10_000, 500))
    assert parameters.attrition == pytest.approx([0.1] * 2, rel=FORECAST) and parameters.discount == pytest.approx(
        1 / 1.1
    )
    first = (
        base(firm, "plans.technology")
        .query("approach == 'integrated' and date == date.min()")
        .groupby("action")["count"]
        .sum()
    )
    assert first.to_dict() == {"assign": 104, "buy": 4, "hire": 14}


def test_part_time_work_counts_where_there_is_no_output(tmp_path):
    firm = write_firm(
        tmp_path, lambda rows: rows.drop(columns="output").assign(fte=0.5), estimation={"frontline": "Agent"}
    )
    assert prepared(firm, technology).parameters.technologies[0].capacity == pytest.approx(300)


def test_the_cost_in_all(firm):
    """102 agents on average and 10 leads, 14 hires, and 4 new desks with the upkeep of 104."""
    costs = base(firm, "plans.costs").query("option == 'plan' and date == date.min()").set_index("kind").cost
    assert costs[["recruiting", "tools and skills"]].tolist() == pytest.approx([42_000, 4000 + 104 * 50])
    assert costs["pay"] == pytest.approx(1_220_000, rel=0.005) and costs["outsourcing"] == 0


def test_a_pay_rise_reaches_stated_pay_too(firm):
    assert prepared(firm, hiring, "rise")[0].parameters.overtime.unit_cost == pytest.approx(44)
    assert prepared(firm, bench, "rise").parameters.holding_cost == pytest.approx(9900)
    assert prepared(firm, grades, "rise").organisation.parameters.grades[0].wage[0] == pytest.approx(11_000)


def test_by_year_output_is_converted_and_short_stays_are_hired_for(tmp_path):
    """Of a year's hires, who join in four equal parts, (1 + 0.9 + 0.81 + 0.729) / 4 are there at its end."""
    firm = write_firm(tmp_path, period="year", demand={"values": 200_000})
    job = prepared(firm, hiring)[0]
    assert (job.parameters.levels[0].capacity, job.parameters.levels[0].wage) == (2000, 40_000)
    assert job.lasting == pytest.approx(0.85975, rel=FORECAST)
    assert base(firm, "plans.grades").hires.iloc[0] == pytest.approx(40, abs=2)


def test_redundancies_are_not_turnover(tmp_path):
    def with_reasons(rows):
        last = rows.date == rows.groupby("person").date.transform("max")
        return rows.assign(exit_reason=np.where(last & (rows.person % 2 == 0), "redundancy", ""))

    firm = write_firm(tmp_path, with_reasons)
    assert firm.read("estimates.learning").turnover.item() == pytest.approx(0.05, rel=0.1)


def test_capacity_follows_working_days(tmp_path):
    """800 cases each weekday: the first quarter of 2026 has 64 of them, and an average one 65.22."""
    pd.DataFrame({"day": pd.bdate_range("2023-01-01", "2025-12-31"), "cases": 800}).to_csv(
        tmp_path / "cases.csv", index=False
    )
    firm = write_firm(tmp_path, demand={"files": "cases.csv", "columns": {"date": "day", "volume": "cases"}})
    assert firm.read("estimates.demand")["mean"].iloc[0] == pytest.approx(51_200)
    assert prepared(firm, hiring)[0].parameters.demand == pytest.approx([800 * 65.223] * 8, rel=1e-4)


@pytest.mark.parametrize(
    ("last_quarter", "at_end"),
    [(np.nan, 1.05), (1.07, 1.07), (1.5, 1.05 * 1.0375), (0.5, 1.05 * 0.9625)],
    ids=["half a year's growth", "a season", "a peak beyond 3/8 of a turnover of 10%", "as deep a trough"],
)
def test_a_year_ends_above_or_below_its_mean_staff(firm, last_quarter, at_end):
    case = firm.case(hiring.MODEL)
    yearly = replace(case, settings=case.settings.model_copy(update={"period": "year", "demand": None}))
    forecast = pd.DataFrame({"mean": [100, 110, 121], "working_days": 1.0, "last_quarter": last_quarter})
    bare = replace(yearly, scenario="no tools")
    assert capacity_factors(bare, forecast) == pytest.approx([1 / at_end] * 3, rel=0.002)
