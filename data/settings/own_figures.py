"""Settings that bring the planner's own figures into the grades plan."""

import re
from collections.abc import Iterator
from datetime import date
from typing import Annotated, Any

from pydantic import AfterValidator, Field, model_validator

from data import limits
from data.settings.base import Amount, Count, Day, Positive, Rate, Section, Share

COSTS_BY_GRADE = ("on_costs", "recruiting", "severance")
ALLOWANCES = ("bonus", "benefits")
# A pin is one count for every period, or a list of counts by period.
Pins = Count | Annotated[tuple[Count | None, ...], Field(max_length=limits.PERIODS)]


def _check_day_or_anniversary(text: str) -> str:
    problem = "should be a date such as 2026-04-01, or 04-01 for that day in every year"
    if not re.fullmatch(r"(\d{4}-)?\d\d-\d\d", text):
        raise ValueError(problem)
    has_year = len(text) > len("MM-DD")
    try:
        date.fromisoformat(text if has_year else f"2001-{text}")  # not a leap year, so 02-29 is refused
    except ValueError:
        raise ValueError(problem) from None
    return text


DayOrAnniversary = Annotated[str, AfterValidator(_check_day_or_anniversary)]


class Fixed(Section):
    """The pins: hires, promotions and dismissals that the planner fixes, by grade."""

    hires: dict[str, Pins] = {}
    promotions: dict[str, Pins] = {}
    dismissals: dict[str, Pins] = {}


class Vacancy(Section):
    """Posts in one grade for which recruiting has already begun."""

    grade: str
    count: int = Field(default=1, ge=0, le=1_000_000)
    start: Day | None = None  # when it can be filled; by default in the first period


class Allowance(Section):
    """A bonus or benefits. Each part is given once or by grade, and the two are added."""

    share: Share | dict[str, Share] = 0.0  # a share of base pay
    per_person: Amount | dict[str, Amount] = 0.0  # an amount a year

    @model_validator(mode="before")
    @classmethod
    def _refuse_bare_number(cls, raw: Any) -> Any:
        if isinstance(raw, str | int | float):
            raise ValueError(f"say what this is: {{share: {raw}}} of pay, or {{per_person: {raw}}} a year")
        return raw


class Money(Section):
    """Costs beyond base pay, pay rises and the fiscal years' budgets.

    In a mapping by grade, `all` stands for the grades that are not named.
    """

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
        """Every grade name that this section uses, as pairs of its place within the section and the name."""
        settings: dict[tuple[str, ...], object] = {}
        for key in COSTS_BY_GRADE:
            settings[(key,)] = getattr(self, key)
        for key in ALLOWANCES:
            for part, value in getattr(self, key):
                settings[key, part] = value
        for day, rise in self.pay_rises.items():
            settings["pay_rises", day] = rise

        for place, setting in settings.items():
            if not isinstance(setting, dict):
                continue
            for grade in setting:
                if grade != "all":
                    yield (*place, grade), grade
