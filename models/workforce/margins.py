"""How far to keep clear of each target, for a plan that is redone each period."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from models.arrays import ratio
from models.base import Floats
from models.workforce.futures import Replanning, simulate
from models.workforce.organisation import Organisation
from models.workforce.projection import Path

LEAST_SPREAD = 0.5  # people; no standard deviation is taken to be less, as rounding alone gives that much


@dataclass(frozen=True)
class Margins:
    """By stated target, [period] in its own unit."""

    wanted: dict[str, Floats]  # for `confidence`
    worth_dismissals: dict[str, Floats]  # for `dismissal_confidence`; only ceilings have one
    variances: dict[str, Floats]  # of its count, on the side where it is missed
    grade_variances: Floats  # [period, grade] of each grade's people

    @classmethod
    def around(cls, organisation: Organisation, path: Path, factors: Floats, seed: int) -> "Margins":
        """From futures in which nothing limits catching up, so that a limit which does not bind changes no margin."""
        stated, preferences = [each for each in organisation.targets if each.importance], organisation.preferences
        if not stated:
            return cls({}, {}, {}, np.ones(path.people.shape))
        futures = simulate(path, stated, factors, seed, organisation.trains_for, Replanning.unlimited(organisation))
        # The periods beyond those simulated take the last one's figures.
        periods = np.minimum(np.arange(organisation.periods), len(factors) - 1)
        margins = cls({}, {}, {}, np.maximum(futures.people.std(axis=1), LEAST_SPREAD)[periods] ** 2)
        for target, excess in zip(stated, futures.excess, strict=True):
            surprises = excess - path.excess(target)[: len(excess), None]
            wanted, worth_dismissals = _margins(surprises, [preferences.confidence, preferences.dismissal_confidence])
            margins.wanted[target.name] = wanted[periods]
            if target.kind == "ceiling":
                margins.worth_dismissals[target.name] = worth_dismissals[periods]
            # Leavers can be far more than forecast, but not far fewer, so a floor needs a wider margin than a ceiling. With
            # one of the two deviations taken from the margin, each gives up the same share of its own, and chances stay even.
            one_sided = ratio(wanted, ndtri(preferences.confidence))
            least = LEAST_SPREAD * organisation.one_person(target)
            variances = np.maximum(excess.std(axis=1), least) * np.maximum(one_sided, least)
            margins.variances[target.name] = variances[periods]
        return margins


def _margins(surprises: Floats, confidences: list[float]) -> Floats:
    """[confidence, period] quantiles of `surprises[period, run]`, which are outcomes less the plan's own average.

    A confidence of 0.5 means planning to the number, although the median is a little off the average. That difference is
    taken out there, and less and less of it on the way to certainty.
    """
    median, *quantiles = np.quantile(surprises, [0.5, *confidences], axis=1)
    return np.maximum(quantiles - np.outer((2 * (1 - np.array(confidences))) ** 2, median), 0)
