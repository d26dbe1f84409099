"""A planner's questions, put to a synthetic firm of 1,000."""

from dataclasses import replace

import numpy as np
import pytest

from models.workforce import solve
from models.workforce.comparisons import dismissal_options, in_the_same_shape
from models.workforce.moves import DISMISSALS, HIRES, PROMOTIONS
from models.workforce.shape import people_at_the_mix, share_misplaced
from tests.models.workforce.firms import ANYONE, SPAN, TIGHT, TIMES, academy, firm, preferring
from tests.tiers import cases


def sizes(result):
    return result.plan.path.people[:4].sum(axis=1)


def sizes_in_fractions(result):
    return result.solution.projection.path.people[:4].sum(axis=1)


def moves_of(result, kind):
    return result.plan.path.moves[kind, :4]


def chances(result, name):
    """If the plan is redone each period."""
    return result.replanned.chances[[target.name for target in result.organisation.targets].index(name)]


def obstacles(result, goal):
    return {reason.obstacles[0].held_by for reason in result.reasons if reason.goal == goal}


def test_with_no_targets_the_size_the_shape_and_the_usual_sources_are_held():
    organisation = firm()
    result = solve(organisation)
    path = result.plan.path
    assert np.abs(path.people - organisation.opening).max() < 4 and not result.reasons
    inside = path.moves[PROMOTIONS].sum(axis=0) / path.moves[:2].sum(axis=(0, 1))
    assert inside == pytest.approx(organisation.usual.internal_fill_share, abs=0.03)


def test_an_establishment_is_filled_period_by_period():
    assert sizes(solve(firm(size=[1050, 1200, 1150, 1150, 1150]))) == pytest.approx([1050, 1200, 1150, 1150], abs=1.5)


def test_a_longer_horizon_barely_moves_the_first_period():
    short, long = (solve(firm(horizon=horizon, growth=TIGHT)).plan.path.moves[:2, 0].sum(axis=1) for horizon in (4, 6))
    assert long == pytest.approx(short, rel=0.05)


@pytest.mark.parametrize("confidence", cases([0.75, 0.9, 0.99], quick=[0.9]))
@pytest.mark.parametrize(("name", "growth"), [("headcount", 0), ("budget", -0.01), ("output", 0.03)])
def test_a_target_is_kept_with_the_confidence_asked_for_and_no_more(name, growth, confidence):
    result = solve(firm(growth={name: growth}, confidence=confidence))
    assert chances(result, name) == pytest.approx(1 - confidence, rel=0.3, abs=0.006)
    assert obstacles(result, "establishment") == {name}


def test_a_confidence_of_a_half_plans_to_the_number():
    assert sizes(solve(firm(targets={"headcount": [950] * 4}, confidence=0.5))) == pytest.approx(950, abs=1.5)


def test_chances_are_even_where_there_is_no_room_for_all_the_margins():
    result = solve(firm(growth={"headcount": 0.004, "output": -0.01}))
    ceiling, floor = chances(result, "headcount"), chances(result, "output")
    assert ceiling[0] > 0.2 and np.abs(ceiling - floor).max() < 0.1
    assert obstacles(result, "margin: output") == {"headcount"}
    assert share_misplaced(result.organisation, result.plan.path).max() < 0.02


@pytest.mark.parametrize(("kept", "missed"), [("headcount", "output"), ("output", "headcount")])
def test_priorities_say_which_target_gives_way(kept, missed):
    organisation = firm(targets={"headcount": [1000] * 4, "output": [1100] * 4}, priorities=(kept, missed))
    result, targets = solve(organisation), {target.name: target for target in organisation.targets}
    path = result.plan.path
    assert path.expected(targets[kept])[:4] == pytest.approx(targets[kept].goals[:4], rel=0.003)
    assert result.status == "unreachable" and obstacles(result, missed) == {kept}
    assert (np.abs(path.people / people_at_the_mix(organisation, path) - 1) < 0.11).all()
    assert (moves_of(result, PROMOTIONS).sum(axis=1) > 0.45 * moves_of(solve(firm()), PROMOTIONS).sum(axis=1)).all()


def test_a_span_that_needs_more_managers_gets_them_and_the_cost_of_the_shape_is_shown():
    result = solve(organisation := firm(Head=SPAN | {"span": [6] * TIMES}))
    assert sizes(result) == pytest.approx(1000, rel=0.01)
    assert result.plan.path.people[:4, 2].min() > 142 and chances(result, "span: Head").max() < 0.15
    kept = in_the_same_shape(result)
    assert share_misplaced(organisation, kept.path).max() < 0.01 and kept.futures.chances[-1].min() > 0.99


def test_a_stated_mix_is_reached():
    organisation = firm(mix=[0.55, 0.35, 0.1])
    assert share_misplaced(organisation, solve(organisation).plan.path)[-1] < 0.005


