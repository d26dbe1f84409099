"""Settings of a queue's service level, and of the hours lost to absence."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, field_validator

from data.settings.base import Amount, Positive, Section, one_or_many

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
HALF_HOURS_A_DAY = 48


def _check_once_or_by_month(shares: tuple[float, ...]) -> tuple[float, ...]:
    if len(shares) not in (0, 1, 12):
        raise ValueError(f"has {len(shares)} values; give one, or twelve from January to December")
    return shares


Shrinkage = Annotated[
    tuple[Annotated[float, Field(ge=0, le=0.9)], ...],
    BeforeValidator(one_or_many),
    AfterValidator(_check_once_or_by_month),
]
# How busy each hour is relative to the others, by span of days and then of hours: {"Mon-Fri": {"08:00-12:00": 2}}.
Week = dict[str, dict[str, Amount]]


class Service(Section):
    """A queue's service level, from which the people needed are worked out."""

    level: float = Field(default=0.8, gt=0, le=0.999)  # the share of calls to answer in time
    answer_seconds: Amount = 20
    handle_seconds: Positive | None = None  # by default, from the call log
    patience_seconds: Positive | None = None  # by default from the call log, or else nobody hangs up
    max_occupancy: float = Field(default=1, ge=0.1, le=1)
    hours_a_week: float = Field(default=40, gt=0, le=168)  # the hours for which the average person is paid
    shrinkage: Shrinkage = ()
    week: Week = {}

    @field_validator("week", mode="before")
    @classmethod
    def _hours_as_weights(cls, raw: Any) -> Any:
        """Read a bare span of hours, as in `Sat: 09:00-13:00`, as that span with a weight of 1."""
        if not isinstance(raw, dict):
            return raw
        return {days: {hours: 1} if isinstance(hours, str) else hours for days, hours in raw.items()}

    @field_validator("week")
    @classmethod
    def _check_has_calls(cls, week: Week) -> Week:
        if week and not any(by_half_hour(week)):
            raise ValueError("no hour has any calls; give one a number above 0")
        return week


def by_half_hour(week: Week) -> list[float]:
    """How busy each half-hour of the week is, from 00:00 on Monday. Where entries overlap, the later one applies."""
    weights = [0.0] * (len(WEEKDAYS) * HALF_HOURS_A_DAY)
    for days, by_hours in week.items():
        for hours, weight in by_hours.items():
            for day in _days_in(days):
                for half_hour in _half_hours_in(hours):
                    weights[(day * HALF_HOURS_A_DAY + half_hour) % len(weights)] = weight
    return weights


def _days_in(span: str) -> range:
    """The days in a span such as "Mon-Fri", with Monday as 0. A span that passes Sunday runs on beyond 6."""
    ends = [name.strip().lower()[:3] for name in span.split("-")]
    if len(ends) > 2 or not set(ends) <= set(WEEKDAYS):
        raise ValueError(f'"{span}" is no day or span of days; write it like Sat or Mon-Fri')
    first = WEEKDAYS.index(ends[0])
    last = WEEKDAYS.index(ends[-1])
    if last < first:
        last += len(WEEKDAYS)
    return range(first, last + 1)


def _half_hours_in(span: str) -> range:
    """The half-hours in a span such as "08:00-17:30", counted from midnight.

    A span that ends no later than it starts runs on into the next day.
    """
    time = r"\s*([01]?\d|2[0-4]):([03]0)\s*"
    match = re.fullmatch(f"{time}-{time}", span)
    if not match:
        raise ValueError(f'"{span}" is no span of hours; write it like 08:00-17:30, on the hour or the half-hour')
    start = 2 * int(match[1]) + int(match[2]) // 30
    end = 2 * int(match[3]) + int(match[4]) // 30
    if end <= start:
        end += HALF_HOURS_A_DAY
    return range(start, end)
