"""The estimators applied to the cohorts of the whole organisation, and to each segment with the whole as its pool."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from assets.estimates.productivity import productivity_table
from data.settings import ALL, Settings
from models.estimation.productivity import Productivity, estimate_productivity
from models.estimation.retention import Retention, estimate_retention
from models.estimation.time_in_grade import last_bucket
from models.estimation.transitions import estimate_transitions
from models.estimation.turnover import exits_by_period, level_error
from models.estimation.wages import estimate_wages


class Workforce:
    """Every estimate needs the retention fit, because it places the people whose time in grade is censored."""

    def __init__(self, cohorts: pd.DataFrame, settings: Settings) -> None:
        self.settings, self.names = settings, settings.grade_names
        self.cohorts = {str(name): rows.drop(columns="segment") for name, rows in cohorts.groupby("segment")}
        self.segments = [
            ALL,
            *(name for name, rows in self.cohorts.items() if name != ALL and rows.length.isna().any()),
        ]
        self.fits = {ALL: self._fit(self.cohorts[ALL])}
        self.fits |= {name: self._fit(self.cohorts[name], self.fits[ALL]) for name in self.segments[1:]}

    def retention(self, segment: str) -> pd.DataFrame:
        fit = self.fits[segment]
        return replace(fit, curves=fit.curves.with_level_error(self._level_spread)).table(self.names)

    def wages(self, segment: str) -> pd.DataFrame:
        if segment == ALL:
            return self._wages
        return estimate_wages(self.cohorts[segment], self.fits[segment], self.names, self._wages)

    def productivity(self, segment: str) -> pd.DataFrame:
        fit = self.fits[segment]
        estimate = (
            self._productivity
            if segment == ALL
            else estimate_productivity(self.cohorts[segment], fit, self._productivity)
        )
        return productivity_table(estimate, self.settings, fit.people.shape[1])

    def transitions(self, segment: str) -> pd.DataFrame:
        return estimate_transitions(self.cohorts[segment], self.names)

    def turnover(self, segment: str) -> pd.DataFrame:
        return exits_by_period(self.cohorts[segment], self.fits[segment])

    def _fit(self, cohorts: pd.DataFrame, pool: Retention | None = None) -> Retention:
        yearly, chosen = self.settings.periods_a_year, self.settings.estimation
        last = pool.people.shape[1] - 1 if pool else chosen.last_time_in_grade or last_bucket(cohorts, yearly)
        families = np.array(self.settings.family_numbers)
        return estimate_retention(cohorts, len(self.names), yearly, last, chosen.loess_span, pool, families)

    @cached_property
    def _level_spread(self) -> float:
        return level_error(self.turnover(ALL))

    @cached_property
    def _wages(self) -> pd.DataFrame:
        return estimate_wages(self.cohorts[ALL], self.fits[ALL], self.names)

    @cached_property
    def _productivity(self) -> Productivity | None:
        return estimate_productivity(self.cohorts[ALL], self.fits[ALL], least=self.settings.min_group_size)