@pytest.mark.parametrize(
    ("settings", "grade", "obstacle"),
    [
        ({"mix": [0.8, 0.15, 0.05]}, "Senior", "no dismissals"),
        ({"most": {"hires": {"Senior": 0}, "promotions": {"Senior": 10}}}, "Senior", "promotions: Senior"),
        ({"most": {"hires": {"Head": 0}, "promotions": {"Head": 0}}}, "Head", "promotions: Head"),
    ],
)
def test_a_shape_that_is_out_of_reach_is_named_and_not_chased_by_changing_the_size(settings, grade, obstacle):
    result = solve(firm(**settings))
    assert sizes(result) == pytest.approx(1000, rel=0.005)
    reasons = [reason for reason in result.reasons if reason.goal == f"mix: {grade}"]
    assert obstacle in {each.held_by for reason in reasons for each in reason.obstacles}


def test_a_size_that_is_out_of_reach_is_not_chased_by_promotion():
    """Heads leave least."""
    capped = solve(firm(most={"hires": dict.fromkeys(ANYONE, 5)}))
    assert (moves_of(capped, PROMOTIONS) <= moves_of(solve(firm()), PROMOTIONS) + 1).all()


def test_nobody_is_hired_to_keep_the_shape_while_there_are_too_many_people():
    result = solve(firm(size=500))
    assert not moves_of(result, HIRES).any() and obstacles(result, "establishment") == {"no dismissals"}


def test_a_limit_in_total_is_used_in_full_and_in_shape():
    result = solve(firm(size=1500, most={"hires": {"all": 160}}))
    assert (
        moves_of(result, HIRES).sum(axis=1) == pytest.approx(160, abs=1)
        and moves_of(result, HIRES).sum(axis=1).max() == 160
    )
    assert share_misplaced(result.organisation, result.plan.path).max() < 0.02
    assert obstacles(result, "establishment") == {"outside hires: all"}


def test_the_posts_are_filled_as_soon_as_a_ceiling_is_lifted():
    result = solve(firm(size=1150, targets={"headcount": [1000, 1000, 2000, 2000]}, confidence=0.5))
    assert sizes(result) == pytest.approx([1000, 1000, 1150, 1150], rel=0.005)


def test_a_freeze_leaves_vacancies_that_neither_promotion_nor_another_grade_makes_up():
    organisation = firm()
    organisation = replace(organisation, usual=replace(organisation.usual, internal_fill_share=np.array([0, 0.1, 0.1])))
    frozen = np.zeros_like(organisation.limits.frozen)
    frozen[1, 1] = True
    free, result = solve(organisation), solve(replace(organisation, limits=replace(organisation.limits, frozen=frozen)))
    assert (
        moves_of(result, HIRES)[1, 1] == 0 and moves_of(result, PROMOTIONS)[1, 1] <= 0.2 * moves_of(free, HIRES)[1, 1]
    )
    assert sizes(result)[[0, 2]] == pytest.approx(organisation.opening.sum(), abs=1.5)
    assert sizes(result)[1] < 995 and result.plan.path.people[1, 0] < 1.01 * organisation.opening[0]
    assert "hiring freeze" in obstacles(result, "establishment")


def test_an_even_intake_levels_a_season():
    seasonal = firm(size=[940, 1060, 940, 1060, 940])
    swinging, even = (
        moves_of(solve(each), HIRES).sum(axis=1) for each in (seasonal, preferring(seasonal, even_intake=0.1))
    )
    assert swinging.max() > 4 * swinging.min() and even.max() < 1.25 * even.min()


@pytest.mark.parametrize("name", ["headcount", "budget"])
def test_dismissals_meet_a_ceiling_on_average_from_every_grade_with_nobody_taken_in(name):
    organisation = firm(growth={name: -0.25}, horizon=1, most={"dismissals": ANYONE})
    result, [ceiling] = solve(organisation), [each for each in organisation.targets if each.name == name]
    path = result.plan.path
    assert result.status == "optimal" and path.expected(ceiling)[0] == pytest.approx(ceiling.goals[0], rel=0.002)
    assert not path.moves[[HIRES, PROMOTIONS], 0].any() and share_misplaced(organisation, path)[0] < 0.01


def test_people_are_dismissed_only_where_it_is_allowed_and_needed_and_as_late_as_can_be():
    def dismissed(ceilings, allowed):
        most = {"dismissals": dict.fromkeys(ANYONE, allowed)}
        return moves_of(solve(firm(targets={"headcount": ceilings}, most=most)), DISMISSALS).sum(axis=1)

    assert not dismissed([900] * 4, 50).any() and not dismissed([800] * 4, 0).any()
    assert (dismissed([1000, 1000, 600, 600], 500) > 0).tolist() == [False, False, True, False]


def test_a_deep_cut_is_met_on_average_where_few_stay_for_long():
    for cut in (0.4, 0.45, 0.5, 0.55):
        organisation = firm(retiring=0.7, targets={"budget": [cut * 50_000] * 4}, most={"dismissals": ANYONE})
        spent = solve(organisation, runs=500).plan.path.totals[:4, 1].sum(axis=1)
        assert spent[0] == pytest.approx(cut * 50_000, rel=0.005) and spent.max() < 1.005 * cut * 50_000


