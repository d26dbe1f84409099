"""One scenario's plan, cost and chances, by the same steps as in a run, in this process and from the last run's estimates.

It leaves out only what the plan does not depend on: the bench, the valuation, and each model's comparisons and bounds.
"""

from collections import OrderedDict
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import duckdb
import pandas as pd

from assets.plans import grades, hiring, technology, together
from assets.plans.assumptions import Assumptions
from assets.plans.case import Case, base_case
from assets.plans.grades import risk_index, steady, steady_tables
from assets.plans.grades.parameters import departments
from assets.plans.hiring import tables as hiring_tables
from assets.plans.last_run import LastRun
from assets.plans.model import Model, Outcome
from assets.plans.refusals import Skipped
from assets.plans.running import labelled, prepared_job, with_people_known
from assets.plans.technology import tables as technology_tables
from assets.plans.together import costs
from assets.runtime.attempts import Done, Failure, attempt
from assets.runtime.reuse import key_of
from data.settings import ALL
from data.store.warehouse import Tables, append, create_table, load_table
from data.tables import TABLES
from data.tables.privacy import publishable

NAME = "what if"
MOST_KEPT = 200  # solves
PASSED_ON = ("work.tools", "work.need", "plans.grades", "plans.risk")
SHOWN = ("plans.grades", "plans.risk", "plans.costs", "plans.pins")


class NoPlan(Exception):
    """With the reason, in a planner's words."""


@dataclass(frozen=True)
class Answer:
    """Tables are one segment's rows, as they would be published."""

    plan: pd.DataFrame
    risk: pd.DataFrame
    costs: pd.DataFrame
    pins: pd.DataFrame
    today: pd.Series  # people by grade
    remark: str
    follows_demand: bool

    def of_grades(self, grades: tuple[str, ...]) -> "Answer":
        """One family's people, moves and pay. The chances are still those of the targets, which are not the family's own."""
        plan = self.plan[self.plan.grade.isin(grades)]
        pay = plan.groupby("date", as_index=False).cost.agg(lambda costs: costs.sum(skipna=False)).assign(kind="pay")
        return replace(self, plan=plan, risk=self.risk.assign(low=float("nan")), costs=pay)


class WhatIf:
    """Not for several threads at once."""

    def __init__(self, run: LastRun) -> None:
        self.run, self.db = run, duckdb.connect(config={"threads": 1, "temp_directory": ""})
        for name in {*PASSED_ON, *SHOWN, "plans.usual", "plans.unpinned"}:
            create_table(self.db, name)
        self.empty = {name: load_table(self.db, name) for name in (*PASSED_ON, "plans.usual", "plans.unpinned")}
        self.base = base_case(run.settings, run.tables | self.empty)
        self.solved: OrderedDict[tuple[str, str, str], Done | Failure] = OrderedDict()

    @property
    def departments(self) -> list[str]:
        return departments(self.base) if self.run.settings.plans.grades.segments != "none" else []

    def answer(self, scenario: dict[str, Any], segment: str = ALL) -> Answer:
        """`scenario` is as cadre.yaml would have it; an empty one is the base."""
        whole, plan = dict(self.base.whole), self.run.settings.plans.grades
        case = replace(self.base, by_segment=self.base.by_segment | {ALL: whole})
        if scenario:
            settings = self.run.settings.with_only(NAME, scenario)
            case = replace(case, scenario=NAME, change=settings.scenarios[NAME], settings=settings.under(NAME))
        for name in {*PASSED_ON, *SHOWN}:
            self.db.execute(f"DELETE FROM {name}")
        apart = plan.objective == "risk_index" and plan.segments == "separately"
        steps = [
            (replace(technology.MODEL, work=technology_tables.plan_alone), ALL),
            (replace(hiring.MODEL, work=hiring_tables.plan_alone), ALL),
            (_grades(segment), segment if apart else ALL),
        ]
        for model, part in [*steps, *[(COSTS, ALL)] * (segment == ALL)]:
            result = self._solve(model, own := replace(case, segment=part, assumed=Assumptions()), segment)
            if isinstance(result, Failure) or (model.name == "grades" and isinstance(result, Skipped)):
                raise NoPlan(f"There is no {model.name} plan. {result}")
            if model.name == "grades" and isinstance(result, Done):
                remark = result.value.reason or ""
                if not len(result.value.tables.get("plans.grades", ())):
                    raise NoPlan(remark)
            if isinstance(result, Done):
                whole |= self._store(with_people_known(result.value.tables, result.value), own)
        rows, risk, spending, pins = (self._published(name, segment) for name in SHOWN)
        counts = case.within(segment).tables["hr.headcount"]
        today = counts[counts.date == counts.date.max()].set_index("grade").people
        return Answer(rows, risk, spending, pins, today, remark, follows_demand=len(whole["work.need"]) > 0)

    def _solve(self, model: Model, case: Case, segment: str) -> Done | Skipped | Failure:
        """A slider that a model does not feel costs that model nothing."""
        if isinstance(job := prepared_job(model, case), Skipped | Failure):
            return job
        if (key := (model.name, key_of(job), segment if model.name == "grades" else ALL)) not in self.solved:
            self.solved[key] = attempt(model.work, job)
            if len(self.solved) > MOST_KEPT:
                self.solved.popitem(last=False)
        self.solved.move_to_end(key)
        return self.solved[key]

    def _store(self, tables: Tables, case: Case) -> Tables:
        """Returns those that a later model reads, with the types that the warehouse would give them."""
        for name in {*PASSED_ON, *SHOWN} & tables.keys():
            append(self.db, name, labelled(tables[name], case))
        return {name: load_table(self.db, name) for name in PASSED_ON if name in tables}

    def _published(self, name: str, segment: str) -> pd.DataFrame:
        rows = self.db.execute(publishable(TABLES[name], self.run.settings.min_group_size)).df()
        return rows[rows.segment == segment]


def _grades(segment: str) -> Model:
    prepare = partial(grades.prepare, with_departments=segment != ALL)
    return replace(grades.MODEL, prepare=prepare, work=partial(_grades_alone, segment=segment))


def _grades_alone(job: grades.Job, segment: str) -> Outcome:
    return steady_tables.plan_alone(job, segment) if isinstance(job, steady.Job) else risk_index.work(job)


def _costs(job: costs.Job) -> Outcome:
    return Outcome("optimal", None, None, {"plans.costs": costs.work(job)}, {})


COSTS = replace(together.MODEL, name="costs", prepare=costs.prepare, work=_costs)
