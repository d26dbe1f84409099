"""A planning folder's tables and plans, built in this process and in memory, without the cost of Dagster's event log."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd
from threadpoolctl import threadpool_limits

from assets.graph import TABLE_ASSETS
from assets.plans.case import Case, base_case
from assets.plans.model import Model
from assets.runtime.attempts import Done, Work
from assets.runtime.tables import BUILDERS
from data.settings import load_settings
from data.store.folder import Project
from data.store.warehouse import create_table, load_table, prepare, write_tables

assert TABLE_ASSETS  # importing them fills BUILDERS


class Direct:
    """Stands in for the workspace and its workers, and builds each table when it is first read."""

    def __init__(self, folder: Path) -> None:
        self.project = Project(folder)
        self.db = duckdb.connect()
        prepare(self.db, self.project)
        self.settings = load_settings(self.project)
        self.cores = self  # it does the workers' jobs itself, on one core
        self.count = 1
        self._memory: dict[str, Any] = {}

    def read(self, name: str) -> pd.DataFrame:
        self.build(name)
        return load_table(self.db, name)

    def without_rows(self, name: str) -> pd.DataFrame:
        create_table(self.db, name)
        return load_table(self.db, name)

    def once(self, name: str, compute: Callable[[], Any]) -> Any:
        if name not in self._memory:
            self._memory[name] = compute()
        return self._memory[name]

    def workers(self, name: str) -> "Direct":
        return self

    def forget(self, name: str) -> None:
        del self._memory[name]

    def start(self, work: Work, jobs: Iterable[Any]) -> Callable[[], list[Done]]:
        return lambda: [Done(work(job), 0) for job in jobs]

    def call(self, function: Callable[..., Any], *arguments: Any) -> Callable[[], Any]:
        return threadpool_limits.wrap(limits=1)(partial(function, *arguments))

    def case(self, model: Model) -> Case:
        return base_case(self.settings, {name: self.read(name) for name in model.inputs})

    def build(self, name: str) -> None:
        if (builder := BUILDERS.get(name)) and builder.writes[0] not in self._memory:
            for parent in builder.parents:
                self.build(parent)
            self._memory[builder.writes[0]] = True
            write_tables(self.db, builder.build(self).tables, builder.owner)
