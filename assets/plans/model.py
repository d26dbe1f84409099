"""The shape that every model takes in the pipeline: prepare a job from tables, then work it into tables."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from assets.plans.case import Case, each_scenario
from data.store.saved import savable
from data.store.warehouse import Tables
from models.base import Status


@savable
@dataclass(frozen=True)
class Outcome:
    """What solving one job gives."""

    status: Status
    reason: str | None  # a remark on the status, for the planner
    gap: float | None  # the optimality gap, where the model has one
    tables: Tables
    summary: dict[str, float | None]  # the rows of `plans.summary`
    # The people behind the summary, and behind the tables' figures that have no count of their own.
    people_known: int | None = None


@dataclass(frozen=True)
class Model:
    """A model as a step of the pipeline. For each of its cases, the step calls `work(prepare(case))`."""

    name: str
    description: str
    inputs: tuple[str, ...]  # the names of the tables that it reads
    outputs: tuple[str, ...]  # the names of the tables that it writes
    # Makes a job, which is a frozen dataclass or a model's parameters, and holds no person-level rows.
    prepare: Callable[[Case], Any]
    # Solves a job. It depends on the job alone, so it can run anywhere and its result can be reused.
    work: Callable[[Any], Outcome]
    # Lists the cases to plan, given the base case.
    cases: Callable[[Case], Iterator[Case]] = each_scenario
    # Columns of the first output to plot in the UI: the x axis, the y axis and, optionally, the one that separates lines.
    plot: tuple[str, ...] = ()
    # The name of the model that this one is a supporting step of. Only its failures are then listed in `meta.models`.
    part_of: str | None = None
    # Gives the rows that stand for a case whose solve failed.
    failed: Callable[[Case], Tables] = lambda case: {}
