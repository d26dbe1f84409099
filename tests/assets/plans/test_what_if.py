"""A what-if gives a run's own figures, and sensible ones far from the base."""

import pandas as pd
import pytest

from assets.plans.case import base_case
from assets.plans.last_run import LastRun
from assets.plans.what_if import WhatIf
from data.store.folder import Project
from tests.support import query
from tests.tiers import cases

FRONTLINE = ["Associate", "Specialist"]


@pytest.fixture(scope="module")
def what_if(demo):
    run = LastRun.read(Project(demo))
    return WhatIf(run.settings, base_case(run.settings, run.tables).by_segment)


@pytest.mark.parametrize(
    ("scenario", "segment"),
    cases(
        [("base", "all"), ("busier", "all"), ("level hiring", "all"), ("high attrition", "Fraud")],
        quick=[("level hiring", "all"), ("high attrition", "Fraud")],
    ),
)
def test_it_equals_the_published_scenario(demo, what_if, scenario, segment):
    given = what_if.settings.scenarios.get(scenario)
    answer = what_if.answer(given.model_dump(exclude_unset=True) if given else {}, segment)
    own = f"WHERE scenario = '{scenario}' AND segment = '{segment}'"
    for found, table, columns in (
        (answer.plan, f"plans.grades {own}", "date, grade, hires, promotions, people, people_low, cost"),
        (answer.risk, f"plans.risk {own}", "target, goal, expected, miss_probability, replanned_miss_probability"),
        (answer.ledger, f"plans.ledger {own} AND option = 'plan' AND stage = 'planned'", "family, date, kind, amount"),
    ):
        published = query(demo, f"SELECT {columns} FROM {table}")
        assert len(published)
        pd.testing.assert_frame_equal(found[published.columns].reset_index(drop=True), published, rtol=1e-9)


def frontline(answer):
    return answer.plan[answer.plan.grade.isin(FRONTLINE)].groupby("date")[["people", "hires", "known_hires"]].sum()


def test_a_smaller_budget_is_a_share_of_each_ceiling_and_its_shortage_is_spread_over_the_year(what_if):
    base, cut = what_if.answer({}), what_if.answer({"budget": 0.94})
    money = [each.risk[each.risk.target.isin(["budget", "fiscal year"])] for each in (base, cut)]
    assert money[1].goal.to_numpy() == pytest.approx(0.94 * money[0].goal.to_numpy())
    assert money[1].replanned_miss_probability.max() < 0.15
    short = (1 - frontline(cut).people / frontline(base).people).to_numpy()[:4]
    assert short.min() > 0.01 and short.max() < 2 * short.mean()


@pytest.mark.thorough
def test_when_demand_falls_far_hardly_anyone_is_hired_to_keep_the_shape(what_if):
    answer = what_if.answer({"demand": 0.7})
    rows = frontline(answer)
    assert (rows.hires - rows.known_hires).sum() < 0.01 * rows.people.iloc[0]
    assert "over what demand needs, because of the pace at which people leave" in answer.remark
