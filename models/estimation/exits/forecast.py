"""Exits in the coming periods among those in post on one date, from the records up to that date.

An interval is the time between two consecutive dates of the records. A span is about one period long: a past span is one or
more intervals, and the coming spans are those that are forecast.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from models.arrays import ratio
from models.base import Floats, Ints
from models.estimation.exits import drift
from models.estimation.exits.hazard import Hazard
from models.estimation.exits.hazard_fit import fit_hazard, score_and_information, sensitivity
from models.estimation.exits.records import WHOLE, Records
from models.estimation.exposure import periods_ago
from models.uncertainty import Shocks, Uncertainty

MOST_SPANS = 48  # past periods from which the level is forecast
RUNS = 2000


class Forecast:
    """The forecast for spans that follow the last date and end at `ends`, in calendar years.

    The hazard is fitted first, with a level of its own in each interval. Those levels are then forecast, and so is each
    grade's and each department's departure from them.
    """

    def __init__(self, records: Records, ends: Floats, seed: int = 0) -> None:
        self.records = records
        self.seed = seed
        clock = records.clock
        self.spans = np.column_stack([[clock[-1], *ends[:-1]], ends])  # [coming span, start and end]
        self._fit = fit_hazard(records.past, records.layout, len(clock) - 1)
        self.hazard = self._fit.hazard

        ago = periods_ago(clock / records.period)
        # Each interval's past span, which is negative if the interval is too old to be used.
        self._span_of = min(ago.max(), MOST_SPANS - 1) - ago
        opens_a_span = (self._span_of >= 0) & (np.diff(ago, prepend=-1) != 0)
        # The positions of the dates that bound the past spans.
        self.past_dates = np.array([*np.flatnonzero(opens_a_span), len(ago)])
        self._past_spans = np.column_stack([clock[self.past_dates[:-1]], clock[self.past_dates[1:]]])

        # The fitted levels were shrunk by their prior. Adding the residual, score / information, undoes that.
        score, information = self._evidence(records.past, records.past.grade.to_numpy(int), records.grades)
        total_information = information.sum(axis=0)
        fitted_levels = self._fitted_levels()
        self._residual = ratio(score.sum(axis=0), total_information)
        self.observed_levels = fitted_levels + self._residual  # The log level that the exits show, as [past span].
        self.has_evidence = total_information > 0  # [past span]
        self.overall = self._forecast_level(self.observed_levels[None], total_information[None], drift.OVERALL)
        self.by_grade = self._forecast_departures(score, information, drift.GRADE)

        # The mean of a log understates the mean. Duan's correction makes the smoothed past add up to the recorded one.
        smoothed_levels = (self.overall.trend + self.overall.season)[0, : len(total_information)]
        recorded_exits = total_information.sum() + score.sum()
        smoothed_exits = total_information @ np.exp(smoothed_levels - fitted_levels)
        self._smearing = (recorded_exits + 0.5) / (smoothed_exits + 0.5)

    @cached_property
    def uncertainty(self) -> Uncertainty:
        """How far the whole organisation's exits can stray, through the level's moves and the error in the curves."""
        records = self.records
        today = records.today
        years_ahead = self.spans.mean(axis=1) - self.spans[0, 0]
        yearly_exits = [today.people.to_numpy() * _yearly_rates(self.hazard, today, years) for years in years_ahead]

        # The curves' error counts as far as the coming leavers are unlike the past ones, as at the start of a wave.
        coming = [
            sensitivity(today, years, exits, records.layout)
            for years, exits in zip(years_ahead, yearly_exits, strict=True)
        ]
        leavers = records.past[records.past.exits > 0]
        past = sensitivity(leavers, leavers.years.to_numpy(float) / 2, leavers.exits.to_numpy(float), records.layout)
        difference = np.array(coming) - past  # [span, parameter]
        curve_error = difference @ self._fit.covariance @ difference.T

        return Uncertainty(
            common=self.overall.covariance[0] + curve_error,
            own=self.by_grade.covariance,
            shares=np.bincount(today.grade, yearly_exits[0], records.grades) / yearly_exits[0].sum(),
            doubt=self.overall.doubt,
        )

    def uncertainty_of(self, department: int) -> Uncertainty:
        """The whole organisation's uncertainty, plus that of a department's departure from it."""
        departure = 0 if department == WHOLE else self._by_department.covariance[department]
        return replace(self.uncertainty, common=self.uncertainty.common + departure)

    @cached_property
    def level(self) -> Floats:
        """The expected factor on the hazard, as [span, grade]."""
        centred_departures = self.by_grade.mean - self.uncertainty.shares @ self.by_grade.mean
        return self._smearing * np.exp(self.overall.mean + centred_departures).T

    @cached_property
    def department_levels(self) -> Floats:
        """Each department's factor on the hazard, on top of `level`, as [department, span]."""
        if not self.records.departments:
            return np.ones((0, len(self.spans)))
        return np.exp(self._by_department.mean)

    @cached_property
    def exits(self) -> Floats:
        """The expected exits, as [department, span, grade today].

        The departments are scaled to add up to the last row, which is the whole organisation.
        """
        records = self.records
        whole = self._expected_exits(records.today, np.ones((1, len(self.spans))))
        if not records.departments:
            return whole
        departments = self._expected_exits(records.today_by_department, self.department_levels)
        return np.concatenate([departments * ratio(whole, departments.sum(axis=0)), whole])

    def retirements(self) -> Floats:
        """The expected exits that come of the rise in the hazard late in a career, as [span]."""
        today = self.records.today
        without_retirement = self.hazard.without_retirement()
        retirements = []
        for span, leavers in zip(self.spans, self._leavers_by_span(today, 1.0), strict=True):
            years_ahead = span.mean() - self.spans[0, 0]
            service, age = today[["service", "age"]].to_numpy(float).T + years_ahead
            share_resigning = without_retirement.rate(service, age) / self.hazard.rate(service, age)
            retirements.append((leavers * (1 - share_resigning.T)).sum())
        return np.array(retirements)

    def chances_with_backfill(self) -> Floats:
        """The chance of leaving while each leaver is replaced by a typical hire, as [span, grade].

        The hires go into the grades that have taken newcomers, in the recorded proportions, or else in today's mix.
        """
        records = self.records
        newcomers = records.newcomers(1)
        intake = records.people[WHOLE]
        if len(newcomers):
            intake = np.bincount(newcomers.grade, newcomers.people, records.grades)

        # Each span adds a row to both of these, for its hires.
        careers = records.today[["service", "age"]].to_numpy(float)
        people = self._people_by_row_and_grade(records.today)
        chances_by_span = []
        for span, years in enumerate(np.diff(self.spans)[:, 0]):
            service, age = (careers + years / 2).T
            chances = -np.expm1(-years * self.hazard.rate(service, age).T * self.level[span])
            leavers = people * chances
            in_post = people.sum(axis=0)
            chances_by_span.append(np.where(in_post > 0, ratio(leavers.sum(axis=0), in_post), chances.mean(axis=0)))

            stayers = (people - leavers) @ self._transition_matrix(years)
            hires = (in_post.sum() - stayers.sum()) * intake / intake.sum()
            people = np.vstack([stayers, hires])
            careers = np.vstack([careers + years, records.starter])
        return np.array(chances_by_span)

    def hire_retention(self) -> Floats:
        """The share of a period's hires who are still there at its end, as [grade].

        It is under 1 only where the dates are closer than a period, as the records then show hires who leave within one.
        """
        gap = float(np.median(np.diff(self.records.clock)))
        service = gap * np.arange(1, round(self.records.period / gap))
        age = np.full(len(service), self.records.starter[1])
        rates = self.hazard.rate(service, age) * self.level[0, :, None]
        survival = np.exp(-gap * rates.cumsum(axis=1))
        # Hires are spread evenly over the period's dates, and those of its last date are all still there.
        return (1 + survival.sum(axis=1)) / (1 + len(service))

    def futures(self, department: int = WHOLE, *, independent: bool = False) -> Ints:
        """Simulated exits, as [span, run, grade today].

        They are drawn with shocks, drift and the error of the estimates, or with chance alone if `independent`.
        """
        spans = len(self.spans)
        is_staffed = self.records.people[department] > 0
        people = self.records.people[department][is_staffed]
        expected = self.exits[department][:, is_staffed]
        factors = np.ones(spans)
        if not independent:
            factors = self._shocks.factors(self.uncertainty_of(department).common, is_staffed)
        expected_at_start = people - expected.cumsum(axis=0) + expected
        chances = np.minimum(ratio(expected, expected_at_start), 1 - 1e-9)

        random = np.random.default_rng([self.seed, 1])
        in_post = np.tile(people, (RUNS, 1))
        draws = np.zeros((spans, RUNS, len(is_staffed)), int)
        for span, (chance, factor) in enumerate(zip(chances, factors, strict=True)):
            leavers = random.binomial(in_post, 1 - (1 - chance) ** factor)
            draws[span][:, is_staffed] = leavers
            in_post = in_post - leavers
        return draws

    @cached_property
    def _shocks(self) -> Shocks:
        return self.uncertainty.shocks(RUNS, len(self.spans), np.random.default_rng(self.seed))

    @cached_property
    def _by_department(self) -> drift.LevelForecast:
        rows = self.records.with_usable_outcome(self.records.by_department)
        score, information = self._evidence(rows, rows.department.to_numpy(int), self.records.departments)
        return self._forecast_departures(score, information, drift.DEPARTMENT)

    def _expected_exits(self, today: pd.DataFrame, factors: Floats) -> Floats:
        """The expected exits as [group, span, grade today], with `factors[group, span]` on the hazard.

        The groups are the departments, or the whole organisation alone.
        """
        groups = len(factors)
        grades = self.records.grades
        group = np.maximum(today.department.to_numpy(int), 0)
        cell = group * grades + today.grade.to_numpy(int)
        by_span = [
            np.bincount(cell, leavers.sum(axis=1), groups * grades)
            for leavers in self._leavers_by_span(today, factors[group])
        ]
        return np.array(by_span).reshape(len(self.spans), groups, grades).swapaxes(0, 1)

    def _leavers_by_span(self, today: pd.DataFrame, factors: Floats | float) -> Iterator[Floats]:
        """Each span's expected leavers as [row, grade then], with `factors[row, span]` on the hazard.

        People gain service and age, and change grade at the recorded rates.
        """
        careers = today[["service", "age"]].to_numpy(float).T
        factors = np.broadcast_to(factors, (len(today), len(self.spans)))
        people = self._people_by_row_and_grade(today)
        for span, (start, end) in enumerate(self.spans - self.spans[0, 0]):
            service, age = careers + (start + end) / 2
            rate = self.hazard.rate(service, age).T * self.level[span] * factors[:, span, None]
            leavers = people * -np.expm1(-(end - start) * rate)
            yield leavers
            people = (people - leavers) @ self._transition_matrix(end - start)

    def _people_by_row_and_grade(self, rows: pd.DataFrame) -> Floats:
        """Each row's people in the column of their grade, as [row, grade]."""
        return np.eye(self.records.grades)[rows.grade.to_numpy(int)] * rows.people.to_numpy()[:, None]

    def _transition_matrix(self, years: float) -> Floats:
        """Where those who do not leave are after so many years, as [grade, next grade]. The dismissed are in no grade."""
        rates = self.records.move_rates
        years_to_empty_a_grade = 1 / max(rates.sum(axis=1).max(), 1e-9)
        moving = rates * min(years, years_to_empty_a_grade)
        return moving[:, :-1] + np.diag(1 - moving.sum(axis=1))

    def _fitted_levels(self) -> Floats:
        """The fitted log levels, averaged over each past span's intervals by their lengths, as [past span]."""
        is_used = self._span_of >= 0
        span = self._span_of[is_used]
        lengths = np.diff(self.records.clock)[is_used]
        return np.bincount(span, self._fit.levels[is_used] * lengths) / np.bincount(span, lengths)

    def _evidence(self, rows: pd.DataFrame, series: Ints, series_count: int) -> tuple[Floats, Floats]:
        """The score and the information for a shift of the log hazard from its fit, each as [series, past span].

        `series[row]` is the grade or the department that a row belongs to.
        """
        interval = rows.interval.to_numpy(int)
        years = rows.years.to_numpy(float)
        cumulative_hazard = years * _yearly_rates(self.hazard, rows, years / 2) * np.exp(self._fit.levels[interval])
        people = rows.people.to_numpy(float)
        score, information = score_and_information(cumulative_hazard, people, rows.exits.to_numpy(float))

        span = self._span_of[interval]
        spans = len(self._past_spans)
        cell = series * spans + np.maximum(span, 0)

        def summed(values: Floats) -> Floats:
            recent_values = np.where(span >= 0, values, 0.0)
            return np.bincount(cell, recent_values, series_count * spans).reshape(series_count, spans)

        return summed(score), summed(information)

    def _forecast_departures(self, score: Floats, information: Floats, model: drift.LevelModel) -> drift.LevelForecast:
        """Forecast how far each grade's or each department's log level is from the overall one."""
        return self._forecast_level(ratio(score, information) - self._residual, information, model)

    def _forecast_level(self, observed: Floats, precision: Floats, model: drift.LevelModel) -> drift.LevelForecast:
        spans = np.vstack([self._past_spans, self.spans])
        return drift.forecast_level(spans, observed, precision, self.records.period, model)


