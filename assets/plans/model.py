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
    status: Status
    reason: str | None
    gap: float | None
    tables: Tables
    summary: dict[str, float | None]
    # The people behind the summary, and behind the tables' figures that have no count of their own.
    people_known: int | None = None


@dataclass(frozen=True)
class Model:
    name: str
    description: str
    inputs: tuple[str, ...]  # tables
    outputs: tuple[str, ...]
    prepare: Callable[[Case], Any]  # gives a job: a frozen dataclass or parameters, free of person-level rows
    work: Callable[[Any], Outcome]  # depends on the job alone, so it can run anywhere and its result can be reused
    cases: Callable[[Case], Iterator[Case]] = each_scenario
    plot: tuple[str, ...] = ()  # columns of the first output, for the UI: across, up, and one line for each
    part_of: str | None = None  # the model whose settings it varies; only its failures are then listed in meta.models
    failed: Callable[[Case], Tables] = lambda case: {}  # the rows that stand for a case whose solve failed
