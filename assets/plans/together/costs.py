"""What the plan costs in all, beside carrying on as usual."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from assets.estimates.productivity import extended
from assets.plans.attrition import frontline_grades
from assets.plans.case import Case
from assets.plans.grades.money import by_grade, recruiting_costs, severance_costs
from assets.plans.hiring import parameters as hiring
from assets.plans.hiring.tables import follow
from data.settings import ALL
from models.base import Floats, Ints
from models.estimation.known import NOBODY, fewest

OPTIONS = {
    "plan": ("plans.grades", "expected", ""),
    "usual": ("plans.usual", "usual_expected", "usual_"),
    "unpinned": ("plans.unpinned", "unpinned_expected", ""),
}


@dataclass(frozen=True)
class Option:
    name: str
    costs: dict[str, Floats]  # by kind, [period]
    frontline: Floats  # [period] people
    staffing: hiring.Job | None  # to find the overtime and outsourcing that follow


@dataclass(frozen=True)
class Job:
    options: list[Option]
    dates: list[date]
    known: int


def prepare(case: Case) -> Job:
    plans, tools, risks = case.settings.plans, case.planned("work.tools"), case.planned("plans.risk")
    budget = risks[risks.target == "budget"]
    hire_costs, on_costs = recruiting_costs(case), by_grade(case, plans.grades.money.on_costs)
    options, known = [], fewest(budget.people_known, NOBODY)
    for name, (table, payroll, prefix) in OPTIONS.items():
        if (plan := case.planned(table)).empty:
            continue
        hires, dismissals, pay = (
            plan[column].to_numpy().reshape(-1, len(on_costs)) for column in ("hires", "dismissals", "cost")
        )
        frontline = plan[plan.grade.isin(frontline_grades(case))].groupby("date")[["people", "hires"]].sum()
        costs = {"pay": budget[payroll].to_numpy()} if len(budget) else {}
        costs |= {"on-costs": pay @ on_costs} if len(budget) and on_costs.any() else {}
        costs |= {} if hire_costs is None else {"recruiting": hires @ hire_costs}
        if (severance := severance_costs(case)) is not None:
            costs["severance"] = dismissals @ severance
        if len(tools):
            own = {
                column: extended(tools[column].to_numpy(), len(hires))
                for column in (f"{prefix}cost", f"{prefix}premium", "extra_wage")
            }
            skills = own[f"{prefix}premium"] * frontline.hires + own["extra_wage"] * frontline.people * (
                name != "usual"
            )
            costs["tools and skills"] = own[f"{prefix}cost"] + skills.to_numpy()
        staffing = _staffing(case, with_tools=name != "usual") if len(case.planned("work.need")) else None
        known = fewest(known, staffing.known if staffing else NOBODY)
        options.append(Option(name, costs, frontline.people.to_numpy(), staffing))
    return Job(options, case.period_ends(len(options[0].frontline)), known)


def _staffing(case: Case, *, with_tools: bool) -> hiring.Job:
    whole = case.whole if with_tools else case.whole | {"work.tools": case.whole["work.tools"].iloc[:0]}
    return hiring.prepare(replace(case, by_segment={ALL: whole}))


def work(job: Job) -> pd.DataFrame:
    frames = []
    for option in job.options:
        costs, chances = dict(option.costs), {}
        if option.staffing:

            def fill_up(period: int, staff: Ints, levels: Floats = option.frontline) -> Ints:
                return np.maximum(round(levels[period]) - staff.sum(axis=1), 0)

            outlook = follow(option.staffing, fill_up, len(job.dates))
            costs |= {"overtime": outlook.overtime_cost.to_numpy(), "outsourcing": outlook.outsourcing_cost.to_numpy()}
            chances = {"outsourcing": outlook.outsourcing_probability.to_numpy()}
        frames += [
            pd.DataFrame(
                {
                    "date": job.dates,
                    "option": option.name,
                    "kind": kind,
                    "cost": cost,
                    "probability": chances.get(kind, np.nan),
                }
            )
            for kind, cost in costs.items()
        ]
    return pd.concat(frames).assign(people_known=job.known) if frames else pd.DataFrame()
