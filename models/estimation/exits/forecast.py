"""Exits in the coming periods among those in post on one date, from the records up to that date."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from models.arrays import ratio
from models.base import Floats, Ints
from models.estimation.exits import drift
from models.estimation.exits.hazard import Hazard, fit_hazard, score_and_weight, sensitivity
from models.estimation.exits.records import WHOLE, Records
from models.estimation.exposure import periods_ago
from models.uncertainty import Shocks, Uncertainty

MOST_SPANS = 48  # past periods from which the level is forecast
RUNS = 2000


class Forecast:
    """For spans that follow the last date and end at `ends`, in calendar years.

    The hazard is fitted first, with a level of its own between each pair of dates. Those levels are then forecast, and so
    is each grade's and each department's departure from them.
    """

    def __init__(self, records: Records, ends: Floats, seed: int = 0) -> None:
        self.records, self.seed, clock = records, seed, records.clock
        self.spans = np.column_stack([[clock[-1], *ends[:-1]], ends])
        self.hazard, self._levels, self._covariance = fit_hazard(records.past, records.layout, len(clock) - 1)
        ago = periods_ago(clock / records.period)
        self._span_of = min(ago.max(), MOST_SPANS - 1) - ago  # [interval]; negative if too old
        used = self._span_of >= 0
        starts = np.flatnonzero(used & (np.diff(ago, prepend=-1) != 0))
        self.past_dates = np.array([*starts, len(ago)])  # positions of the past spans' ends
        self._past_spans = np.column_stack([clock[self.past_dates[:-1]], clock[self.past_dates[1:]]])

        score, weights = self._evidence(records.past, records.past.grade.to_numpy(int), records.grades)
        total, lengths = weights.sum(axis=0), np.diff(clock)[used]
        fitted = np.bincount(self._span_of[used], self._levels[used] * lengths) / np.bincount(
            self._span_of[used], lengths
        )
        self._surprise = ratio(score.sum(axis=0), total)
        self.seen = fitted + self._surprise  # [past span] the log level that the exits show
        self.is_telling = total > 0  # [past span]
        self.overall = self._outlook(self.seen[None], total[None], drift.WHOLE)
        self.by_grade = self._outlook(ratio(score, weights) - self._surprise, weights, drift.GRADE)
        # The mean of a log understates the mean. Duan's correction makes the smoothed past add up to the recorded one.
        smoothed = (self.overall.trend + self.overall.season)[0, : len(total)]
        self._smearing = (total.sum() + score.sum() + 0.5) / (total @ np.exp(smoothed - fitted) + 0.5)

    @cached_property
    def uncertainty(self) -> Uncertainty:
        today, grades, left = self.records.today, self.records.grades, self.records.past[self.records.past.exits > 0]
        later = self.spans.mean(axis=1) - self.spans[0, 0]
        exits = [today.people.to_numpy() * _rates(self.hazard, today, years) for years in later]
        # The curves' error counts as far as the coming leavers are unlike the past ones, as at the start of a wave.
        unlike = np.array([sensitivity(today, *each, self.records.layout) for each in zip(later, exits, strict=True)])
        unlike -= sensitivity(left, left.years.to_numpy(float) / 2, left.exits.to_numpy(float), self.records.layout)
        common = self.overall.covariance[0] + unlike @ self._covariance @ unlike.T
        shares = np.bincount(today.grade, exits[0], grades) / exits[0].sum()
        return Uncertainty(common, self.by_grade.covariance, shares, self.overall.doubt)

    def uncertainty_of(self, department: int) -> Uncertainty:
        own = 0 if department == WHOLE else self._by_department.covariance[department]
        return replace(self.uncertainty, common=self.uncertainty.common + own)

    @cached_property
    def level(self) -> Floats:
        """[span, grade] the expected factor on the hazard."""
        own = self.by_grade.mean - self.uncertainty.shares @ self.by_grade.mean
        return self._smearing * np.exp(self.overall.mean + own).T

    @cached_property
    def department_levels(self) -> Floats:
        """[department, span] a further factor."""
        return np.exp(self._by_department.mean) if self.records.departments else np.ones((0, len(self.spans)))

    @cached_property
    def exits(self) -> Floats:
        """[department, span, grade today] expected. The departments add up to the last row, the whole organisation."""
        records = self.records
        whole = self._expected(records.today, np.ones((1, len(self.spans))))
        if not records.departments:
            return whole
        parts = self._expected(records.parts_today, self.department_levels)
        return np.concatenate([parts * ratio(whole, parts.sum(axis=0)), whole])

    def retirements(self) -> Floats:
        """[span] the expected exits that come of the rise in the hazard late in a career."""
        today, found = self.records.today, []
        for span, leaving in zip(self.spans, self._follow(today, 1.0), strict=True):
            later = span.mean() - self.spans[0, 0]
            careers = today[["service", "age"]].to_numpy(float).T + later
            quitting = self.hazard.without_retirement().rate(*careers) / self.hazard.rate(*careers)
            found.append((leaving * (1 - quitting.T)).sum())
        return np.array(found)

    def refilled_rates(self) -> Floats:
        """[span, grade] the chance of leaving while leavers are replaced, each by a typical hire in the grades that hire."""
        records, length = self.records, np.diff(self.spans)[:, 0]
        young = records.newcomers(1)
        intake = np.bincount(young.grade, young.people, records.grades) if len(young) else records.people[WHOLE]
        careers = records.today[["service", "age"]].to_numpy(float)
        staying, rates = (
            np.eye(records.grades)[records.today.grade.to_numpy(int)] * records.today.people.to_numpy()[:, None],
            [],
        )
        for index, years in enumerate(length):
            chances = -np.expm1(-years * self.hazard.rate(*(careers + years / 2).T).T * self.level[index])
            leaving, present = staying * chances, staying.sum(axis=0)
            rates.append(np.where(present > 0, ratio(leaving.sum(axis=0), present), chances.mean(axis=0)))
            staying = (staying - leaving) @ self._moving(years)
            staying = np.vstack([staying, (present.sum() - staying.sum()) * intake / intake.sum()])
            careers = np.vstack([careers + years, records.starter])
        return np.array(rates)

    def lasting(self) -> Floats:
        """[grade] the share of a period's hires who are still there at its end. It is under 1 where dates are closer."""
        gap = float(np.median(np.diff(self.records.clock)))
        service = gap * np.arange(1, round(self.records.period / gap))
        rates = self.hazard.rate(service, np.full(len(service), self.records.starter[1])) * self.level[0, :, None]
        return (1 + np.exp(-gap * rates.cumsum(axis=1)).sum(axis=1)) / (1 + len(service))

    def futures(self, department: int = WHOLE, *, independent: bool = False) -> Ints:
        """[span, run, grade today] exits, drawn with shocks, drift and the error of the estimates unless `independent`."""
        is_staffed, count = self.records.people[department] > 0, len(self.spans)
        expected, people = self.exits[department][:, is_staffed], self.records.people[department][is_staffed]
        factors = (
            np.ones(count) if independent else self._shocks.factors(self.uncertainty_of(department).common, is_staffed)
        )
        chances = np.minimum(ratio(expected, people - expected.cumsum(axis=0) + expected), 1 - 1e-9)
        random, staying = np.random.default_rng([self.seed, 1]), np.tile(people, (RUNS, 1))
        drawn = np.zeros((count, RUNS, len(is_staffed)), int)
        for span, (chance, factor) in enumerate(zip(chances, factors, strict=True)):
            leaving = random.binomial(staying, 1 - (1 - chance) ** factor)
            drawn[span][:, is_staffed], staying = leaving, staying - leaving
        return drawn

    @cached_property
    def _shocks(self) -> Shocks:
        return self.uncertainty.shocks(RUNS, len(self.spans), np.random.default_rng(self.seed))

    @cached_property
    def _by_department(self) -> drift.Outlook:
        rows = self.records.telling(self.records.parts)
        score, weights = self._evidence(rows, rows.department.to_numpy(int), self.records.departments)
        return self._outlook(ratio(score, weights) - self._surprise, weights, drift.DEPARTMENT)

    def _expected(self, today: pd.DataFrame, factors: Floats) -> Floats:
        """[group, span, grade today] with `factors[group, span]`, where a group is a department or the whole."""
        group, grades = np.maximum(today.department.to_numpy(int), 0), self.records.grades
        place = group * grades + today.grade.to_numpy(int)
        found = [
            np.bincount(place, leaving.sum(axis=1), len(factors) * grades)
            for leaving in self._follow(today, factors[group])
        ]
        return np.array(found).reshape(len(self.spans), len(factors), grades).swapaxes(0, 1)

    def _follow(self, today: pd.DataFrame, factors: Floats | float) -> Iterator[Floats]:
        """Each span's leavers, [row, grade then]. People age, and change grade at the recorded rates."""
        careers, factors = (
            today[["service", "age"]].to_numpy(float).T,
            np.broadcast_to(factors, (len(today), len(self.spans))),
        )
        staying = np.eye(self.records.grades)[today.grade.to_numpy(int)] * today.people.to_numpy()[:, None]
        for index, (start, end) in enumerate(self.spans - self.spans[0, 0]):
            rate = self.hazard.rate(*(careers + (start + end) / 2)).T * self.level[index] * factors[:, index, None]
            leaving = staying * -np.expm1(-(end - start) * rate)
            yield leaving
            staying = (staying - leaving) @ self._moving(end - start)

    def _moving(self, years: float) -> Floats:
        """[grade, next grade] where those who do not leave are after so long; the dismissed are nowhere."""
        moves = self.records.moves
        going = moves * min(years, 1 / max(moves.sum(axis=1).max(), 1e-9))
        return going[:, :-1] + np.diag(1 - going.sum(axis=1))

    def _evidence(self, rows: pd.DataFrame, series: Ints, count: int) -> tuple[Floats, Floats]:
        """[series, past span] the score and the information for a shift of the log hazard from its fit."""
        interval, years = rows.interval.to_numpy(int), rows.years.to_numpy(float)
        expected = years * _rates(self.hazard, rows, years / 2) * np.exp(self._levels[interval])
        span, spans = self._span_of[interval], len(self._past_spans)
        score, weights = (
            np.bincount(series * spans + np.maximum(span, 0), values * (span >= 0), count * spans).reshape(count, spans)
            for values in score_and_weight(expected, rows.people.to_numpy(float), rows.exits.to_numpy(float))
        )
        return score, weights

    def _outlook(self, seen: Floats, weights: Floats, sizes: drift.Sizes) -> drift.Outlook:
        return drift.outlook(np.vstack([self._past_spans, self.spans]), seen, weights, self.records.period, sizes)


