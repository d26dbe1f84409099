"""What a planner can ask of the steady plan, put to a synthetic firm of 300 that is planned by year."""

from dataclasses import replace

import numpy as np
import pytest

from assets.plans import grades
from assets.plans.assumptions import Assumptions
from data.errors import InputError
from data.settings import ALL
from data.store.folder import Project
from pipelines.check import check
from tests.reusing import Direct
from tests.support import change_settings, costed, planned, small_firm

NO_TARGETS = {"growth": None}


@pytest.fixture(scope="module")
def ask(tmp_path_factory):
    """Gives the outcome of a scenario, and of any settings of the grades plan in it."""
    base = Direct(small_firm(tmp_path_factory.mktemp("goals"), plan=NO_TARGETS)).case(grades.MODEL)

    def outcome(scenario=None, **plan):
        settings = base.settings.with_only_scenario("asked", (scenario or {}) | {"plans": {"grades": plan}})
        change = settings.scenarios["asked"]
        case = replace(
            base, scenario="asked", change=change, settings=settings.for_scenario("asked"), assumed=Assumptions()
        )
        return costed(case)

    return outcome


def by_period(outcome, column="people", grade=None):
    plan = outcome.tables["plans.grades"]
    plan = plan[(plan.segment == ALL) & (plan.grade == (grade or plan.grade))]
    return plan.groupby("date")[column].sum().to_numpy()


def year(outcome, number):
    return outcome.tables["plans.years"].query("option == 'plan'").set_index("year").loc[number]


@pytest.mark.parametrize(
    ("scenario", "establishment", "people"),
    [
        ({}, {"growth": 0.1}, [330, 363, 399.3]),
        ({"growth": 0.1}, {}, [330, 363, 399.3]),
        ({"growth": 0.1}, {"growth": 0.02}, [330, 363, 399.3]),
        ({}, {"total": [320, 340]}, [320, 340, 340]),
    ],
)
def test_the_establishment_is_filled(ask, scenario, establishment, people):
    assert by_period(ask(scenario, establishment=establishment)) == pytest.approx(people, abs=1.5)


def test_posts_in_one_grade_leave_the_others_as_they_are(ask):
    base, more = ask(), ask(establishment={"grades": {"Specialist": [110, 120]}})
    assert by_period(more, grade="Specialist") == pytest.approx([110, 120, 120], abs=1.5)
    assert by_period(more, grade="Manager") == pytest.approx(by_period(base, grade="Manager"), abs=2)


def test_posts_in_full_time_equivalents_take_more_people(tmp_path):
    """At four fifths of full time, 260 FTE are 325 people."""
    plan = NO_TARGETS | {"establishment": {"total": 260, "unit": "fte"}}
    outcome = planned(small_firm(tmp_path, edit=lambda rows: rows.assign(fte=0.8), columns={"fte": "fte"}, plan=plan))
    assert by_period(outcome) == pytest.approx(325, abs=1.5)


def test_a_file_of_posts_holds_from_each_date_and_a_mistake_is_named_by_its_cell(tmp_path):
    small_firm(tmp_path, plan=NO_TARGETS | {"establishment": {"file": "posts.csv"}})
    (tmp_path / "posts.csv").write_text("date,grade,posts\n2026-12-31,Associate,170\n2028-06-30,Associate,190\n")
    assert by_period(planned(tmp_path), grade="Associate") == pytest.approx([170, 170, 190], abs=1.5)
    (tmp_path / "posts.csv").write_text("date,grade,posts\n2026-12-31,Asociate,170\n")
    with pytest.raises(InputError, match=r'posts.csv, row 2.*"Asociate".*Associate'):
        planned(tmp_path)


