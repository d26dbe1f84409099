"""The one rule that turns time worked and moves made into costs, for the records and for any plan."""

from dataclasses import dataclass

import numpy as np

from models.base import Floats, Ints
from models.finance.accrual import Index, Slices

STAFF_KINDS = ("pay", "bonus", "on-costs", "benefits", "recruiting", "severance")  # what a budget covers
SHORT_STAY = 1 / 3  # the share of a period that is worked, on average, by someone who both starts and leaves in it


@dataclass(frozen=True)
class Activity:
    """What there is to pay for in some grades and slices of time. The fields are broadcast together."""

    time: Floats  # The middle of the slice.
    grade: Ints
    person_years: Floats | float = 0
    pay: Floats | float = 0  # The base pay earned, in today's money.
    hires: Floats | float = 0
    dismissals: Floats | float = 0


@dataclass(frozen=True)
class Allowance:
    """A bonus or benefits, as a share of pay plus a fixed sum. Each array is [grade]."""

    share: Floats  # The share of base pay.
    per_person: Floats  # The sum for each person, a year.


@dataclass(frozen=True)
class Rates:
    """What staff cost on top of their base pay, and how costs rise over time. Each array is [grade]."""

    kinds: tuple[str, ...]  # Those of `STAFF_KINDS` that can be worked out.
    bonus: Allowance
    benefits: Allowance
    on_costs: Floats  # A share of pay and bonus.
    recruiting: Floats  # The sum for each hire.
    severance: Floats  # The sum for each dismissal.
    awards: Index
    inflation: Index
    today: float
    priced_on: float | None  # The time at which the sums above were true, or None if they hold for all the records.

    def costs(self, activity: Activity, *, in_todays_money: bool = False) -> dict[str, Floats]:
        """The activity's cost by kind, in the money of the day unless today's is asked for.

        Pay and severance rise with the awards. The sums for each person and for each hire rise with inflation.
        """
        grade = activity.grade
        time = np.full(np.shape(activity.time), self.today) if in_todays_money else activity.time
        price_factor = self._factor_on_stated_sums(self.inflation, time, grade)
        award_factor = self._factor_on_stated_sums(self.awards, time, grade)
        pay = activity.pay * self.awards.since(self.today, time, grade)

        def cost_of(allowance: Allowance) -> Floats:
            return allowance.share[grade] * pay + allowance.per_person[grade] * price_factor * activity.person_years

        bonus = cost_of(self.bonus)
        costs = {
            "pay": pay,
            "bonus": bonus,
            "on-costs": self.on_costs[grade] * (pay + bonus),
            "benefits": cost_of(self.benefits),
            "recruiting": self.recruiting[grade] * price_factor * activity.hires,
            "severance": self.severance[grade] * award_factor * activity.dismissals,
        }
        return {kind: costs[kind] for kind in self.kinds}

    def total(self, activity: Activity) -> Floats:
        """The cost of all kinds together, in the money of the day."""
        return np.sum(list(self.costs(activity).values()), axis=0)

    def rests_on_pay(self, kind: str) -> bool:
        """Whether people's own pay could be worked out from a kind's amounts."""
        if kind == "bonus":
            return bool(self.bonus.share.any())
        if kind == "benefits":
            return bool(self.benefits.share.any())
        return kind in ("pay", "on-costs")

    def _factor_on_stated_sums(self, index: Index, time: Floats, grade: Ints) -> Floats:
        """The factor that turns a stated sum into the money of `time`.

        Without a day for the sums, the past is costed at the sums as stated, so that no closed period moves.
        """
        if self.priced_on is None:
            return index.since(self.today, np.maximum(time, self.today), grade)
        return index.since(self.priced_on, time, grade)


@dataclass(frozen=True)
class PlanLevels:
    """The people, payroll and moves that a plan expects. A knot is today or the end of a period."""

    people: Floats  # The headcount, as [knot, grade], with today first.
    payroll: Floats  # The base pay a year in today's money, as [knot, grade].
    hires: Floats  # The hires, including the short stays, as [period, grade].
    short_stays: Floats  # The hires who leave in the period in which they start, as [period, grade].
    dismissals: Floats  # [period, grade]


@dataclass(frozen=True)
class KnownDays:
    """What the moves whose day is known add to an even spread over their periods. Each array is [slice, grade]."""

    person_years: Floats | float = 0
    pay: Floats | float = 0
    hires: Floats | float = 0


def planned_activity(slices: Slices, levels: PlanLevels, known_days: KnownDays, starting_pay: Floats) -> Activity:
    """A plan's activity, as [slice, grade]. Short stays are paid `starting_pay[grade]` a year.

    People and payroll move in a straight line across each period, so a move whose day is not known counts for half of it.
    """
    short_stay_years = slices.flow_shares @ (SHORT_STAY * slices.years_a_period * levels.short_stays)
    return Activity(
        time=slices.middles[:, None],
        grade=np.arange(len(starting_pay)),
        person_years=slices.level_years @ levels.people + known_days.person_years + short_stay_years,
        pay=slices.level_years @ levels.payroll + known_days.pay + short_stay_years * starting_pay,
        hires=slices.flow_shares @ levels.hires + known_days.hires,
        dismissals=slices.flow_shares @ levels.dismissals,
    )
