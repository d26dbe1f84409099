"""Settings that bring the planner's own figures into the grades plan."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from typing import Annotated, Any

from pydantic import AfterValidator, Field, model_validator

from data import limits
from data.settings.base import Amount, Count, Day, Positive, Rate, Section, Share

BY_GRADE = ("on_costs", "recruiting", "severance")
ALLOWANCES = ("bonus", "benefits")
# For every period, or period by period.
Pins = Count | Annotated[tuple[Count | None, ...], Field(max_length=limits.PERIODS)]


def _day_or_anniversary(text: str) -> str:
    with suppress(ValueError):
        if re.fullmatch(r"(\d{4}-)?\d\d-\d\d", text) and date.fromisoformat(text if len(text) > 5 else f"2001-{text}"):
            return text
    raise ValueError("should be a date such as 2026-04-01, or 04-01 for that day in every year")


DayOrAnniversary = Annotated[str, AfterValidator(_day_or_anniversary)]


class Fixed(Section):
    """By grade."""

    hires: dict[str, Pins] = {}
    promotions: dict[str, Pins] = {}
    dismissals: dict[str, Pins] = {}


class Vacancy(Section):
    grade: str
    count: int = Field(default=1, ge=0, le=1_000_000)
    start: Day | None = None  # when it can be filled; by default in the first period


class Allowance(Section):
    """A bonus or benefits. Each part is given once or by grade, and the two are added."""

    share: Share | dict[str, Share] = 0.0  # of base pay
    per_person: Amount | dict[str, Amount] = 0.0  # a year

    @model_validator(mode="before")
    @classmethod
    def _says_which(cls, given: Any) -> Any:
        if isinstance(given, str | int | float):
            raise ValueError(f"say what this is: {{share: {given}}} of pay, or {{per_person: {given}}} a year")
        return given


class Money(Section):
    """In a mapping by grade, `all` stands for the grades that are not named."""

    on_costs: Share | dict[str, Share] = 0.0
    bonus: Allowance = Allowance()
    benefits: Allowance = Allowance()
    recruiting: Amount | dict[str, Amount] | None = None
    severance: Amount | dict[str, Amount] | None = None  # for each dismissal
    pay_rises: dict[DayOrAnniversary, Rate | dict[str, Rate]] = {}
    inflation: dict[DayOrAnniversary, Rate] = {}
    priced_on: Day | None = None  # the day on which the sums here were true
    budgets: dict[Annotated[int, Field(ge=1900, le=2200)], Positive] = {}  # by the calendar year in which each ends

    def grades_named(self) -> Iterator[tuple[tuple[str, ...], str]]:
        """Every grade name used here, with the place where it stands."""
        settings: dict[tuple[str, ...], object] = {(key,): getattr(self, key) for key in BY_GRADE}
        settings |= {(key, part): value for key in ALLOWANCES for part, value in getattr(self, key)}
        settings |= {("pay_rises", day): rise for day, rise in self.pay_rises.items()}
        for place, setting in settings.items():
            if isinstance(setting, dict):
                yield from (((*place, name), name) for name in setting if name != "all")
