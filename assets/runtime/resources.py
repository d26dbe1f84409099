"""What assets are given: the planning folder, with its settings and warehouse."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any, ClassVar, Self, TypeVar

import dagster as dg
import pandas as pd
from duckdb import DuckDBPyConnection
from pydantic import PrivateAttr
from threadpoolctl import threadpool_limits

from assets.runtime.cluster import Cluster
from assets.runtime.cores import Cores, warm_up
from assets.runtime.freshness import name_of
from assets.runtime.live_runs import alive, close_dead_runs, delete_old_runs
from assets.runtime.reuse import Store
from assets.runtime.workers import Workers
from data.inputs.sources import Observed, observe
from data.settings import Settings, load_settings
from data.store import history
from data.store.folder import Project
from data.store.opening import open_warehouse
from data.store.turns import exclusive_run
from data.store.warehouse import is_current, load_table
from data.tables import TABLES

Value = TypeVar("Value")
BETWEEN_NOTICES = 5  # seconds
NOTICE = "cadre_notice"  # marks the log messages that the command line shows


class Workspace(dg.ConfigurableResource):
    """A planning folder. For the length of a run it holds the folder's lock, its settings and one open warehouse."""

    own_folder: ClassVar[Path]
    folder: str  # which a launch can set, and so must be checked
    _settings: Settings = PrivateAttr()
    _db: DuckDBPyConnection = PrivateAttr()
    _observed: Observed = PrivateAttr()
    _cores: Cores = PrivateAttr()
    _place: Cores | Cluster = PrivateAttr()
    _say: Callable[[str], None] = PrivateAttr()
    _memory: dict[str, Any] = PrivateAttr()
    _unbuilt: set[str] = PrivateAttr()

    @classmethod
    def of(cls, project: Project) -> "Workspace":
        """Dagster makes the resource afresh from each launch's configuration, so the class itself holds the folder."""

        class OwnWorkspace(Workspace):
            own_folder: ClassVar[Path] = project.folder

        return OwnWorkspace(folder=str(project.folder))

    @property
    def project(self) -> Project:
        return Project(self.own_folder)

    @property
    def settings(self) -> Settings:
        return self._settings

    @property
    def db(self) -> DuckDBPyConnection:
        return self._db

    @property
    def observed(self) -> Observed:
        """The state of the inputs when the run began."""
        return self._observed

    @property
    def cores(self) -> Cores:
        return self._cores

    @property
    def unbuilt(self) -> set[str]:
        """The assets that this run has yet to build."""
        return self._unbuilt

    def read(self, name: str) -> pd.DataFrame:
        if not is_current(self.db, name):
            raise dg.Failure(f"{name} has not been built yet. Materialise the assets upstream first.")
        return load_table(self.db, name)

    def workers(self, name: str) -> Workers:
        """Workers that keep their results under a name, and say how far they are when it takes a while."""
        last_notice = time.monotonic()

        def progress(done: int, total: int) -> None:
            nonlocal last_notice
            if time.monotonic() > last_notice + BETWEEN_NOTICES:
                last_notice = time.monotonic()
                self._say(f"Solved {done} of {total} for plans/{name}")

        return Workers(self._place, Store(self.project.private / "results" / name), progress)

    def once(self, name: str, compute: Callable[[], Value]) -> Value:
        """Compute something that several assets need, or return it if this run already has."""
        if name not in self._memory:
            self._memory[name] = compute()
        return self._memory[name]

    def forget(self, name: str) -> None:
        del self._memory[name]

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Self]:
        """Take the folder's lock and open everything that a run needs, and close it all again afterwards."""
        project = self.project
        if Path(self.folder) != project.folder:  # another folder's settings could publish what these withhold
            raise dg.Failure(f"This code location plans {project.folder} alone. Leave the folder out of the launch.")

        def say(message: str) -> None:
            if context.log:
                context.log.info(message, extra={NOTICE: True})

        self._say = say
        self._memory = {}
        with ExitStack() as stack:
            if context.run:
                stack.enter_context(alive(project, context.run.run_id))
            stack.enter_context(exclusive_run(project, say))
            stack.enter_context(threadpool_limits(1))  # the other cores are the workers'
            if context.instance:
                close_dead_runs(project, context.instance)
            self._settings = load_settings(project)
            logs_days = self._settings.retention.logs_days
            if context.instance and logs_days:
                delete_old_runs(project, context.instance, logs_days)
            self._observed = observe(project, self._settings)
            self._unbuilt = _selected_assets(context)
            self._open_workers(stack)
            self._db = stack.enter_context(closing(open_warehouse(project)))
            for path in history.earlier_files(project):  # refuse a newer format before any work is done
                with history.attached(self._db, path, project):
                    pass
            yield self

    def _open_workers(self, stack: ExitStack) -> None:
        compute = self._settings.compute
        self._cores = stack.enter_context(closing(Cores(compute)))
        if compute.scheduler:
            self._place = stack.enter_context(closing(Cluster(compute)))
        else:
            self._place = self._cores
        if any(name.startswith(("plans.", "backtest.")) for name in self._unbuilt):
            warm_up()


def _selected_assets(context: dg.InitResourceContext) -> set[str]:
    """The names of the assets that a run is to build. With no selection, that is all of them."""
    if context.run and context.run.asset_selection:
        return {name_of(key) for key in context.run.asset_selection}
    return {*TABLES, "private.people", "private.panel"}