def test_a_limit_in_total_goes_by_period_and_is_given_as_the_reason(ask):
    outcome = ask(establishment={"total": 400}, outside_hires={"all": [70, 90, None]})
    assert set(np.array([70, 90]) - by_period(outcome, "hires")[:2]) <= {0, 1}
    assert by_period(outcome)[2] == pytest.approx(400, abs=1.5)
    first = outcome.tables["plans.reasons"].query("goal == 'establishment' and position == 1").iloc[0]
    assert (first.held_by, first.asked) == ("outside hires: all", 400)
    assert first.people_off == pytest.approx(by_period(outcome)[0] - 400)


def test_a_scenarios_attrition_and_freeze_go_by_grade_and_period(ask):
    base = ask()
    changed = ask({"attrition": {"Manager": [2, 1]}, "hiring_freeze": {"Associate": [False, True, False]}})
    for grade, factor in (("Manager", 2), ("Specialist", 1)):
        assert by_period(changed, "exits", grade)[0] == pytest.approx(
            factor * by_period(base, "exits", grade)[0], rel=0.1
        )
    assert (by_period(changed, "hires", "Associate") > 0).tolist() == [True, False, True]


def test_a_course_passes_its_share_after_its_time(ask):
    """Of 100 who start in the first year, 64 pass two years later."""
    course = {"Associate": {"periods": 2, "pass_rate": 0.64, "into": "Specialist"}}
    outcome = ask(courses=course, fixed={"hires": {"Associate": [100, 0]}})
    assert by_period(outcome, "promotions", "Specialist")[2] == pytest.approx(64, abs=1)


def test_pinned_dismissals_are_made_and_their_severance_is_in_the_years_cost(ask):
    """10 * 20,000 + 2 * 50,000 is 300,000."""
    pins = {"dismissals": {"Associate": [10], "Manager": [2]}}
    free = ask(fixed=pins)
    paid = ask(fixed=pins, money={"severance": {"Associate": 20_000, "Manager": 50_000}})
    assert by_period(paid, "dismissals").tolist() == [12, 0, 0] and by_period(paid, "hires", "Associate")[0] == 0
    assert year(paid, 2026).severance == pytest.approx(300_000)
    assert year(paid, 2026).cost - year(free, 2026).cost == pytest.approx(300_000)


def test_dismissals_are_set_against_the_chance_of_a_miss(ask):
    options = ask(targets={"headcount": 220}, dismissals=100, money={"severance": 1000}).tables[
        "plans.dismissal_options"
    ]
    assert options.dismissals.iloc[0] == 0 and (np.diff(options.dismissals) > 0).all()
    assert options.replanned_miss_probability.is_monotonic_decreasing
    assert options.severance.tolist() == (1000 * options.dismissals).tolist() and options.chosen.sum() == 1


def test_a_budget_for_a_year_that_the_horizon_partly_covers_is_kept(tmp_path):
    """The fiscal year to June 2029 ends six months after a horizon of three years."""
    long = costed(Direct(small_firm(tmp_path, year_starts=7, plan=NO_TARGETS | {"horizon": 4})).case(grades.MODEL))
    budget = {"budgets": {2029: 0.93 * float(year(long, 2029).cost)}}
    short = planned(small_firm(tmp_path, year_starts=7, plan=NO_TARGETS | {"money": budget}))
    assert by_period(short)[2] < 0.95 * by_period(long)[2] and "not used" not in short.reason


def test_check_says_the_goals_in_their_order_and_refuses_a_pin_that_cannot_be_carried_out(tmp_path):
    plan = {"growth": None, "targets": {"headcount": 320, "output": 280}, "priorities": ["output", "headcount"]}
    small_firm(tmp_path, plan=plan | {"establishment": {"growth": 0.1}})
    goals = check(Project(tmp_path)).goals["base"]
    assert "output" in goals[0] and "280" in goals[0] and "330" in goals[-1]
    change_settings(tmp_path, plans={"grades": {"fixed": {"promotions": {"Manager": 250}}}})
    with pytest.raises(InputError, match=r"fixed\.promotions\.Manager"):
        check(Project(tmp_path))