def test_more_dismissals_buy_a_smaller_chance_of_a_miss():
    result = solve(firm(horizon=2, targets={"headcount": [800] * 2}, most={"dismissals": ANYONE}))
    options = list(dismissal_options(result))
    dismissed = [moves_of(option.result, DISMISSALS).sum() for option in options]
    assert [option.confidence for option in options] == [None, 0.5, 0.7, 0.9] and options[1].result is result
    assert dismissed[0] == 0 and (np.diff(dismissed) > 5).all()
    assert [chances(option.result, "headcount")[0] for option in options] == pytest.approx([1, 0.5, 0.3, 0.1], abs=0.06)


def test_nobody_is_hired_under_a_ceiling_that_is_out_of_reach():
    result = solve(firm(targets={"headcount": [800, 650, 500, 400]}, Head=SPAN))
    assert {conflict.target for conflict in result.easing.conflicts} == {"headcount"}
    assert not moves_of(result, HIRES).any() and obstacles(result, "headcount") == {"no dismissals"}


def test_easing_an_unreachable_target_as_told_makes_it_reachable():
    most = {"hires": {"Junior": 60, "Senior": 10}}
    result = solve(firm(targets={"output": [1000] * 4}, most=most))
    assert result.status == "unreachable" and "outside hires: Junior" in {
        each.held_by for reason in result.reasons if reason.goal == "output" for each in reason.obstacles
    }
    eased = 1000 - max(conflict.ease_alone for conflict in result.easing.conflicts)
    statuses = [solve(firm(targets={"output": [eased + margin] * 4}, most=most)).status for margin in (-8, 8)]
    assert statuses == ["optimal", "unreachable"]


def test_a_floor_that_limits_put_out_of_reach_uses_the_room_that_they_leave():
    most = {"hires": {"Junior": 150, "Senior": 0}, "promotions": {"Senior": 20}}
    result = solve(firm(growth={"output": 0.1}, most=most))
    assert result.status == "unreachable" and moves_of(result, HIRES)[:, 0].min() == 150


def test_a_freeze_is_not_blamed_on_limits_that_it_overrides():
    most = {"hires": {"Junior": 300, "Senior": 100, "Head": 0}}
    result = solve(firm(targets={"output": [900] * 4}, freeze=2, most=most))
    assert result.status == "unreachable" and obstacles(result, "output") == {"hiring freeze"}


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ({"targets": {"budget": [48_000] * 4}}, {"targets": {"budget": [48_480] * 4}}),
        ({"targets": {"output": [1000] * 4}}, {"targets": {"output": [990] * 4}}),
    ],
)
def test_easing_a_target_buys_what_its_price_says_and_so_does_giving_up_its_margin(before, after):
    result = solve(firm(**before))
    last_two = [reason.obstacles[0] for reason in result.reasons if reason.goal == "establishment"][-2:]
    for other, price in ((firm(**after), "gain"), (firm(**before, confidence=0.5), "margin_people")):
        bought = np.abs(sizes_in_fractions(solve(other)) - sizes_in_fractions(result))[-2:]
        assert sum(getattr(each, price) for each in last_two) == pytest.approx(bought.sum(), rel=0.25)


def test_a_course_grows_where_it_is_the_only_way_in():
    """At 10% leaving, 900 people need 90 a period from 100 trainees. At 15%, 850 need 128 from 150."""
    assert solve(academy()).plan.path.people[:4, 0] == pytest.approx(100, abs=8)
    organisation = academy(leaving=0.15)
    people = solve(organisation).plan.path.people[:4]
    assert people[1:, 0].min() > 130
    assert people.sum(axis=1) == pytest.approx(organisation.establishment.totals[:4], abs=1.5)


def test_a_course_takes_its_time_and_nobody_is_kept_on_it():
    """Of 200 who start a course of two periods, 200 * 0.9 * 0.9 = 162 pass two periods later, with or without vacancies."""
    organisation = academy(periods=2)
    pins = organisation.settled.pins.copy()
    pins[HIRES, :2, 0] = 200, 0
    passes = moves_of(solve(replace(organisation, settled=replace(organisation.settled, pins=pins))), PROMOTIONS)[:, 1]
    assert passes == pytest.approx([45, 40.5, 162, 0], abs=1)


def test_growth_is_reached_or_every_place_on_the_course_is_filled():
    wanted = 1000 * 1.05 ** np.arange(1, 6)
    assert sizes(solve(academy(size=list(wanted)))) == pytest.approx(wanted[:4], abs=1.5)
    limited = solve(academy(size=list(wanted), places={"Junior": 120}))
    assert (moves_of(limited, HIRES)[:, 0] == 120).all() and obstacles(limited, "establishment") == {
        "outside hires: Junior"
    }


def test_a_programme_that_stalls_is_solved_another_way(monkeypatch):
    organisation = firm(growth=TIGHT)
    expected = solve(organisation, runs=300).plan.path.moves
    monkeypatch.setattr("models.workforce.ranked.WAYS_TO_SOLVE", ({"max_iter": 1}, {}))
    assert (solve(organisation, runs=300).plan.path.moves == expected).all()
