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
from assets.plans.case import Case
from assets.plans.grades import risk_index, steady, steady_tables
from assets.plans.grades.parameters import departments
from assets.plans.hiring import tables as hiring_tables
from assets.plans.model import Model, Outcome
from assets.plans.refusals import Skipped
from assets.plans.running import labelled, prepared_job, with_people_known
from assets.plans.technology import tables as technology_tables
from assets.plans.together import ledger
from assets.plans.together.activity import PLANNED
from assets.runtime.attempts import Done, Failure, attempt
from assets.runtime.reuse import hash_of
from data.settings import ALL, BASE, Settings
from data.settings.scenarios import Scenario
from data.store.warehouse import Tables, append, create_table, load_table
from data.tables import TABLES
from data.tables.privacy import publishable

NAME = "what if"
MOST_KEPT = 200  # solves
PASSED_ON = ("work.tools", "work.need", "work.levels")
SHOWN = ("plans.grades", "plans.risk", "plans.ledger", "plans.pins")


class NoPlan(Exception):
    """A what-if has no plan. The message gives the reason in a planner's words."""


@dataclass(frozen=True)
class Answer:
    """Tables are one segment's rows, as they would be published."""

    plan: pd.DataFrame
    risk: pd.DataFrame
    ledger: pd.DataFrame  # over the horizon
    pins: pd.DataFrame
    today: pd.Series  # people by grade
    remark: str
    follows_demand: bool
    family: str = ALL

    @property
    def costs(self) -> pd.DataFrame:
        return self.ledger[self.ledger.family == self.family]

    def of_family(self, name: str, grades: tuple[str, ...]) -> "Answer":
        """One family's people, moves and costs. The chances are still those of the targets, which are not its own."""
        plan = self.plan[self.plan.grade.isin(grades)]
        return replace(self, plan=plan, risk=self.risk.assign(low=float("nan")), family=name)


class WhatIf:
    """Answers what-ifs from one run's estimates, and keeps its recent solves. It is not for several threads at once."""

    def __init__(self, settings: Settings, by_segment: dict[str, Tables]) -> None:
        self.settings = settings
        self.db = duckdb.connect(config={"threads": 1, "temp_directory": ""})
        for name in {*PASSED_ON, *SHOWN}:
            create_table(self.db, name)
        empty = {name: load_table(self.db, name) for name in PASSED_ON}
        estimates = {segment: tables | empty for segment, tables in by_segment.items()}
        self.base = Case(BASE, Scenario(), ALL, settings, estimates)
        self.solved: OrderedDict[tuple[str, str, str], Done | Failure] = OrderedDict()

    @property
    def departments(self) -> list[str]:
        return departments(self.base) if self.settings.plans.grades.segments != "none" else []

    def answer(self, scenario: dict[str, Any], segment: str = ALL, *, with_new_tools: bool = True) -> Answer:
        """One segment's plan under a scenario, which is given as cadre.yaml would have it. An empty one is the base."""
        case = self._case_of(scenario)
        for name in {*PASSED_ON, *SHOWN}:
            self.db.execute(f"DELETE FROM {name}")
        remark = ""
        for model, solved_for in self._steps(segment, with_new_tools=with_new_tools):
            model_case = replace(case, segment=solved_for, assumed=Assumptions())
            result = self._solve(model, model_case, segment)
            is_the_plan = model.name == "grades"
            if isinstance(result, Failure) or (is_the_plan and isinstance(result, Skipped)):
                raise NoPlan(f"There is no {model.name} plan. {result}")
            if isinstance(result, Skipped):
                continue
            outcome = result.value
            if is_the_plan:
                remark = outcome.reason or ""
                if not len(outcome.tables.get("plans.grades", ())):
                    raise NoPlan(remark)
            self._store(with_people_known(outcome.tables, outcome), model_case, segment)

        entries = self._published("plans.ledger", segment)
        headcount = case.within(segment).tables["hr.headcount"]
        return Answer(
            plan=self._published("plans.grades", segment),
            risk=self._published("plans.risk", segment),
            ledger=entries[entries.stage == PLANNED],
            pins=self._published("plans.pins", segment),
            today=headcount[headcount.date == headcount.date.max()].set_index("grade").people,
            remark=remark,
            follows_demand=len(case.whole["work.need"]) > 0,
        )

    def _case_of(self, scenario: dict[str, Any]) -> Case:
        """The base case under a scenario, with tables of its own to which each model can add."""
        case = replace(self.base, by_segment={name: dict(tables) for name, tables in self.base.by_segment.items()})
        if not scenario:
            return case
        settings = self.settings.with_only_scenario(NAME, scenario)
        change = settings.scenarios[NAME]
        return replace(case, scenario=NAME, change=change, settings=settings.for_scenario(NAME), base_settings=settings)

    def _steps(self, segment: str, *, with_new_tools: bool) -> list[tuple[Model, str]]:
        """Each model in turn, with the segment that it is solved for."""
        steps = []
        if with_new_tools:
            steps.append((replace(technology.MODEL, work=technology_tables.plan_alone), ALL))
        steps.append((replace(hiring.MODEL, work=hiring_tables.plan_alone), ALL))
        plan = self.settings.plans.grades
        if segment != ALL and plan.objective == "risk_index" and plan.segments == "separately":
            return [*steps, (_grades(segment), segment)]
        return [*steps, (_grades(segment), ALL), (COSTS, ALL)]

    def _solve(self, model: Model, case: Case, segment: str) -> Done | Skipped | Failure:
        """Solve a model, or recall its result for an equal job. So a slider that does not reach a model costs it nothing."""
        job = prepared_job(model, case)
        if isinstance(job, Skipped | Failure):
            return job
        key = (model.name, hash_of(job), segment if model.name == "grades" else ALL)
        if key not in self.solved:
            self.solved[key] = attempt(model.work, job)
            if len(self.solved) > MOST_KEPT:
                self.solved.popitem(last=False)
        self.solved.move_to_end(key)
        return self.solved[key]

    def _store(self, tables: Tables, case: Case, segment: str) -> None:
        """Keep a model's tables, and give the case those that a later model reads, with the warehouse's types."""
        for name in {*PASSED_ON, *SHOWN} & tables.keys():
            append(self.db, name, labelled(tables[name], case))
            if name in PASSED_ON:
                rows = load_table(self.db, name)
                for wanted in {ALL, segment}:
                    case.by_segment[wanted][name] = rows[rows.segment == wanted]

    def _published(self, name: str, segment: str) -> pd.DataFrame:
        rows = self.db.execute(publishable(TABLES[name], self.settings.min_group_size)).df()
        return rows[rows.segment == segment]


def _grades(segment: str) -> Model:
    prepare = partial(grades.prepare, with_departments=segment != ALL)
    return replace(grades.MODEL, prepare=prepare, work=partial(_grades_alone, segment=segment))


def _grades_alone(job: grades.GradesJob, segment: str) -> Outcome:
    return steady_tables.plan_alone(job, segment) if isinstance(job, steady.SteadyJob) else risk_index.work(job)


def _costs(job: ledger.LedgerJob) -> Outcome:
    entries = ledger.entries(job).drop(columns="probability", errors="ignore")
    return Outcome("optimal", None, None, {"plans.ledger": entries} if len(entries) else {}, {})


COSTS = replace(together.MODEL, name="costs", prepare=partial(ledger.prepare, with_records=False), work=_costs)
