"""What is settled before planning starts: signed offers, notices, open vacancies, and the planner's own figures."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from models.arrays import ratio
from models.base import Flags, Floats
from models.workforce.moves import DISMISSALS, HIRES, MOVES, PROMOTIONS, Bounds, Limits


@dataclass(frozen=True)
class Settled:
    """The moves that are not the plan's to choose. Arrays are [period, grade] unless they say otherwise."""

    starters: Floats  # who have signed
    leavers: Floats  # who have given notice
    forecast_share: Floats  # [period] the most of the forecast's exits that known leavers can stand for
    vacancies: Floats  # already open, by the period in which they can be filled
    time_to_hire: Floats  # [grade] periods
    pins: Floats  # [kind, period, grade], NaN where the plan chooses

    @classmethod
    def nothing(cls, periods: int, grades: int) -> Self:
        none = np.zeros((periods, grades))
        no_pins = np.full((len(MOVES), periods, grades), np.nan)
        return cls(none, none, np.zeros(periods), none, np.zeros(grades), no_pins)

    @property
    def pinned(self) -> Flags:
        """Whether each move is pinned, as [kind, period, grade]."""
        return ~np.isnan(self.pins)

    @property
    def too_soon(self) -> Flags:
        """Where a vacancy that is opened today cannot yet be filled."""
        return np.arange(len(self.starters))[:, None] < self.time_to_hire

    def unpinned(self) -> Self:
        return replace(self, pins=np.full_like(self.pins, np.nan))

    def net(self, lasting: Floats) -> Self:
        """Count only the hires who are still there at their period's end, who are a share `lasting[grade]` of all."""
        starters = np.round(self.starters * lasting)
        vacancies = np.round((self.starters + self.vacancies) * lasting) - starters
        pins = self.pins.copy()
        pins[HIRES] = np.round(pins[HIRES] * lasting)
        return replace(self, starters=starters, vacancies=vacancies, pins=pins)

    def bounds(self, limits: Limits) -> Bounds:
        """The fewest and the most of each move. A pin overrides a limit, and no freeze stops a signed starter.

        A grade whose dismissals are pinned takes in nobody by choice in that period.
        """
        least = np.zeros(limits.by_grade.shape)
        most = limits.by_grade.astype(float)
        in_hand = self.starters + self.vacancies
        least[HIRES] = self.starters
        most[HIRES] = np.where(self.too_soon, in_hand, np.maximum(most[HIRES], in_hand))
        most[HIRES] = np.where(limits.frozen, self.starters, most[HIRES])
        dismissing = np.nan_to_num(self.pins[DISMISSALS]) > 0
        for kind in (HIRES, PROMOTIONS):
            most[kind] = np.where(dismissing, least[kind], most[kind])
        return Bounds(np.where(self.pinned, self.pins, least), np.where(self.pinned, self.pins, most))

    def to_open(self, hires: Floats) -> Floats:
        """The vacancies to open for these hires once those already open are used up, as [period of arrival, grade]."""
        unsigned = np.maximum(hires - self.starters[: len(hires)], 0)
        beyond = np.maximum((unsigned - self.vacancies[: len(hires)]).cumsum(axis=0), 0)
        return np.diff(np.maximum.accumulate(beyond), axis=0, prepend=0)

    def factor_on_other_leavers(self, forecast: Floats, people: Floats) -> Floats:
        """The factor on everyone else's chance of leaving, so that the `forecast` exits do not count a known leaver twice."""
        exits_still_unknown = forecast - np.minimum(self.leavers, self.forecast_share[:, None] * forecast)
        share_without_notice = 1 - ratio(self.leavers.sum(axis=0), people)
        return np.minimum(ratio(exits_still_unknown, forecast * share_without_notice, 1), 1)
