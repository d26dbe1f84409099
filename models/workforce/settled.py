"""What is settled before planning starts: signed offers, notices, open vacancies, and the planner's own figures."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from models.base import Floats
from models.estimation.loess import ratio


@dataclass(frozen=True)
class Settled:
    """Arrays are [period, grade] unless they say otherwise."""

    starters: Floats
    leavers: Floats
    forecast_share: Floats  # [period] the most of the forecast's exits that known leavers can stand for
    vacancies: Floats  # already open, by the period in which they can be filled
    time_to_hire: Floats  # [grade] periods
    pins: Floats  # [hires and promotions, period, grade], NaN where the plan chooses

    @classmethod
    def nothing(cls, periods: int, grades: int) -> Self:
        none = np.zeros((periods, grades))
        return cls(none, none, np.zeros(periods), none, np.zeros(grades), np.full((2, periods, grades), np.nan))

    @property
    def pinned(self) -> bool:
        return not np.isnan(self.pins).all()

    @property
    def too_soon(self) -> Floats:
        """Where a vacancy that is opened today cannot yet be filled."""
        return 1.0 * (np.arange(len(self.starters))[:, None] < self.time_to_hire)

    def unpinned(self) -> Self:
        return replace(self, pins=np.nan * self.pins)

    def net(self, lasting: Floats) -> Self:
        """With only the hires who are still there at their period's end, a share `lasting[grade]`."""
        starters, pins = np.round(self.starters * lasting), np.stack([np.round(self.pins[0] * lasting), self.pins[1]])
        vacancies = np.round((self.starters + self.vacancies) * lasting) - starters
        return replace(self, starters=starters, vacancies=vacancies, pins=pins)

    def bounds(self, limits: Floats, frozen: int) -> tuple[Floats, Floats]:
        """[kind, period, grade] the fewest and most moves. A pin overrides a limit, and no freeze stops a signed starter."""
        least, most, in_hand = np.zeros(limits.shape), limits.astype(float), self.starters + self.vacancies
        least[0], most[0] = self.starters, np.where(self.too_soon, in_hand, np.maximum(limits[0], in_hand))
        most[0, :frozen] = self.starters[:frozen]
        for bound in (least, most):
            bound[:2] = np.where(np.isnan(self.pins), bound[:2], self.pins)
        return least, most

    def to_open(self, hires: Floats) -> Floats:
        """[period of arrival, grade] the vacancies to open for these hires, once those already open are used up."""
        unsigned = np.maximum(hires - self.starters[: len(hires)], 0)
        beyond = np.maximum((unsigned - self.vacancies[: len(hires)]).cumsum(axis=0), 0)
        return np.diff(np.maximum.accumulate(beyond), axis=0, prepend=0)

    def on_the_others(self, forecast: Floats, people: Floats) -> Floats:
        """The factor on everyone else's chance of leaving, so that the `forecast` exits do not count a known leaver twice."""
        left = forecast - np.minimum(self.leavers, self.forecast_share[:, None] * forecast)
        return np.minimum(ratio(left, forecast * (1 - ratio(self.leavers.sum(axis=0), people)), 1), 1)
