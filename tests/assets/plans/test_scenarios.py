"""Scenarios, sweeps and departments, in the example firm and in small ones."""

import pytest

from tests.support import materialise, query, small_firm

WHOLE = "segment = 'all'"


def test_every_model_is_solved_in_every_scenario(demo):
    states = query(demo, f"FROM meta.models WHERE {WHOLE}")
    assert len(states) == 5 * 5 and not states.status.isin(["failed", "skipped"]).any()


def test_scenarios_move_the_plans_the_way_they_should(demo):
    first = f"SELECT scenario, sum(hires) AS hires FROM plans.grades WHERE {WHOLE} AND date = '2026-03-31' GROUP BY 1"
    hires = query(demo, first).set_index("scenario").hires
    signed = query(demo, f"SELECT sum(known_hires) AS n FROM plans.grades WHERE {WHOLE} AND scenario = 'base'").n[0]
    assert hires["hiring freeze"] == signed and hires["base"] < min(hires["high attrition"], hires["busier"])
    starters = query(demo, f"FROM plans.hiring WHERE {WHOLE} AND date = '2026-03-31'").set_index("scenario").hires
    assert starters["hiring freeze"] == 0 and starters["base"] < starters["busier"]


def test_sweeps_pass_through_the_base_plan_and_name_what_binds(demo):
    sweeps = query(demo, "FROM plans.sweeps ORDER BY sweep, value").set_index(["sweep", "value"])
    base = query(demo, f"FROM plans.summary WHERE {WHOLE} AND scenario = 'base' AND name = 'highest_chance'").value[0]
    chances = sweeps.miss_probability
    assert [chances["attrition", 1], chances["growth", 0]] == pytest.approx([base, base])
    assert chances["attrition"].is_monotonic_increasing and chances["attrition", 1.5] > 2 * chances["attrition", 0.5]
    assert sweeps.binding.notna().all()


def test_shocks_widen_the_risk(demo):
    risk = query(demo, f"FROM plans.risk WHERE {WHOLE} AND scenario = 'base' AND target = 'output'")
    assert risk.miss_probability.mean() > risk.independent_miss_probability.mean()


def test_departments_add_up_and_the_small_one_borrows(demo):
    people = query(
        demo, f"SELECT {WHOLE} AS whole, date, sum(people) AS n FROM hr.headcount GROUP BY ALL ORDER BY date"
    )
    assert people.n[people.whole].tolist() == people.n[~people.whole].tolist()
    borrowed = query(demo, "SELECT segment, avg(pooled_share) AS share FROM estimates.retention GROUP BY 1")
    assert borrowed.segment[borrowed.share.idxmax()] == "Fraud"


@pytest.mark.served
def test_archetypes_planned_together_share_the_targets(tmp_path):
    scenarios = {
        "frozen": {"hiring_freeze": True},
        "apart": {"plans": {"grades": {"segments": "separately"}}},
        "rise": {"pay_rise": 0.02},
        "short": {"plans": {"grades": {"horizon": 2}}},
    }
    small_firm(
        tmp_path,
        archetypes={"columns": ["department"], "count": 2},
        plan={"objective": "risk_index", "segments": "together", "transfers": 0.1},
        scenarios=scenarios,
    )
    materialise(tmp_path)
    assert query(tmp_path, "FROM estimates.archetypes").people.sum() == 300
    plans = query(tmp_path, "FROM plans.grades")
    base = plans[plans.scenario == "base"]
    totals = base.groupby("segment").sum(numeric_only=True)
    assert totals.index.tolist() == ["Archetype 1", "Archetype 2", "all"]
    assert totals.people[:2].sum() == pytest.approx(totals.people["all"])
    assert totals.transfers_in.sum() == pytest.approx(totals.transfers_out.sum(), abs=0.01)
    assert plans.hires[plans.scenario == "frozen"].max() < 0.01
    assert plans.date[plans.scenario == "short"].nunique() == 2
    assert plans.segment[plans.scenario == "apart"].nunique() == 3
    budget = query(tmp_path, "FROM plans.risk WHERE target = 'budget' AND date = '2026-12-31'").set_index("scenario")
    assert budget.goal["rise"] == pytest.approx(budget.goal["base"])
    assert budget.expected["rise"] > budget.expected["base"]
