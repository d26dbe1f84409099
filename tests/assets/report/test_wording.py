"""What a new planner must be able to read off the report: the targets, the basis of the costs, and what changed."""

import duckdb
import pandas as pd
import pytest

from assets.report import brief_targets, changes, costs, families, reasons
from assets.report.blocks import Fold, Grid
from assets.report.source import Source
from data.settings import load_settings
from data.settings.own_figures import Money
from data.store.folder import Project
from data.store.history import compare


def source_of(folder):
    return Source(Project(folder).plans, load_settings(Project(folder)))


@pytest.fixture(scope="module")
def published(first):
    return source_of(first)


@pytest.fixture
def source(published):
    """A copy whose tables and settings a test may replace."""
    copy = object.__new__(Source)
    vars(copy).update(vars(published), tables=dict(published.tables))
    return copy


def replace_table(source, name, rows):
    source.tables[name] = pd.DataFrame(rows).assign(scenario="base", segment="all", date=pd.Timestamp("2025-12-31"))


@pytest.mark.parametrize(
    ("money", "basis"),
    [
        ({}, "with no pay awards, inflation or on-costs"),
        ({"pay_rises": {"01-01": {"all": 0}}, "on_costs": 0.1}, "with no pay awards or inflation"),
        ({"pay_rises": {"01-01": 0.03}}, "with pay awards but no inflation or on-costs"),
    ],
)
def test_costs_claim_only_the_rises_that_are_set(source, money, basis):
    plans = source.settings.plans
    grades = plans.grades.model_copy(update={"money": Money.model_validate(money)})
    source.settings = source.settings.model_copy(update={"plans": plans.model_copy(update={"grades": grades})})
    assert costs.money_basis(source).endswith(basis)


def test_the_targets_stand_beside_today_with_the_organisations_first(source):
    risk = {"stated": True, "goal": 285, "expected": 279, "miss_probability": 0.5}
    rows = [risk | {"target": f"budget: D{n}", "replanned_miss_probability": n / 10} for n in range(1, 8)]
    replace_table(source, "plans.risk", [*rows, risk | {"target": "headcount", "replanned_miss_probability": 0.05}])
    [table] = brief_targets.targets_table(source)
    assert table.rows[0] == ["Headcount ceiling", "Dec 2025", "294", "285 (-3.1%)", "279 (-5.1%)", "5%"]
    assert table.rows[1][0] == "D7 payroll ceiling" and table.caption.endswith("2 more.")
    assert "not the money spent" in costs.breakdowns(source)[-1].text


def test_many_families_gaps_are_summed_and_folded(source):
    reason = {"asked": 10, "planned": 8, "people_off": -2, "position": 1, "gain": 0.5, "margin_people": 1}
    rows = [reason | {"goal": f"posts: F{n}", "held_by": "headcount", "ease_by": 3} for n in range(12)]
    replace_table(source, "plans.reasons", rows)
    *_, summed, fold = reasons.chapter(source)
    assert isinstance(summed, Grid) and isinstance(fold, Fold)
    assert [row[3:] for row in summed.rows] == [["120 people", "96 people", "3 people", "6 people", "12 people"]]


def test_unfilled_posts_are_given_for_one_date_to_a_sentence():
    dates = pd.to_datetime(["2027-03-31", "2028-03-31"] * 2)
    plan = pd.DataFrame({"family": list("AABB"), "date": dates, "posts": 900, "unfilled": [76, 80, 10, 90]})
    assert families._largest_gaps_in_words(plan) == (
        "Some posts stay unfilled by Mar 2027: 76 of 900 in A and 10 of 900 in B. "
        "Later, a gap widens to 90 of 900 in B by Mar 2028."
    )


def test_a_dropped_target_is_a_changed_assumption_and_the_totals_lead(folder):
    with duckdb.connect() as db:
        db.execute(f"""
            ATTACH '{folder}/output/plans.duckdb' AS published;
            CREATE SCHEMA hr; CREATE TABLE hr.headcount AS FROM published.hr.headcount;
        """)
        [(run_id,)] = db.execute("SELECT run_id FROM published.meta.runs").fetchall()
        db.execute("""
            INSERT INTO published.meta.runs
            SELECT * REPLACE ('earlier' AS run_id, 'others' AS input_hashes) FROM published.meta.runs;
            INSERT INTO published.history.grades SELECT * REPLACE (
                'earlier' AS run_id, hires + if(grade = 'Specialist', 9, 1) AS hires, people + 5 AS people
            ) FROM published.history.grades;
            INSERT INTO published.history.parameters SELECT * REPLACE (
                'earlier' AS run_id, if(name = 'headcount today', 'fte target', name) AS name,
                if(name = 'headcount today', 'setting', source) AS source
            ) FROM published.history.parameters
        """)
        compare(db, run_id)
    source = source_of(folder)
    assumptions = source["meta.changes"].query("kind == 'assumption'")
    assert assumptions[["name", "before", "now"]].to_numpy().tolist() == [["fte target", "294", "not set"]]
    summary, largest = changes.in_brief(source)
    assert "hires are down" in summary.text and "Final headcount is down 20 at" in summary.text
    assert largest.points[0][1].startswith("Specialist hires")
