"""How far to keep clear of each target, for a plan that is redone each period."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from models.arrays import ratio
from models.base import Floats
from models.workforce.futures import simulate
from models.workforce.organisation import Organisation
from models.workforce.projection import Path
from models.workforce.replanning import Replanning

LEAST_SPREAD = 0.5  # people; no standard deviation is taken to be less, as rounding alone gives that much


@dataclass(frozen=True)
class Margins:
    """Each stated target's safety margin. The dictionaries are by target name, and hold [period] in the target's own unit."""

    wanted: dict[str, Floats]  # the margin for `confidence`
    worth_dismissals: dict[str, Floats]  # the margin for `dismissal_confidence`; only ceilings have one
    variances: dict[str, Floats]  # of the target's count, on the side where it is missed
    grade_variances: Floats  # [period, grade] of each grade's people

    @classmethod
    def around(cls, organisation: Organisation, path: Path, factors: Floats, seed: int) -> "Margins":
        """Size the margins from simulated futures of a path.

        Nothing limits catching up in those futures, so that a limit which does not bind changes no margin.
        """
        stated = [target for target in organisation.targets if target.importance]
        if not stated:
            return cls({}, {}, {}, np.ones(path.people.shape))
        confidence = organisation.preferences.confidence
        confidences = [confidence, organisation.preferences.dismissal_confidence]
        futures = simulate(path, stated, factors, seed, organisation.trains_for, Replanning.unlimited(organisation))
        # The periods beyond those simulated take the last one's figures.
        periods = np.minimum(np.arange(organisation.periods), len(factors) - 1)
        grade_variances = np.maximum(futures.people.std(axis=1), LEAST_SPREAD)[periods] ** 2
        margins = cls({}, {}, {}, grade_variances)
        for target, excess in zip(stated, futures.excess, strict=True):
            surprises = excess - path.excess(target)[: len(excess), None]
            wanted, worth_dismissals = _quantile_margins(surprises, confidences)
            margins.wanted[target.name] = wanted[periods]
            if target.kind == "ceiling":
                margins.worth_dismissals[target.name] = worth_dismissals[periods]
            # Leavers can be far more than forecast, but not far fewer, so a floor needs a wider margin than a ceiling. The
            # variance is therefore the standard deviation times the deviation that the margin implies. Where room is short,
            # each target then gives up the same share of its own margin, and their chances stay even.
            implied_deviation = ratio(wanted, ndtri(confidence))
            least_deviation = LEAST_SPREAD * organisation.units_per_person(target)
            variances = np.maximum(excess.std(axis=1), least_deviation) * np.maximum(implied_deviation, least_deviation)
            margins.variances[target.name] = variances[periods]
        return margins


def _quantile_margins(surprises: Floats, confidences: list[float]) -> Floats:
    """The margin for each confidence c, as [confidence, period]: max(quantile(c) - (2 * (1 - c))^2 * median, 0).

    `surprises[period, run]` are the outcomes less the plan's own average. A confidence of 0.5 means planning to the number,
    although the median is a little off the average. So all of the median is taken out at 0.5, and none of it at 1.
    """
    median, *quantiles = np.quantile(surprises, [0.5, *confidences], axis=1)
    share_of_median = (2 * (1 - np.array(confidences))) ** 2
    return np.maximum(quantiles - np.outer(share_of_median, median), 0)
