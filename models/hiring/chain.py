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
    """[people, how many of them] the chances under a proportion whose mean is multiplied by a shock."""
    mean = np.minimum(proportion.mean * factor, 1.0)
    people, count = np.arange(cap + 1)[:, None], np.arange(cap + 1)
    if proportion.variance is None:
        rest, factorial = np.maximum(people - count, 0), gammaln(count + 1)
        logs = factorial[people] - factorial - factorial[rest] + xlogy(count, mean) + xlog1py(rest, -mean)
        return np.exp(np.where((count <= people) & (logs > -60), logs, -np.inf))
    if not proportion.variance:
        return 1.0 * (count == np.floor(people * mean + 0.5))
    below = betainc(*proportion.beta_shape(mean), np.minimum((count + 0.5) / np.maximum(people, 0.5), 1))
    return np.diff(below, axis=1, prepend=0)


def _remaining(chances: Floats) -> Floats:
    """Re-index by how many are left instead of how many go."""
    size = len(chances)
    return np.tril(chances[np.arange(size)[:, None], np.arange(size)[:, None] - np.arange(size)])


class Chain:
    """Arrays have one axis for each level. People who would pass a level's cap are lost, so caps must be out of reach."""

    def __init__(self, parameters: Parameters, caps: Ints, factors: Floats) -> None:
        self.shape = tuple(int(cap) + 1 for cap in caps)
        self.staff = np.indices(self.shape).reshape(len(caps), -1).T  # [state, level]
        pairs = list(zip(parameters.levels, caps, strict=True))
        by_factor = {
            factor: [
                (chance, [_remaining(count_chances(level.turnover, cap, factor * shock)) for level, cap in pairs])
                for shock, chance in zip(*shock_points(parameters.turnover_shock), strict=True)
            ]
            for factor in set(factors)
        }
        self._quitting = [by_factor[factor] for factor in factors]  # [phase]
        self._learning = [
            None if level.learning.mean == 1 else count_chances(level.learning, cap) for level, cap in pairs[:-1]
        ]

    def expect(self, value: Floats, phase: int) -> Floats:
        """The expected value next period, for each workforce after hiring."""
        for level, chances in enumerate(self._learning):
            value = np.moveaxis(value, (level, level + 1), (-1, -2))  # [..., upper, lower]
            size, upper = value.shape[-1], value.shape[-2]
            padded = value[..., np.minimum(np.arange(upper + size - 1), upper - 1), : 1 if chances is None else size]
            if chances is None:
                before = sliding_window_view(padded[..., 0], size, axis=-1)
            else:
                before = np.zeros(value.shape)
                for learners in np.flatnonzero(chances.max(axis=0) > 1e-14):
                    before[..., learners:] += (
                        chances[learners:, learners] * padded[..., learners : learners + upper, : size - learners]
                    )
            value = np.moveaxis(before, (-1, -2), (level, level + 1))
        return self._after_quitting(value, phase, forwards=False)

    def advance(self, mass: Floats, phase: int) -> Floats:
        """The distribution next period, from the one after hiring."""
        mass = self._after_quitting(mass, phase, forwards=True)
        for level, chances in reversed(list(enumerate(self._learning))):
            mass = np.moveaxis(mass, (level, level + 1), (-2, -1))  # [..., lower, upper]
            size, upper = mass.shape[-2:]
            after = np.zeros((*mass.shape[:-1], upper + size))
            for learners in range(size) if chances is None else np.flatnonzero(chances.max(axis=0) > 1e-14):
                if chances is None:
                    after[..., 0, learners : learners + upper] += mass[..., learners, :]
                else:
                    after[..., : size - learners, learners : learners + upper] += (
                        chances[learners:, learners, None] * mass[..., learners:, :]
                    )
            after[..., upper - 1] += after[..., upper:].sum(axis=-1)
            mass = np.moveaxis(after[..., :upper], (-2, -1), (level, level + 1))
        return mass

    def _after_quitting(self, array: Floats, phase: int, *, forwards: bool) -> Floats:
        total = np.zeros(self.shape)
        for chance, matrices in self._quitting[phase]:
            part = array
            for matrix in matrices:  # each product takes the first axis and puts it last
                part = np.ascontiguousarray(part).reshape(len(matrix), -1).T @ (matrix if forwards else matrix.T)
            total += chance * part.reshape(self.shape)
        return total
