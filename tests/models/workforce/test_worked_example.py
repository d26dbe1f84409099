"""The example in docs/grades.md. Its figures are worked out by hand there."""

import numpy as np
import pytest

from data.settings.goals import goal_order
from models.grades import Parameters
from models.uncertainty import Uncertainty
from models.workforce import Careers, Establishment, Families, Organisation, Preferences, Usual, solve
from models.workforce.moves import HIRES, PROMOTIONS, Limits
from models.workforce.settled import Settled

PEOPLE, PAY, PERIODS = np.array([800.0, 200.0]), (40_000, 60_000), 3


def agents_and_leads(confidence):
    grades = [
        {"name": name, "stock": [0, count], "retention": [0.9], "wage": [pay] * 2, "productivity": [1] * 2}
        for name, count, pay in zip(("Agent", "Lead"), PEOPLE, PAY, strict=True)
    ]
    targets = {"headcount": [1000] * 2, "budget": [41_800_000] * 2, "output": [1000] * 2}
    stock = np.zeros((2, 1 + PERIODS, 2))
    stock[:, 0, 1] = PEOPLE
    leaving, readiness = np.full((PERIODS, 2, 1 + PERIODS), 0.1), np.eye(2, k=-1)[..., None] * np.ones(2)
    return Organisation(
        Parameters(grades=grades, targets=targets, max_promotion_share=0.5),
        ("budget",),
        Careers(stock, leaving, readiness, np.ones((PERIODS, 1 + PERIODS))),
        Usual(np.array([0, 1]), np.diag([0.025], -1), np.zeros((2, 2)), np.array([100, 0]), np.array([0, 20])),
        Uncertainty(np.zeros((PERIODS, PERIODS)), np.zeros((2, PERIODS, PERIODS)), PEOPLE / 1000),
        Establishment(np.tile(PEOPLE, (PERIODS, 1)), np.ones(2), np.zeros(2, bool)),
        Limits.default(PERIODS, Families.one(2).is_lowest),
        Settled.nothing(PERIODS, 2),
        Preferences(goal_order((), ()), confidence, 0.5, 0.1, None),
        lasting=np.ones(2),
        families=Families.one(2),
    )


def test_a_cut_of_a_twentieth_leaves_a_margin_and_says_what_that_costs():
    """(2.2 million - 0.54 million - 10 * 20,000) / 40,000 is 36.5 hires."""
    result = solve(agents_and_leads(confidence=0.9))
    assert result.solution.margins.wanted["budget"][0] == pytest.approx(1.28 * 424_264, rel=0.05)
    assert result.plan.path.moves[HIRES, 0] == pytest.approx([37, 0], abs=1)
    assert result.plan.path.moves[PROMOTIONS, 0, 1] == 10
    ceiling = result.reasons[0].obstacles[0]
    assert ceiling.held_by == "budget"
    assert (ceiling.margin_people, ceiling.gain) == pytest.approx((13, 10.45), abs=1)


def test_with_no_margin_the_cut_is_a_twentieth_of_the_people():
    assert solve(agents_and_leads(confidence=0.5)).plan.path.people[0].sum() == pytest.approx(950, abs=1.5)
