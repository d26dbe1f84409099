"""The costs other than pay that follow from the size of the frontline: tools and skills, overtime and outsourcing."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from assets.plans.attrition import frontline_positions
from assets.plans.case import Case
from assets.plans.hiring.parameters import HiringJob, job_for
from assets.plans.hiring.tables import outlook_of, simulate_policy
from data.settings import ALL
from models.arrays import extended
from models.base import Floats, Ints
from models.estimation.people_known import NOBODY
from models.hiring.simulation import Paths

TOOLS = "tools and skills"
OVERTIME = "overtime"
OUTSOURCING = "outsourcing"
FRONTLINE_KINDS = (TOOLS, OVERTIME, OUTSOURCING)


@dataclass(frozen=True)
class Frontline:
    """The people who meet one demand, under one option. Arrays are [period], over the horizon."""

    grades: list[int]  # the positions of its grades
    people: Floats
    tool_costs: Floats | None  # in today's money; None where there is no technology plan
    hiring_job: HiringJob | None  # for simulating overtime and outsourcing; None where there is no hiring plan

    @property
    def people_known(self) -> int:
        return self.hiring_job.people_known if self.hiring_job else NOBODY

    @cached_property
    def paths(self) -> Paths:
        """The hiring model's simulated paths, when each period's leavers are replaced up to the planned people."""
        assert self.hiring_job

        def hire_up_to_plan(period: int, staff: Ints) -> Ints:
            return np.maximum(round(self.people[period]) - staff.sum(axis=1), 0)

        return simulate_policy(self.hiring_job, hire_up_to_plan, len(self.people))

    @cached_property
    def outlook(self) -> pd.DataFrame:
        """Each period's means and ranges over the `paths`."""
        assert self.hiring_job
        return outlook_of(self.hiring_job, self.paths)

    def costs(self) -> dict[str, Floats]:
        """Each kind of cost that can be worked out, in today's money."""
        costs = {}
        if self.tool_costs is not None:
            costs[TOOLS] = self.tool_costs
        if self.hiring_job:
            costs[OVERTIME] = self.outlook.overtime_cost.to_numpy()
            costs[OUTSOURCING] = self.outlook.outsourcing_cost.to_numpy()
        return costs


def frontline_of(case: Case, levels: pd.DataFrame, *, with_new_tools: bool) -> Frontline:
    """The frontline in one option's rows of `work.levels`. `case` is one of those that `each_demand` gives."""
    grades = frontline_positions(case)
    totals = levels[levels.grade.isin(grades)].groupby("period")[["people", "hires"]].sum()
    people, hires = totals.to_numpy().T
    people = people.round(6)
    return Frontline(
        grades=grades,
        people=people,
        tool_costs=_tool_costs(case, people, hires, with_new_tools=with_new_tools),
        hiring_job=_hiring_job(case, with_new_tools=with_new_tools),
    )


def _tool_costs(case: Case, people: Floats, hires: Floats, *, with_new_tools: bool) -> Floats | None:
    """The cost of tools and skills for these people and hires, as [period], or None if there is no technology plan."""
    tools = case.planned("work.tools")
    if tools.empty:
        return None

    def by_period(column: str) -> Floats:
        return extended(tools[column].to_numpy(), len(people))

    if with_new_tools:
        return by_period("cost") + by_period("premium") * hires + by_period("extra_wage") * people
    return by_period("usual_cost") + by_period("usual_premium") * hires


def _hiring_job(case: Case, *, with_new_tools: bool) -> HiringJob | None:
    """The hiring model's job for the whole organisation, or None if the scenario has no hiring plan."""
    plan = case.settings.plans.hiring
    if not plan or case.planned("work.need").empty:
        return None
    tables = case.whole
    if not with_new_tools:
        tables = tables | {"work.tools": tables["work.tools"].iloc[:0]}
    return job_for(replace(case, by_segment={ALL: tables}), plan)
