"""Time in grade for people who were already in their grade when the records first show them.

Their time in grade is interval-censored: at least the periods since first seen, at most their service. Each such group is
spread over that interval by Bayes' rule, from how much service people have on entering the grade, and from the chance of
staying in it so long. Nobody is given a single guessed value.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d

from models.arrays import ratio
from models.base import Floats
from models.estimation.exposure import at_risk

LONGEST_CAREER_YEARS = 45
BLUR_YEARS = 0.75  # smoothing of the service that people have when promoted
DOUBT = 2.0  # entrants' worth of belief that any service is possible on entry


@dataclass(frozen=True)
class Placement:
    """One grade's censored groups, and how likely each time in grade was when they were first seen."""

    prior: Floats  # [service when first seen, time in grade then]; the last row is for unknown service
    promotion: float  # chance a period of moving to another grade
    last: int  # the open-ended bucket

    def spread(self, groups: pd.DataFrame, amounts: pd.Series, hazard: Floats, fate: Floats | None = None) -> Floats:
        """[time in grade] the amounts, shared out by the posterior; `fate` is the chance of what then befell them."""
        if groups.empty:
            return np.zeros(self.last + 1)
        staying, times, rows, seen = self._frame(groups, hazard)
        likelihood = staying if fate is None else staying * fate[np.minimum(times, self.last)]
        totals = np.zeros((len(self.prior), len(times)))
        np.add.at(totals, (rows, seen), amounts.to_numpy(float))
        shared = (ratio(totals, self.prior @ likelihood.T).T @ self.prior) * likelihood
        return np.bincount(np.minimum(times, self.last).ravel(), shared.ravel(), self.last + 1).astype(float)

    def average(self, groups: pd.DataFrame, values: Floats, hazard: Floats) -> Floats:
        """[group] the posterior mean of a quantity that depends on time in grade."""
        staying, times, rows, seen = self._frame(groups, hazard)
        return ratio(self.prior @ (staying * values[np.minimum(times, self.last)]).T, self.prior @ staying.T)[
            rows, seen
        ]

    def posterior(self, groups: pd.DataFrame, hazard: Floats) -> Floats:
        """[group, time in grade] each group's own spread."""
        staying, times, rows, seen = self._frame(groups, hazard)
        weights, shares = self.prior[rows] * staying[seen], np.zeros((len(groups), self.last + 1))
        np.add.at(shares, (np.arange(len(groups))[:, None], np.minimum(times[seen], self.last)), weights)
        return ratio(shares, shares.sum(axis=1, keepdims=True))

    def _frame(self, groups: pd.DataFrame, hazard: Floats) -> tuple[Floats, np.ndarray, np.ndarray, np.ndarray]:
        """[periods since first seen, time in grade then]: the chance of lasting so long, and the time in grade now."""
        longest, seen = self.prior.shape[1], groups.time_in_grade.to_numpy(int)
        times = np.arange(seen.max(initial=0) + 1)[:, None] + np.arange(longest)
        stay = np.maximum(1 - hazard[np.minimum(np.arange(times.max()), self.last)] - self.promotion, 0.3)
        staying = np.maximum(np.concatenate([[1], np.cumprod(stay)]), 1e-200)[times]
        rows = np.nan_to_num(
            np.clip(groups.service.to_numpy(float, na_value=np.nan), 0, longest - 1), nan=longest
        ).astype(int)
        return staying, times, rows, seen


def placement(cohorts: pd.DataFrame, periods_a_year: int, last: int) -> Placement:
    """Learn from one grade's cohorts how its censored groups should be spread."""
    longest = LONGEST_CAREER_YEARS * periods_a_year
    entrants = cohorts[cohorts.entered & cohorts.service.notna()]
    counts = np.bincount(entrants.service.clip(0, longest - 1).to_numpy(int), entrants.people, longest).astype(float)
    counts[1:] = gaussian_filter1d(counts[1:], BLUR_YEARS * periods_a_year)  # those hired straight in stay a spike
    on_entry = counts + DOUBT / longest
    service_on_entry = np.arange(longest)[:, None] - np.arange(longest)
    prior = np.where(service_on_entry >= 0, on_entry[service_on_entry], 0)
    moved = cohorts.people[cohorts.next_grade.notna() & (cohorts.next_grade != cohorts.grade)].sum()
    return Placement(np.vstack([prior, np.ones(longest)]), moved / max(at_risk(cohorts).sum(), 1), last)


def last_bucket(cohorts: pd.DataFrame, periods_a_year: int) -> int:
    """The open-ended time in grade: the longest that the records can hold, up to a limit that keeps plans quick."""
    limit = {1: 30, 4: 60}.get(periods_a_year, 120)
    possible = cohorts.time_in_grade + cohorts.service.astype(float).fillna(limit).where(cohorts.censored, 0)
    return int(np.clip(possible.max(), 1, limit))
