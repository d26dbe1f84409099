"""Settings of a queue's service level, and of the hours lost to absence."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, field_validator

from data.settings.base import Amount, Positive, Section, one_or_many

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
HALF_HOURS_A_DAY = 48


def _once_or_by_month(shares: tuple[float, ...]) -> tuple[float, ...]:
    if len(shares) not in (0, 1, 12):
        raise ValueError(f"has {len(shares)} values; give one, or twelve from January to December")
    return shares


Shrinkage = Annotated[
    tuple[Annotated[float, Field(ge=0, le=0.9)], ...], BeforeValidator(one_or_many), AfterValidator(_once_or_by_month)
]
# For each span of days and then of hours, how busy an hour is beside the others.
Week = dict[str, dict[str, Amount]]


class Service(Section):
    level: float = Field(default=0.8, gt=0, le=0.999)  # the share of calls to answer in time
    answer_seconds: Amount = 20
    handle_seconds: Positive | None = None  # by default, from the call log
    patience_seconds: Positive | None = None  # by default from the call log, or else nobody hangs up
    max_occupancy: float = Field(default=1, ge=0.1, le=1)
    hours_a_week: float = Field(default=40, gt=0, le=168)  # for which the average person is paid
    shrinkage: Shrinkage = ()
    week: Week = {}

    @field_validator("week", mode="before")
    @classmethod
    def _evenly_busy(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return {days: {hours: 1} if isinstance(hours, str) else hours for days, hours in given.items()}

    @field_validator("week")
    @classmethod
    def _has_calls(cls, week: Week) -> Week:
        if week and not any(by_half_hour(week)):
            raise ValueError("no hour has any calls; give one a number above 0")
        return week


def by_half_hour(week: Week) -> list[float]:
    """How busy each half-hour is, from midnight on Sunday night. A later entry takes the place of an earlier one."""
    weights = [0.0] * (len(WEEKDAYS) * HALF_HOURS_A_DAY)
    for days, by_hours in week.items():
        for hours, weight in by_hours.items():
            for day in _days_in(days):
                for half_hour in _half_hours_in(hours):
                    weights[(day * HALF_HOURS_A_DAY + half_hour) % len(weights)] = weight
    return weights


def _days_in(span: str) -> range:
    ends = [name.strip().lower()[:3] for name in span.split("-")]
    if len(ends) > 2 or not set(ends) <= set(WEEKDAYS):
        raise ValueError(f'"{span}" is no day or span of days; write it like Sat or Mon-Fri')
    first, last = WEEKDAYS.index(ends[0]), WEEKDAYS.index(ends[-1])
    return range(first, first + (last - first) % len(WEEKDAYS) + 1)


def _half_hours_in(span: str) -> range:
    """A span that ends no later than it starts runs on into the next day."""
    time = r"\s*([01]?\d|2[0-4]):([03]0)\s*"
    if not (match := re.fullmatch(f"{time}-{time}", span)):
        raise ValueError(f'"{span}" is no span of hours; write it like 08:00-17:30, on the hour or the half-hour')
    start = 2 * int(match[1]) + (match[2] == "30")
    end = 2 * int(match[3]) + (match[4] == "30")
    return range(start, end if end > start else end + HALF_HOURS_A_DAY)