def interval(draws: Ints, seed: int = 0) -> Floats:
    """[low and high, grade and then the total] the 90% interval of `draws[run, grade]`.

    Each count is spread over its own unit, or small counts would be covered far more often than nine times in ten.
    """
    has_exits = draws.any(axis=0)
    # The grades that nobody ever leaves share the first column.
    counts = np.column_stack([np.zeros(len(draws)), draws[:, has_exits], draws.sum(axis=1)])
    spread = counts + np.random.default_rng(seed).uniform(-0.5, 0.5, (len(draws), 1))
    columns = np.append(has_exits.cumsum() * has_exits, -1)
    return np.maximum(np.quantile(spread, [0.05, 0.95], axis=0), 0)[:, columns]


def _rates(hazard: Hazard, rows: pd.DataFrame, later: Floats | float) -> Floats:
    """[row] the yearly rate at the usual level, so many years after the row's date."""
    rates = hazard.rate(rows.service.to_numpy(float) + later, rows.age.to_numpy(float) + later)
    grade, bounded = rows.grade.to_numpy(int), rows.at_least.to_numpy()
    own = rates[grade, np.arange(len(rows))]
    if bounded.any():
        own[bounded] *= np.exp(hazard.beyond(grade[bounded], (rows.service.to_numpy(float) + later)[bounded]))
    return own
