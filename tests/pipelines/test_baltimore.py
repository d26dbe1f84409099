"""The whole pipeline on real records, against their known answers."""

import shutil

import pandas as pd
import pytest

from assets.plans import grades
from assets.plans.grades import sweeps
from tests.reusing import Direct
from tests.support import change_settings, query, shared


@pytest.mark.thorough
def test_headcount_and_flows(baltimore):
    today = query(baltimore, "FROM hr.headcount WHERE date = '2016-06-30'")
    assert dict(zip(today.grade, today.people, strict=True)) == {
        "Trainee": 80,
        "Officer": 2016,
        "Sergeant": 324,
        "Lieutenant": 106,
        "Command": 43,
    }
    flows = query(baltimore, "SELECT sum(exits) AS exits, sum(returns) AS returns FROM hr.headcount").iloc[0]
    assert (flows.exits, flows.exits - flows.returns) == (1085, 1013)
    assert query(baltimore, "SELECT sum(at_risk), sum(exits) FROM estimates.retention").iloc[
        0
    ].tolist() == pytest.approx([11158, 1085])


@pytest.mark.thorough
def test_the_opening_payroll_reconciles(baltimore):
    records = pd.read_csv(shared("data/baltimore/people.csv")).query("as_of == '2016-06-30'")
    budget = query(baltimore, "SELECT goal FROM plans.risk WHERE target = 'budget' ORDER BY date").goal[0]
    assert budget == pytest.approx(1.02 * records.annual_salary.sum())


@pytest.mark.thorough
def test_the_five_year_plan_is_proven_and_keeps_the_rules(baltimore):
    state = query(baltimore, "FROM meta.models WHERE model = 'grades'").iloc[0]
    assert state.status == "optimal" and state.gap < 1e-3
    plan = query(baltimore, "FROM plans.grades")
    assert sorted(set(plan.date.dt.year)) == [2017, 2018, 2019, 2020, 2021]
    limits = plan.grade.map({"Trainee": 350, "Officer": 220, "Command": 5}).fillna(0)
    assert (plan.hires <= limits + 1e-3).all() and (plan.dismissals < 1e-3).all()
    assert ((plan.people_low <= plan.people) & (plan.people <= plan.people_high)).all()
    sergeants = plan[plan.grade == "Sergeant"]
    assert (
        sergeants.people.between(310, 345).all()
        and (sergeants.promotions / sergeants.promotions.mean()).between(0.75, 1.25).all()
    )


def test_the_papers_plan_is_still_given_and_more_attrition_never_lowers_its_index(tmp_path):
    for name in ("cadre.yaml", "people.csv"):
        shutil.copyfile(shared("data/baltimore") / name, tmp_path / name)
    change_settings(tmp_path, plans={"grades": {"objective": "risk_index"}})
    base = Direct(tmp_path).case(grades.MODEL)
    outcome = grades.work(grades.prepare(base))
    assert outcome.status == "optimal" and outcome.gap < 1e-3
    assert outcome.tables["plans.risk"].deterministic_miss_probability.notna().all()
    cases = list(sweeps.cases(base))  # of which these are at half, three quarters and all of the attrition
    points = pd.concat(
        sweeps.work(sweeps.prepare(case)).tables["plans.sweeps"] for case in [cases[4], cases[5], cases[-1]]
    )
    assert points.risk.is_monotonic_increasing and points.risk.iloc[0] < outcome.summary["risk"] * 1.001


@pytest.mark.thorough
def test_nobody_retires_for_reaching_the_last_bucket(baltimore):
    first = query(baltimore, "SELECT sum(people) - sum(hires) AS stayed FROM plans.grades WHERE date = '2017-06-30'")
    expected = query(baltimore, "SELECT 2569 - mean AS stayed FROM estimates.exits WHERE grade = 'all' ORDER BY date")
    assert first.stayed[0] == pytest.approx(expected.stayed[0], abs=8)


@pytest.mark.thorough
def test_the_backtest_is_published_and_wider_than_independence(baltimore):
    totals = query(baltimore, "FROM backtest.exits WHERE grade = 'all'")
    exits = query(baltimore, "SELECT date, sum(exits) AS exits FROM hr.headcount GROUP BY 1").set_index("date").exits
    assert len(totals) >= 3 and totals.actual.tolist() == exits[totals.date].tolist()
    assert ((totals.low < totals.independent_low + 1) & (totals.high > totals.independent_high - 1)).all()


@pytest.mark.thorough
def test_more_attrition_never_looks_safer(baltimore):
    sweep = query(baltimore, "FROM plans.sweeps WHERE sweep = 'attrition' ORDER BY value")
    assert sweep.replanned_miss_probability.is_monotonic_increasing and len(sweep) == 5
