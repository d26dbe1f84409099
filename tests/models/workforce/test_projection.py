"""What a given plan leads to, against figures worked out by hand and a simulation of each person."""

from dataclasses import replace

import numpy as np
import pytest

from models.workforce import solve
from models.workforce.futures import _poisson
from models.workforce.linear import Counts
from models.workforce.moves import DISMISSALS, HIRES, PROMOTIONS
from models.workforce.projection import project
from tests.models.workforce.firms import SPAN, TIGHT, firm, lived_through
from tests.sampling import assert_mean, assert_share


def test_one_period_worked_out_by_hand():
    """Of 600 juniors, 450 leave at 8% and 150 at 30%: 81 go. 20 are promoted and 90 hired, which leaves 589."""
    organisation = firm(targets={"headcount": [1000] * 4})
    moves = np.zeros(organisation.bounds.most.shape)
    moves[HIRES, 0, 0], moves[PROMOTIONS, 0, 1] = 90, 20
    path = project(organisation, moves).path
    juniors = organisation.opening[0]  # 601, as the cohorts are rounded
    assert (path.exits[0, 0], path.people[0, 0]) == pytest.approx(
        (81 + 0.08 * (juniors - 600), 589 + 0.92 * (juniors - 600))
    )


def test_the_expected_course_and_the_chances_agree_with_a_simulation_of_each_person():
    organisation, runs = firm(people=(240, 120, 40), growth=TIGHT, Head=SPAN), 1200
    result, random = solve(organisation, runs=20_000), np.random.default_rng(0)
    path, factors = result.plan.path, organisation.uncertainty.factors(runs, 4, random)[..., 0].T
    calm = np.array([lived_through(organisation, path.moves, np.ones(4), random) for _ in range(400)])
    assert_mean(calm, np.column_stack([path.people, path.totals[:, 1:3].sum(axis=2)])[:4])
    lives = np.array([lived_through(organisation, path.moves, each, random) for each in factors])
    counts = [lives[..., :3].sum(axis=2), lives[..., 3], lives[..., 4], lives[..., :3] @ [1, 1, -10]]
    missed = [
        (target.sign * (own - target.goals[:4]) > 1e-6).mean(axis=0)
        for target, own in zip(organisation.targets, counts, strict=True)
    ]
    assert result.plan.futures.chances.max() > 0.15
    assert_share(
        missed, np.maximum(result.plan.futures.chances, 0.002), runs, allowance=0.02
    )  # exits are drawn by grade


def test_promotion_is_no_cure_for_leaving():
    organisation = firm(retiring=0.6)
    organisation = replace(
        organisation, careers=replace(organisation.careers, leaving=organisation.careers.leaving[:, [0, 0, 0]])
    )
    moves = np.zeros(organisation.bounds.most.shape)
    nobody = project(organisation, moves).path.people.sum(axis=1)
    moves[PROMOTIONS, :, 1:] = 40
    assert project(organisation, moves).path.people.sum(axis=1) == pytest.approx(nobody)


@pytest.mark.parametrize("cell", [(HIRES, 0, 0), (HIRES, 2, 2), (PROMOTIONS, 1, 1), (DISMISSALS, 1, 2)])
def test_the_linear_counts_foretell_what_one_more_move_does(cell):
    organisation = firm(growth=TIGHT)
    moves = np.zeros(organisation.bounds.most.shape)
    moves[HIRES] = 40
    counts = Counts(organisation, project(organisation, moves, with_effects=True))
    moves[cell] += 1
    path = project(organisation, moves).path
    assert counts.people.at(moves) == pytest.approx(path.people.ravel())
    for target in organisation.targets if cell[0] != PROMOTIONS else ():
        assert counts.excess(target).at(moves) == pytest.approx(path.excess(target))


def test_rare_and_common_moves_are_both_drawn_with_a_poissons_mean_and_variance():
    means = np.array([0, 0.02, 0.6, 7])
    draws = _poisson(means, 40_000, np.random.default_rng(0))
    assert draws.mean(axis=0) == pytest.approx(means, rel=0.03, abs=0.003)
    assert draws.var(axis=0) == pytest.approx(means, rel=0.05, abs=0.003)
