"""What follows from the size of the frontline, beside its pay: tools and skills, overtime and outsourcing."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from assets.plans.attrition import frontline_grades
from assets.plans.case import Case
from assets.plans.hiring.parameters import HiringJob, job_for
from assets.plans.hiring.tables import futures_under, outlook_of
from data.settings import ALL
from models.arrays import extended
from models.base import Floats, Ints
from models.estimation.people_known import NOBODY
from models.hiring.simulation import Paths

TOOLS, OVERTIME, OUTSOURCING = FRONTLINE_KINDS = ("tools and skills", "overtime", "outsourcing")


@dataclass(frozen=True)
class Frontline:
    """The people who meet one demand, under one option. Arrays are [period], over the horizon."""

    grades: list[int]
    people: Floats
    tools: Floats | None  # their cost, in today's money
    staffing: HiringJob | None  # to find the overtime and outsourcing that follow

    @property
    def people_known(self) -> int:
        return self.staffing.people_known if self.staffing else NOBODY

    @cached_property
    def futures(self) -> Paths:
        """The hiring model's, where each period's leavers are replaced up to the planned people."""
        assert self.staffing

        def fill_up(period: int, staff: Ints) -> Ints:
            return np.maximum(round(self.people[period]) - staff.sum(axis=1), 0)

        return futures_under(self.staffing, fill_up, len(self.people))

    @cached_property
    def outlook(self) -> pd.DataFrame:
        assert self.staffing
        return outlook_of(self.staffing, self.futures)

    def costs(self) -> dict[str, Floats]:
        """By kind, in today's money."""
        costs = {} if self.tools is None else {TOOLS: self.tools}
        if self.staffing:
            costs[OVERTIME] = self.outlook.overtime_cost.to_numpy()
            costs[OUTSOURCING] = self.outlook.outsourcing_cost.to_numpy()
        return costs


def frontline_of(case: Case, levels: pd.DataFrame, *, with_new_tools: bool) -> Frontline:
    """For one of `each_demand`, from one option's rows of `work.levels`."""
    grades = [case.settings.grade_names.index(name) for name in frontline_grades(case)]
    people, hires = levels[levels.grade.isin(grades)].groupby("period")[["people", "hires"]].sum().to_numpy().T
    people = people.round(6)
    tools = _tools(case, people, hires, with_new_tools=with_new_tools)
    return Frontline(grades, people, tools, _staffing(case, with_new_tools=with_new_tools))


def _tools(case: Case, people: Floats, hires: Floats, *, with_new_tools: bool) -> Floats | None:
    if (tools := case.planned("work.tools")).empty:
        return None

    def by_period(column: str) -> Floats:
        return extended(tools[column].to_numpy(), len(people))

    if with_new_tools:
        return by_period("cost") + by_period("premium") * hires + by_period("extra_wage") * people
    return by_period("usual_cost") + by_period("usual_premium") * hires


def _staffing(case: Case, *, with_new_tools: bool) -> HiringJob | None:
    if not (plan := case.settings.plans.hiring) or case.planned("work.need").empty:
        return None
    whole = case.whole if with_new_tools else case.whole | {"work.tools": case.whole["work.tools"].iloc[:0]}
    return job_for(replace(case, by_segment={ALL: whole}), plan)
