"""The estimators applied to the cohorts of the whole organisation, and to each segment with the whole as its pool."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from assets.estimates.productivity import productivity_table
from data.settings import ALL, Settings
from models.estimation.productivity import Productivity, estimate_productivity
from models.estimation.retention import Retention, estimate_retention
from models.estimation.time_in_grade import last_time_in_grade
from models.estimation.transitions import estimate_transitions
from models.estimation.turnover import exits_by_period, level_error
from models.estimation.wages import estimate_wages


class WorkforceEstimates:
    """Each public method gives one segment's rows of the table of its name in `estimates`.

    Retention is fitted first, because the other estimates need it to place the people whose time in grade is censored.
    """

    def __init__(self, cohorts: pd.DataFrame, settings: Settings) -> None:
        self.settings = settings
        self.grade_names = settings.grade_names
        self.cohorts = {str(name): rows.drop(columns="segment") for name, rows in cohorts.groupby("segment")}
        # Only the cohorts of the last date have no length, so these are the departments that have people today.
        departments = [name for name, rows in self.cohorts.items() if name != ALL and rows.length.isna().any()]
        self.segments = [ALL, *departments]
        self.retention_fits = {ALL: self._fit_retention(self.cohorts[ALL])}
        for name in departments:
            self.retention_fits[name] = self._fit_retention(self.cohorts[name], pool=self.retention_fits[ALL])

    def retention(self, segment: str) -> pd.DataFrame:
        fit = self.retention_fits[segment]
        curves = fit.curves.with_level_error(self._level_error)
        return replace(fit, curves=curves).table(self.grade_names)

    def wages(self, segment: str) -> pd.DataFrame:
        if segment == ALL:
            return self._whole_wages
        return estimate_wages(self.cohorts[segment], self.retention_fits[segment], self.grade_names, self._whole_wages)

    def productivity(self, segment: str) -> pd.DataFrame:
        fit = self.retention_fits[segment]
        if segment == ALL:
            estimate = self._whole_productivity
        else:
            estimate = estimate_productivity(self.cohorts[segment], fit, pool=self._whole_productivity)
        return productivity_table(estimate, self.settings, fit.people.shape[1])

    def transitions(self, segment: str) -> pd.DataFrame:
        return estimate_transitions(self.cohorts[segment], self.grade_names)

    def turnover(self, segment: str) -> pd.DataFrame:
        return exits_by_period(self.cohorts[segment], self.retention_fits[segment])

    def _fit_retention(self, cohorts: pd.DataFrame, pool: Retention | None = None) -> Retention:
        settings = self.settings
        if pool:
            last_time = pool.people.shape[1] - 1
        else:
            last_time = settings.estimation.last_time_in_grade or last_time_in_grade(cohorts, settings.periods_a_year)
        return estimate_retention(
            cohorts,
            grades=len(self.grade_names),
            periods_a_year=settings.periods_a_year,
            last_time=last_time,
            span=settings.estimation.loess_span,
            pool=pool,
            families=np.array(settings.family_numbers),
        )

    @cached_property
    def _level_error(self) -> float:
        return level_error(self.turnover(ALL))

    @cached_property
    def _whole_wages(self) -> pd.DataFrame:
        return estimate_wages(self.cohorts[ALL], self.retention_fits[ALL], self.grade_names)

    @cached_property
    def _whole_productivity(self) -> Productivity | None:
        return estimate_productivity(
            self.cohorts[ALL], self.retention_fits[ALL], min_group_size=self.settings.min_group_size
        )
