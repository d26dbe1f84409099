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
    first: Annotated[date, BeforeValidator(_year_as_its_first_day)] = Field(alias="from")
    last: Day = Field(alias="to")
    subjects: Annotated[tuple[Subject, ...], BeforeValidator(one_or_many)] = Field(
        alias="for", default=("exits", "demand", "output"), min_length=1
    )

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.last < self.first:
            raise ValueError("to is before from; exchange them")
        return self


def is_exceptional(
    spans: tuple[Exceptional, ...], subject: Subject, eves: pd.DatetimeIndex, ends: pd.DatetimeIndex
) -> np.ndarray:
    """[period] for periods that start after their `eves` and run to their `ends`. A few days at a span's edge do not count."""
    found = np.zeros(len(ends), bool)
    starts, finishes = (days.to_numpy("datetime64[D]") for days in (eves, ends))
    for span in (each for each in spans if subject in each.subjects):
        eve, last = np.datetime64(span.first) - 1, np.datetime64(span.last)
        shared = (np.minimum(finishes, last) - np.maximum(starts, eve)).astype(int)
        found |= shared > np.minimum(NEAR_DAYS, np.minimum(last - eve, finishes - starts).astype(int) / 2)
    return found