def prediction_interval(draws: Ints, seed: int = 0) -> Floats:
    """The 90% interval of `draws[run, grade]`, as [low and high, each grade and then the total].

    Each count is spread over its own unit, or small counts would be covered far more often than nine times in ten.
    """
    has_exits = draws.any(axis=0)
    # The grades that nobody ever leaves share the first column.
    counts = np.column_stack([np.zeros(len(draws)), draws[:, has_exits], draws.sum(axis=1)])
    column_of_grade = np.where(has_exits, has_exits.cumsum(), 0)
    jittered = counts + np.random.default_rng(seed).uniform(-0.5, 0.5, (len(draws), 1))
    bounds = np.maximum(np.quantile(jittered, [0.05, 0.95], axis=0), 0)
    return bounds[:, np.append(column_of_grade, -1)]


def _yearly_rates(hazard: Hazard, rows: pd.DataFrame, years_later: Floats | float) -> Floats:
    """Each row's yearly rate of leaving at the usual level, so many years after the row's date."""
    grade = rows.grade.to_numpy(int)
    service = rows.service.to_numpy(float) + years_later
    age = rows.age.to_numpy(float) + years_later
    rates = hazard.rate(service, age)[grade, np.arange(len(rows))]
    is_lower_bound = rows.at_least.to_numpy()
    if is_lower_bound.any():
        rates[is_lower_bound] *= np.exp(hazard.lower_bound_offset(grade[is_lower_bound], service[is_lower_bound]))
    return rates
