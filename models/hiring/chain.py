"""Every whole-number workforce up to a cap at each level, and one period's chance moves between them.

The transition matrix is never formed. Quitting acts on each level's axis alone and learning on two neighbouring axes,
so an expectation costs a few small matrix products.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import betainc, gammaln, xlog1py, xlogy

from models.base import Floats, Ints
from models.hiring.parameters import Parameters, Proportion
from models.hiring.timeline import shock_points


def count_chances(proportion: Proportion, cap: int, factor: float = 1) -> Floats:
    """The chance that a proportion picks so many out of a group of up to `cap` people, as [people, number picked].

    `factor` is a shock that multiplies the proportion's mean.
    """
    mean = np.minimum(proportion.mean * factor, 1.0)
    people = np.arange(cap + 1)[:, None]
    picked = np.arange(cap + 1)
    if proportion.variance is None:  # The count is binomial.
        others = np.maximum(people - picked, 0)
        log_factorial = gammaln(picked + 1)
        log_ways = log_factorial[people] - log_factorial - log_factorial[others]
        log_chances = log_ways + xlogy(picked, mean) + xlog1py(others, -mean)
        return np.exp(np.where((picked <= people) & (log_chances > -60), log_chances, -np.inf))
    if not proportion.variance:  # The share is fixed, and the count is rounded.
        return (picked == np.floor(people * mean + 0.5)).astype(float)
    # The share is beta-distributed, and the count is rounded.
    largest_share = np.minimum((picked + 0.5) / np.maximum(people, 0.5), 1)
    cumulative = betainc(*proportion.beta_shape(mean), largest_share)
    return np.diff(cumulative, axis=1, prepend=0)


class Chain:
    """One period's quitting and then learning, for arrays that have one axis for each level's number of people.

    People who would pass a level's cap are lost, so the caps must be out of reach.
    """

    def __init__(self, parameters: Parameters, caps: Ints, turnover_factors: Floats) -> None:
        self.shape = tuple(int(cap) + 1 for cap in caps)
        self.staff = np.indices(self.shape).reshape(len(caps), -1).T  # Every workforce, as [state, level].
        by_factor = {factor: _staying_by_shock(parameters, caps, factor) for factor in set(turnover_factors)}
        self._staying_by_phase = [by_factor[factor] for factor in turnover_factors]
        # For each level but the last, the chances as [people, learners], or None where everyone moves up.
        self._learning = [
            None if level.learning.mean == 1 else count_chances(level.learning, cap)
            for level, cap in zip(parameters.levels[:-1], caps[:-1], strict=True)
        ]

    def expected_next(self, value: Floats, phase: int) -> Floats:
        """The expectation of next period's `value`, for each workforce after hiring."""
        for level, chances in enumerate(self._learning):
            value = np.moveaxis(value, (level, level + 1), (-1, -2))
            value = _value_before_learning(value, chances)
            value = np.moveaxis(value, (-1, -2), (level, level + 1))
        return self._apply_quitting(value, phase, forwards=False)

    def next_distribution(self, distribution: Floats, phase: int) -> Floats:
        """The distribution of next period's workforce, from that of this period's after hiring."""
        distribution = self._apply_quitting(distribution, phase, forwards=True)
        for level, chances in reversed(list(enumerate(self._learning))):
            distribution = np.moveaxis(distribution, (level, level + 1), (-2, -1))
            distribution = _distribution_after_learning(distribution, chances)
            distribution = np.moveaxis(distribution, (-2, -1), (level, level + 1))
        return distribution

    def _apply_quitting(self, array: Floats, phase: int, *, forwards: bool) -> Floats:
        """Carry a distribution forwards, or a value backwards, through one period's quitting."""
        total = np.zeros(self.shape)
        for shock_chance, matrices in self._staying_by_phase[phase]:
            under_shock = array
            for matrix in matrices:  # Each product takes the first axis and puts it last.
                first_axis_last = np.ascontiguousarray(under_shock).reshape(len(matrix), -1).T
                under_shock = first_axis_last @ (matrix if forwards else matrix.T)
            total += shock_chance * under_shock.reshape(self.shape)
        return total


def _staying_by_shock(parameters: Parameters, caps: Ints, factor: float) -> list[tuple[float, list[Floats]]]:
    """For each shock to turnover, its chance and every level's chances as [people, number who stay]."""
    by_shock = []
    for shock, chance in zip(*shock_points(parameters.turnover_shock), strict=True):
        matrices = [
            _by_number_staying(count_chances(level.turnover, cap, factor * shock))
            for level, cap in zip(parameters.levels, caps, strict=True)
        ]
        by_shock.append((chance, matrices))
    return by_shock


def _by_number_staying(quit_chances: Floats) -> Floats:
    """Turn chances by [people, number who quit] into chances by [people, number who stay]."""
    people = np.arange(len(quit_chances))[:, None]
    staying = np.arange(len(quit_chances))
    return np.tril(quit_chances[people, people - staying])


def _value_before_learning(value: Floats, chances: Floats | None) -> Floats:
    """The expected value before people move from one level to the next. Both arrays are [..., upper level, lower level]."""
    upper_size, lower_size = value.shape[-2:]
    # The upper axis is stretched to hold any number of learners, and beyond its cap repeats the value at the cap.
    stretched = np.minimum(np.arange(upper_size + lower_size - 1), upper_size - 1)
    if chances is None:
        with_lower_level_empty = value[..., stretched, :1][..., 0]
        return sliding_window_view(with_lower_level_empty, lower_size, axis=-1)
    padded = value[..., stretched, :lower_size]
    before = np.zeros(value.shape)
    for learners in _possible_counts(chances):
        after = padded[..., learners : learners + upper_size, : lower_size - learners]
        before[..., learners:] += chances[learners:, learners] * after
    return before


def _distribution_after_learning(distribution: Floats, chances: Floats | None) -> Floats:
    """The distribution after people move from one level to the next. Both arrays are [..., lower level, upper level]."""
    lower_size, upper_size = distribution.shape[-2:]
    after = np.zeros((*distribution.shape[:-1], upper_size + lower_size))
    if chances is None:
        for learners in range(lower_size):
            after[..., 0, learners : learners + upper_size] += distribution[..., learners, :]
    else:
        for learners in _possible_counts(chances):
            moved = chances[learners:, learners, None] * distribution[..., learners:, :]
            after[..., : lower_size - learners, learners : learners + upper_size] += moved
    # Workforces beyond the upper level's cap are counted at the cap.
    after[..., upper_size - 1] += after[..., upper_size:].sum(axis=-1)
    return after[..., :upper_size]


def _possible_counts(chances: Floats) -> Ints:
    """The numbers picked whose chance is not negligible for some size of group."""
    return np.flatnonzero(chances.max(axis=0) > 1e-14)
