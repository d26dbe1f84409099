"""The one rule that turns time worked and moves made into costs, for the records and for any plan."""

from dataclasses import dataclass

import numpy as np

from models.base import Floats, Ints
from models.finance.accrual import Index, Slices

STAFF_KINDS = ("pay", "bonus", "on-costs", "benefits", "recruiting", "severance")  # what a budget covers
SHORT_STAY = 1 / 3  # of a period, on average, for someone who both starts and leaves in it


@dataclass(frozen=True)
class Activity:
    """What there is to pay for in some grades and slices of time. The fields are broadcast together."""

    time: Floats  # the middle of the slice
    grade: Ints
    person_years: Floats | float = 0
    pay: Floats | float = 0  # base pay, in today's money
    hires: Floats | float = 0
    dismissals: Floats | float = 0


@dataclass(frozen=True)
class Allowance:
    """A bonus or benefits. Arrays are [grade]."""

    share: Floats  # of base pay
    per_person: Floats  # a year


@dataclass(frozen=True)
class Rates:
    """Arrays are [grade]."""

    kinds: tuple[str, ...]  # those of the staff kinds that can be worked out
    bonus: Allowance
    benefits: Allowance
    on_costs: Floats  # as a share of pay and bonus
    recruiting: Floats  # for each hire
    severance: Floats  # for each dismissal
    awards: Index
    inflation: Index
    today: float
    priced_on: float | None  # when the sums above were true; None if they were for all the records

    def costs(self, activity: Activity, *, in_todays_money: bool = False) -> dict[str, Floats]:
        """By kind, in the money of the day unless today's is asked for.

        Pay and severance rise with the awards. The sums for each person and for each hire rise with inflation.
        """
        grade = activity.grade
        time = np.full(np.shape(activity.time), self.today) if in_todays_money else activity.time
        prices = self._on_stated_sums(self.inflation, time, grade)
        pay = activity.pay * self.awards.since(self.today, time, grade)

        def allowed(allowance: Allowance) -> Floats:
            return allowance.share[grade] * pay + allowance.per_person[grade] * prices * activity.person_years

        costs = {
            "pay": pay,
            "bonus": allowed(self.bonus),
            "on-costs": self.on_costs[grade] * (pay + allowed(self.bonus)),
            "benefits": allowed(self.benefits),
            "recruiting": self.recruiting[grade] * prices * activity.hires,
            "severance": self.severance[grade] * self._on_stated_sums(self.awards, time, grade) * activity.dismissals,
        }
        return {kind: costs[kind] for kind in self.kinds}

    def total(self, activity: Activity) -> Floats:
        """All kinds together, in the money of the day."""
        return np.sum(list(self.costs(activity).values()), axis=0)

    def rests_on_pay(self, kind: str) -> bool:
        """Whether people's own pay could be worked out from a kind's amounts."""
        if kind in ("bonus", "benefits"):
            return bool(getattr(self, kind).share.any())
        return kind in ("pay", "on-costs")

    def _on_stated_sums(self, index: Index, time: Floats, grade: Ints) -> Floats:
        """Without a day for the sums, the past is costed at the sums as stated, so that no closed period moves."""
        if self.priced_on is None:
            return index.since(self.today, np.maximum(time, self.today), grade)
        return index.since(self.priced_on, time, grade)


@dataclass(frozen=True)
class Levels:
    """A plan's expected course."""

    people: Floats  # [knot, grade], today first
    payroll: Floats  # [knot, grade] a year, in today's money
    hires: Floats  # [period, grade] with the short stays
    short_stays: Floats  # [period, grade]
    dismissals: Floats  # [period, grade]


@dataclass(frozen=True)
class KnownDays:
    """What the moves whose day is known add to an even spread over their periods. Arrays are [slice, grade]."""

    person_years: Floats | float = 0
    pay: Floats | float = 0
    hires: Floats | float = 0


def planned_activity(slices: Slices, levels: Levels, known: KnownDays, starting_pay: Floats) -> Activity:
    """[slice, grade] from a plan, with `starting_pay[grade]` a year.

    People and payroll move in a straight line across each period, so a move whose day is not known counts for half of it.
    """
    short_stay_years = slices.flow_shares @ (SHORT_STAY * slices.years_a_period * levels.short_stays)
    return Activity(
        time=slices.middles[:, None],
        grade=np.arange(len(starting_pay)),
        person_years=slices.level_years @ levels.people + known.person_years + short_stay_years,
        pay=slices.level_years @ levels.payroll + known.pay + short_stay_years * starting_pay,
        hires=slices.flow_shares @ levels.hires + known.hires,
        dismissals=slices.flow_shares @ levels.dismissals,
    )
