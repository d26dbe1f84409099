"""Time in grade for people who were already in their grade when the records first show them.

Their time in grade is interval-censored: at least the periods since first seen, at most their service. Each such cohort is
spread over that interval by Bayes' rule, from how much service people have on entering the grade, and from the chance of
staying in it so long. Nobody is given a single guessed value.

For someone with service s and time in grade t when first seen, who is still in the grade k periods later:

    P(t | s, k) is in proportion to P(entering the grade with service s - t) * P(staying in it for t + k periods)

In a censored cohort's row, `service` is s and `time_in_grade` is k. The "initial time" below is t.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d

from models.arrays import ratio
from models.base import Floats, Ints
from models.estimation.exposure import at_risk

LONGEST_CAREER_YEARS = 45
BLUR_YEARS = 0.75  # the smoothing of the service that people have when promoted
PRIOR_ENTRANTS = 2.0  # entrants' worth of belief that any service is possible on entry
LEAST_STAYING = 0.3  # the floor on the chance of staying in the grade for one more period


@dataclass(frozen=True)
class _Lookup:
    """Two tables by [periods since first seen, initial time], and where some cohorts stand in them and in the prior."""

    survival: Floats  # The chance of staying in the grade from entering it until now.
    time_now: Ints  # The time in grade now, up to the open-ended last one.
    prior_row: Ints  # Each cohort's row of the prior, as [cohort].
    periods_seen: Ints  # Each cohort's periods since first seen, as [cohort].


@dataclass(frozen=True)
class Placement:
    """How one grade's censored cohorts are spread over the times in grade.

    In each method, `hazard` is the grade's chance of leaving in a period, as [time in grade].
    """

    # The weight of each initial time, as [service when first seen, initial time]. The last row is for unknown service.
    prior: Floats
    move_chance: float  # The chance in a period of moving to another grade.
    last_time: int  # The open-ended time in grade.

    def share_out(self, cohorts: pd.DataFrame, amounts: pd.Series, hazard: Floats, outcome_chance: Floats) -> Floats:
        """The cohorts' amounts, shared out by the posterior and added up, as [time in grade].

        `outcome_chance[time in grade]` is the chance of what then happened to them, such as leaving, which is evidence too.
        """
        if cohorts.empty:
            return np.zeros(self.last_time + 1)
        lookup = self._lookup(cohorts, hazard)
        likelihood = lookup.survival * outcome_chance[lookup.time_now]
        totals = np.zeros((len(self.prior), len(likelihood)))  # [service when first seen, periods since first seen]
        np.add.at(totals, (lookup.prior_row, lookup.periods_seen), amounts.to_numpy(float))
        normalised_totals = ratio(totals, self.prior @ likelihood.T)
        shared = (normalised_totals.T @ self.prior) * likelihood  # [periods since first seen, initial time]
        return np.bincount(lookup.time_now.ravel(), shared.ravel(), self.last_time + 1).astype(float)

    def posterior_mean(self, cohorts: pd.DataFrame, values: Floats, hazard: Floats) -> Floats:
        """Each cohort's posterior mean of a quantity that is given as [time in grade]."""
        lookup = self._lookup(cohorts, hazard)
        weighted_sums = self.prior @ (lookup.survival * values[lookup.time_now]).T
        means = ratio(weighted_sums, self.prior @ lookup.survival.T)
        return means[lookup.prior_row, lookup.periods_seen]

    def posterior(self, cohorts: pd.DataFrame, hazard: Floats) -> Floats:
        """The chance of each time in grade now, as [cohort, time in grade]."""
        lookup = self._lookup(cohorts, hazard)
        by_initial_time = self.prior[lookup.prior_row] * lookup.survival[lookup.periods_seen]
        by_time_now = np.zeros((len(cohorts), self.last_time + 1))
        cohort = np.arange(len(cohorts))[:, None]
        np.add.at(by_time_now, (cohort, lookup.time_now[lookup.periods_seen]), by_initial_time)
        return ratio(by_time_now, by_time_now.sum(axis=1, keepdims=True))

    def _lookup(self, cohorts: pd.DataFrame, hazard: Floats) -> _Lookup:
        longest_career = self.prior.shape[1]
        periods_seen = cohorts.time_in_grade.to_numpy(int)
        time_now = np.arange(periods_seen.max(initial=0) + 1)[:, None] + np.arange(longest_career)

        leaving = hazard[np.minimum(np.arange(time_now.max()), self.last_time)]
        staying = np.maximum(1 - leaving - self.move_chance, LEAST_STAYING)
        survival = np.maximum(np.concatenate([[1], np.cumprod(staying)]), 1e-200)

        service = np.clip(cohorts.service.to_numpy(float, na_value=np.nan), 0, longest_career - 1)
        prior_row = np.nan_to_num(service, nan=longest_career).astype(int)
        return _Lookup(survival[time_now], np.minimum(time_now, self.last_time), prior_row, periods_seen)


def estimate_placement(cohorts: pd.DataFrame, periods_a_year: int, last_time: int) -> Placement:
    """Learn from all of one grade's cohorts how the censored ones should be spread."""
    longest_career = LONGEST_CAREER_YEARS * periods_a_year
    entrants = cohorts[cohorts.entered & cohorts.service.notna()]
    entrant_service = entrants.service.clip(0, longest_career - 1).to_numpy(int)
    entrants_by_service = np.bincount(entrant_service, entrants.people, longest_career).astype(float)
    # Those who were hired straight into the grade have no service, and are left as a spike.
    entrants_by_service[1:] = gaussian_filter1d(entrants_by_service[1:], BLUR_YEARS * periods_a_year)
    entry_weights = entrants_by_service + PRIOR_ENTRANTS / longest_career

    service_on_entry = np.arange(longest_career)[:, None] - np.arange(longest_career)
    prior = np.where(service_on_entry >= 0, entry_weights[service_on_entry], 0)
    prior_for_unknown_service = np.ones(longest_career)

    movers = cohorts.people[cohorts.next_grade.notna() & (cohorts.next_grade != cohorts.grade)].sum()
    move_chance = movers / max(at_risk(cohorts).sum(), 1)
    return Placement(np.vstack([prior, prior_for_unknown_service]), move_chance, last_time)


def last_time_in_grade(cohorts: pd.DataFrame, periods_a_year: int) -> int:
    """The open-ended time in grade: the longest that the records can hold, up to a limit that keeps plans quick."""
    limit = {1: 30, 4: 60}.get(periods_a_year, 120)  # years, quarters or months
    longest_initial_time = cohorts.service.astype(float).fillna(limit).where(cohorts.censored, 0)
    longest_possible = cohorts.time_in_grade + longest_initial_time
    return int(np.clip(longest_possible.max(), 1, limit))
