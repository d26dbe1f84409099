"""Departments with ceilings and posts of their own, on synthetic organisations."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.workforce import solve
from models.workforce.department_gaps import gaps
from models.workforce.department_posts import with_department_posts
from models.workforce.departments import Departments
from models.workforce.moves import DISMISSALS, HIRES, PROMOTIONS
from models.workforce.targets import Target, weights_on
from tests.models.workforce.firms import ANYONE, PAY, SPAN, drawn, firm
from tests.tiers import examples

NAMES = ("East", "West", "North")


def in_departments(organisation, shares=(0.5, 0.3, 0.2), sending=0.0, dearer=(1, 1, 1), **ceilings):
    """A ceiling is given by department, as its measure and its level."""
    periods, people = organisation.periods, np.outer(shares, organisation.opening)

    def target(name, measure, level):
        goals, weights = np.full(periods, float(level)), weights_on(organisation.parameters, measure, 1)
        return (Target(f"{measure}: {name}", "ceiling", weights, goals, goals, 1, np.ones(periods, bool)),)

    values = np.ones((3, 4, 3))
    values[:, 1] = np.array(dearer)[:, None]
    departments = Departments(
        NAMES,
        people,
        np.ones((3, 3)),
        np.full((3, 3), sending),
        np.ones((3, 3)),
        values,
        *np.zeros((2, 3, periods, 3)),
        np.zeros((3, periods, periods)),
        ceilings={name: target(name, *ceiling) for name, ceiling in ceilings.items()},
    )
    return replace(organisation, departments=departments)


def sizes(result):
    """[department, period]"""
    return np.array([path.people.sum(axis=1)[: result.organisation.horizon] for path in result.departments])


def test_a_departments_ceiling_shrinks_it_alone_and_is_named():
    result = solve(in_departments(firm(confidence=0.5), East=("headcount", 470)), runs=300)
    assert sizes(result) == pytest.approx(np.outer([470, 300, 200], np.ones(4)), abs=2)
    assert {(each.goal, each.obstacles[0].held_by) for each in result.reasons} == {("posts: East", "headcount: East")}


def test_a_departments_pay_is_its_own():
    """East has half of the people, on 1.2 times the others' pay. That is 0.6 / 1.1 of the payroll."""
    organisation = in_departments(firm(), dearer=(1.2, 1, 1), East=("budget", 10**6))
    divided = solve(organisation, runs=10).organisation
    payroll = (organisation.careers.stock.sum(axis=1) * PAY).sum()
    assert (divided.targets[-1].weights * divided.opening_totals).sum() == pytest.approx(payroll * 0.6 / 1.1)


def test_a_departments_ceiling_that_does_not_bind_changes_the_plan_only_by_rounding():
    organisation = firm(growth={"headcount": -0.02}, Head=SPAN)
    before = solve(organisation, runs=2000).plan.path.people
    result = solve(in_departments(organisation, sending=0.03, East=("headcount", 900)), runs=2000)
    assert result.for_the_whole(result.plan)[0].people == pytest.approx(before, abs=4)


def test_one_department_dismisses_to_its_ceiling_while_the_others_hire():
    """In East a quarter leave at 30% and the rest at 8%, or less in the upper grades, which leaves 441 of its 502."""
    organisation = firm(confidence=0.5, most={"dismissals": ANYONE})
    east, *others = solve(in_departments(organisation, East=("headcount", 400)), runs=300).departments
    assert east.moves[DISMISSALS].sum() == pytest.approx(41, abs=0.5) and not east.moves[[HIRES, PROMOTIONS], 0].any()
    assert all(path.moves[HIRES, 0].sum() > 10 and not path.moves[DISMISSALS].any() for path in others)


def test_a_cut_of_the_whole_does_not_fall_on_the_best_paid_department():
    organisation = firm(confidence=0.5, growth={"budget": -0.2}, horizon=1, most={"dismissals": ANYONE})
    result = solve(in_departments(organisation, dearer=(1.3, 1, 1), East=("headcount", 900)), runs=300)
    shares = np.array([path.moves[DISMISSALS, 0].sum() / path.opening.sum() for path in result.departments])
    assert shares.min() > 0.05 and np.ptp(shares) < 0.02


def test_pinned_hires_go_where_there_is_room():
    organisation = firm(confidence=0.5)
    organisation.settled.pins[HIRES, 0, 0] = 90
    east, *others = solve(in_departments(organisation, East=("headcount", 445)), runs=300).departments
    assert sum(path.moves[HIRES, 0, 0] for path in (east, *others)) == 90 and east.people[0].sum() < 446


def test_one_departments_surplus_fills_no_posts_in_another():
    """East's 300 juniors are cut to 150 posts, and West's 180 rise to 330. The total is unchanged."""
    organisation = in_departments(firm())
    asked = np.repeat(organisation.departments.people[:, None], organisation.periods, axis=1)
    asked[:2, :, 0] += np.array([[-150], [150]])
    result = solve(with_department_posts(organisation, asked, np.ones(asked.shape, bool)), runs=300)
    east, west, _ = result.departments
    assert west.people[:4, 0] == pytest.approx(330, abs=3) and not east.moves[HIRES, :3, 0].any()
    assert [gap.reason.obstacles[0].held_by for gap in gaps(result) if gap.department == "East"][:3] == ["leavers"] * 3


@settings(max_examples=examples(10))
@given(st.integers(0, 10**6))
def test_any_plan_in_parts_is_whole_keeps_the_wholes_limits_and_adds_up(seed):
    random, organisation = np.random.default_rng(seed), firm(**drawn(seed))
    shares = random.dirichlet([4, 2, 1])
    levels = shares * organisation.opening.sum() * random.uniform(0.8, 1.1, 3)
    ceilings = {name: ("headcount", level) for name, level in zip(NAMES[: 1 + seed % 3], levels, strict=False)}
    result = solve(in_departments(organisation, shares, random.uniform(0, 0.1), **ceilings), runs=300)
    whole = result.for_the_whole(result.plan)[0]
    assert result.gap < 1e-3 and (whole.moves <= organisation.bounds.most + 1e-6).all()
    assert all((whole.moves[each.kind] @ each.counted <= each.most + 1e-6).all() for each in organisation.limits.joint)
    for name in ("moves", "people", "exits", "totals"):
        assert sum(getattr(part, name) for part in result.departments) == pytest.approx(getattr(whole, name), abs=1e-6)
    for part in result.departments:
        assert np.allclose(part.moves, part.moves.round()) and (part.moves >= 0).all()
        promoted_out = np.einsum("pg,pgf->pf", part.moves[PROMOTIONS], part.sources)
        flows = part.moves[:2].sum(axis=0) - part.moves[DISMISSALS] - part.exits - promoted_out
        assert part.people == pytest.approx(
            part.people_at_start + flows + part.transfers[0] - part.transfers[1], abs=1e-5
        )


def test_dismissals_that_a_grade_of_one_cannot_give_fall_on_the_others_or_the_ceiling_is_called_unreachable():
    organisation = firm(people=(600, 30, 30), confidence=0.5, horizon=1, most={"dismissals": ANYONE})
    shares = (1 / 30, 0.5, 0.5 - 1 / 30)
    halved, closed = (
        solve(in_departments(organisation, shares, East=("headcount", level)), runs=100) for level in (10, 0.1)
    )
    assert halved.status == "optimal" and sizes(halved)[0, 0] == pytest.approx(10, abs=0.5)
    assert closed.status == "unreachable"
