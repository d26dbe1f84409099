"""Settings that bring the planner's own figures into the grades plan."""

import re
from contextlib import suppress
from datetime import date
from typing import Annotated

from pydantic import AfterValidator, Field

from data import limits
from data.settings.base import Amount, Count, Day, Positive, Rate, Section, Share

# For every period, or period by period.
Pins = Count | Annotated[tuple[Count | None, ...], Field(max_length=limits.PERIODS)]


def _day_or_anniversary(text: str) -> str:
    with suppress(ValueError):
        if re.fullmatch(r"(\d{4}-)?\d\d-\d\d", text) and date.fromisoformat(text if len(text) > 5 else f"2001-{text}"):
            return text
    raise ValueError("should be a date such as 2026-04-01, or 04-01 for that day in every year")


Rises = dict[Annotated[str, AfterValidator(_day_or_anniversary)], Rate]


class Fixed(Section):
    """By grade."""

    hires: dict[str, Pins] = {}
    promotions: dict[str, Pins] = {}
    dismissals: dict[str, Pins] = {}


class Vacancy(Section):
    grade: str
    count: int = Field(default=1, ge=0, le=1_000_000)
    start: Day | None = None  # when it can be filled; by default in the first period


class Money(Section):
    on_costs: Share | dict[str, Share] = 0.0
    recruiting: Amount | dict[str, Amount] | None = None
    severance: Amount | dict[str, Amount] | None = None  # for each dismissal
    pay_rises: Rises = {}
    inflation: Rises = {}
    budgets: dict[Annotated[int, Field(ge=1900, le=2200)], Positive] = {}  # by the calendar year in which each ends
