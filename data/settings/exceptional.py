"""Spans of the records that say nothing of the future, such as a pandemic or a restructuring."""

from datetime import date
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, Field, model_validator

from data.periods import NEAR_DAYS
from data.settings.base import Day, Section, one_or_many

Subject = Literal["exits", "demand", "output"]


def _year_as_its_first_day(value: Any) -> Any:
    return f"{value}-01-01" if str(value).isdecimal() else value


class Exceptional(Section):
    """A span of dates that the estimates of exits, demand or output are not to learn from."""

    first: Annotated[date, BeforeValidator(_year_as_its_first_day)] = Field(alias="from")
    last: Day = Field(alias="to")
    subjects: Annotated[tuple[Subject, ...], BeforeValidator(one_or_many)] = Field(
        alias="for", default=("exits", "demand", "output"), min_length=1
    )

    @model_validator(mode="after")
    def _check_date_order(self) -> Self:
        if self.last < self.first:
            raise ValueError("to is before from; exchange them")
        return self


def is_exceptional(
    spans: tuple[Exceptional, ...], subject: Subject, eves: pd.DatetimeIndex, ends: pd.DatetimeIndex
) -> np.ndarray:
    """Whether each period overlaps a span that is exceptional for the subject, as [period].

    A period starts on the day after its entry in `eves` and runs to its entry in `ends`. A few days at a span's edge do not
    count: the overlap must be longer than `NEAR_DAYS`, or than half of the span or half of the period if that is less.
    """
    period_eves = eves.to_numpy("datetime64[D]")
    period_ends = ends.to_numpy("datetime64[D]")
    overlaps = np.zeros(len(ends), bool)
    for span in spans:
        if subject not in span.subjects:
            continue
        span_eve = np.datetime64(span.first) - 1
        span_end = np.datetime64(span.last)
        overlap_days = (np.minimum(period_ends, span_end) - np.maximum(period_eves, span_eve)).astype(int)
        shorter_days = np.minimum(span_end - span_eve, period_ends - period_eves).astype(int)
        overlaps |= overlap_days > np.minimum(NEAR_DAYS, shorter_days / 2)
    return overlaps
