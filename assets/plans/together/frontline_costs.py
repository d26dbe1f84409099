"""What follows from the size of the frontline, beside its pay: tools and skills, overtime and outsourcing."""

from dataclasses import dataclass, replace

import numpy as np

from assets.estimates.productivity import extended
from assets.plans.case import Case
from assets.plans.hiring import parameters as hiring
from assets.plans.hiring.tables import follow
from data.settings import ALL
from models.base import Floats, Ints
from models.estimation.known import NOBODY

TOOLS, OVERTIME, OUTSOURCING = FRONTLINE_KINDS = ("tools and skills", "overtime", "outsourcing")


@dataclass(frozen=True)
class Frontline:
    """Under one option. Arrays are [period], over the horizon."""

    people: Floats
    tools: Floats | None  # their cost, in today's money
    staffing: hiring.Job | None  # to find the overtime and outsourcing that follow

    @property
    def known(self) -> int:
        return self.staffing.known if self.staffing else NOBODY

    def costs(self) -> tuple[dict[str, Floats], Floats | None]:
        """By kind, in today's money; and the chance that there is any outsourcing."""
        costs = {} if self.tools is None else {TOOLS: self.tools}
        if self.staffing is None:
            return costs, None

        def fill_up(period: int, staff: Ints) -> Ints:
            return np.maximum(round(self.people[period]) - staff.sum(axis=1), 0)

        outlook = follow(self.staffing, fill_up, len(self.people))
        costs |= {OVERTIME: outlook.overtime_cost.to_numpy(), OUTSOURCING: outlook.outsourcing_cost.to_numpy()}
        return costs, outlook.outsourcing_probability.to_numpy()


def frontline_of(case: Case, people: Floats, hires: Floats, *, with_new_tools: bool) -> Frontline:
    staffing = _staffing(case, with_new_tools=with_new_tools) if len(case.planned("work.need")) else None
    return Frontline(people, _tools(case, people, hires, with_new_tools=with_new_tools), staffing)


def _tools(case: Case, people: Floats, hires: Floats, *, with_new_tools: bool) -> Floats | None:
    if (tools := case.planned("work.tools")).empty:
        return None

    def by_period(column: str) -> Floats:
        return extended(tools[column].to_numpy(), len(people))

    if with_new_tools:
        return by_period("cost") + by_period("premium") * hires + by_period("extra_wage") * people
    return by_period("usual_cost") + by_period("usual_premium") * hires


def _staffing(case: Case, *, with_new_tools: bool) -> hiring.Job:
    whole = case.whole if with_new_tools else case.whole | {"work.tools": case.whole["work.tools"].iloc[:0]}
    return hiring.prepare(replace(case, by_segment={ALL: whole}))
