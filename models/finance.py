"""Costs by fiscal year, as finance counts them.

Time is in months. People and payroll are known at knots, which are the dates of the records and then the ends of the planned
periods. Between knots they move in a straight line, so a starter or a leaver is paid for half of their period.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.base import Floats
from models.estimation.loess import ratio


@dataclass(frozen=True)
class Index:
    """A level that steps up just after each of some times, and is 1 today."""

    times: Floats
    rises: Floats
    today: float

    def at(self, times: Floats) -> Floats:
        def level(when: Floats) -> Floats:
            return np.prod(1 + self.rises * (self.times < when[..., None]), axis=-1)

        return level(np.asarray(times)) / level(np.array(self.today))


@dataclass(frozen=True)
class Calendar:
    knots: Floats  # [span + 1]
    edges: Floats  # [year + 1] of the fiscal years that the knots cover
    pay: Index
    prices: Index

    def weights(self, index: Index | None = None, until: float = np.inf) -> Floats:
        """[year, span, its two knots] the years for which a rate at that knot is paid, each at the index of its day."""
        cuts = np.unique([*self.knots, *self.edges, *(index.times if index else ())])
        cuts = cuts[(cuts >= self.edges[0]) & (cuts <= min(self.edges[-1], until))]
        middle, found = (cuts[1:] + cuts[:-1]) / 2, np.zeros((len(self.edges) - 1, len(self.knots) - 1, 2))
        year, span = self.edges.searchsorted(middle) - 1, self.knots.searchsorted(middle) - 1
        along = (middle - self.knots[span]) / np.diff(self.knots)[span]
        years = np.diff(cuts) / 12 * (index.at(middle) if index else 1)
        np.add.at(found, (year, span), years[:, None] * np.column_stack([1 - along, along]))
        return found

    def of_levels(self, index: Index | None = None, until: float = np.inf) -> Floats:
        """[year, knot] the same, by knot."""
        weights = self.weights(index, until)
        return np.pad(weights[..., 0], ((0, 0), (0, 1))) + np.pad(weights[..., 1], ((0, 0), (1, 0)))

    def of_flows(self, index: Index | None = None, until: float = np.inf) -> Floats:
        """[year, span] the share of what happens in a span that falls in each year."""
        return self.weights(index, until).sum(axis=2) * 12 / np.diff(self.knots)


@dataclass(frozen=True)
class Ledger:
    """One course of the workforce, in today's money."""

    calendar: Calendar
    people: Floats  # [knot]
    payroll: Floats  # [knot, grade] a year
    hires: Floats  # [span, grade]
    dismissals: Floats  # [span, grade] those that are planned
    exits: Floats  # [span]
    timing: Floats  # [span, grade] pay beyond the straight line: for moves whose day is known, and for short stays
    on_costs: Floats  # [grade] as a share of pay
    recruiting: Floats  # [grade] for each hire
    severance: Floats  # [grade] for each dismissal

    def pay(self, index: Index | None, until: float = np.inf) -> Floats:
        """[year, grade]."""
        return self.calendar.of_levels(index, until) @ self.payroll + self.calendar.of_flows(index, until) @ self.timing

    def costs(self, until: float = np.inf) -> dict[str, Floats]:
        """By kind, [year], in the money of the day."""
        calendar = self.calendar
        pay = self.pay(calendar.pay, until)
        return {
            "pay": pay.sum(axis=1),
            "on_costs": pay @ self.on_costs,
            "recruiting": calendar.of_flows(calendar.prices, until) @ self.hires @ self.recruiting,
            "severance": calendar.of_flows(calendar.pay, until) @ self.dismissals @ self.severance,
        }

    @cached_property
    def mean_people(self) -> Floats:
        return self.calendar.of_levels() @ self.people

    def cost_bridge(self) -> dict[str, Floats]:
        """By step, [year but the first]. The steps lead from the year before's cost to the year's, with nothing left over."""
        costs, real = self.costs(), self.pay(None).sum(axis=1)
        total, size = sum(costs.values(), 0 * real), np.diff(self.mean_people) * ratio(real, self.mean_people)[:-1]
        return {
            "the year before": total[:-1],
            "more or fewer people": size,
            "mix of grades and pay within them": np.diff(real) - size,
            "pay rises": np.diff(costs["pay"] - real),
            "on-costs": np.diff(costs["on_costs"]),
            "recruiting": np.diff(costs["recruiting"]),
            **({"severance": np.diff(costs["severance"])} if self.severance.any() else {}),
            "the year": total[1:],
        }

    def people_bridge(self) -> dict[str, Floats]:
        """By step, [year]."""
        people, shares = np.interp(self.calendar.edges, self.calendar.knots, self.people), self.calendar.of_flows()
        flows = {"hires": shares @ self.hires.sum(axis=1), "exits": -shares @ self.exits}
        return {"opening": people[:-1], **flows, "closing": people[1:]}
