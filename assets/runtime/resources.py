"""What assets are given: the planning folder with its warehouse, and the I/O manager that stores their tables."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any, Self, TypeVar

import dagster as dg
import duckdb
import pandas as pd
from dagster_duckdb import DuckDBResource
from duckdb import DuckDBPyConnection
from filelock import FileLock, Timeout
from pydantic import PrivateAttr

from assets.runtime.reuse import Store
from assets.runtime.workers import warm_up
from data.errors import InputError
from data.settings import Settings, load_settings
from data.store import history
from data.store.folder import Project
from data.store.publishing import input_stamp
from data.store.warehouse import Tables, is_current, load_table, prepare, publishable, write_tables
from data.tables import FORMAT_VERSION, TABLES

Value = TypeVar("Value")
PREVIEW_ROWS = 10
NOTICE = "cadre_notice"  # marks the log messages that the command line shows


class Workspace(dg.ConfigurableResource):
    """A planning folder. For the length of a run it holds the folder's lock, its settings and one open warehouse."""

    folder: str
    _settings: Settings = PrivateAttr()
    _db: DuckDBPyConnection = PrivateAttr()
    _stamp: str = PrivateAttr()
    _memory: dict[str, Any] = PrivateAttr()

    @property
    def project(self) -> Project:
        return Project(Path(self.folder))

    @property
    def settings(self) -> Settings:
        return self._settings

    @property
    def db(self) -> DuckDBPyConnection:
        return self._db

    @property
    def stamp(self) -> str:
        """The state of the inputs when the run began."""
        return self._stamp

    def read(self, name: str) -> pd.DataFrame:
        if not is_current(self.db, name):
            raise dg.Failure(f"{name} has not been built yet. Materialise the assets upstream first.")
        return load_table(self.db, name)

    def store(self, name: str) -> Store:
        return Store(self.project.private / "results" / name)

    def once(self, name: str, compute: Callable[[], Value]) -> Value:
        """Something that several assets of one run need."""
        if name not in self._memory:
            self._memory[name] = compute()
        return self._memory[name]

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Self]:
        with _turn(self.project, context), ExitStack() as stack:
            self._settings, self._memory = load_settings(self.project), {}
            self._stamp = input_stamp(self.project, self._settings)
            if not (self._settings.compute.scheduler or self.project.has_published(self._stamp)):
                warm_up()
            self._db = _open_warehouse(self.project, stack)
            for path in history.earlier_files(self.project):  # refuse a newer format before any work is done
                with history.attached(self._db, path, self.project):
                    pass
            yield self


@contextmanager
def _turn(project: Project, context: dg.InitResourceContext) -> Iterator[None]:
    """Wait for any other run, then clear up after one that was killed. The system frees the lock of a dead process."""
    lock, holder = FileLock(project.run_lock), project.private / "last-run"
    try:
        lock.acquire(timeout=0)
    except Timeout:
        if context.log:
            context.log.warning("Another run of this folder is in progress. Waiting for it.", extra={NOTICE: True})
        lock.acquire()
    try:
        shutil.rmtree(project.scratch, ignore_errors=True)
        if context.instance and context.run:
            before = context.instance.get_run_by_id(holder.read_text()) if holder.exists() else None
            if before and not before.is_finished and before.run_id != context.run.run_id:
                context.instance.report_run_failed(before, "This run was interrupted.")
            holder.write_text(context.run.run_id)
        yield
    finally:
        with suppress(OSError):
            holder.unlink()
        lock.release()


def _open_warehouse(project: Project, stack: ExitStack) -> DuckDBPyConnection:
    """Everything in the warehouse is rebuilt from the inputs, so one that a crash has damaged is simply replaced."""
    try:
        duckdb.connect(project.warehouse).close()
    except duckdb.Error as error:
        if "lock" in str(error) or "newer version" in str(error):
            raise InputError(f"{project.warehouse}: cannot be opened. Close it in other programs.\n{error}") from None
        for path in project.private.glob(f"{project.warehouse.name}*"):
            path.unlink()
    db = stack.enter_context(
        closing(stack.enter_context(DuckDBResource(database=str(project.warehouse)).get_connection()))
    )
    db.execute(f"CREATE TABLE IF NOT EXISTS format AS SELECT {FORMAT_VERSION} AS version")
    history.require_known_format(db.execute("SELECT max(version) FROM format").fetchall()[0][0], project.warehouse)
    prepare(db, project)
    return db


class TableStore(dg.IOManager):
    """Stores an asset's frame as the table its key names, or each frame of a mapping as the table its name gives."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace

    def handle_output(self, context: dg.OutputContext, obj: Any) -> None:
        if obj is None:
            return
        own = ".".join(context.asset_key.path)
        frames: Tables = obj if isinstance(obj, dict) else {own: obj}
        write_tables(self.workspace.db, frames, owner=context.asset_key.path[-1])
        if own in frames:
            context.add_output_metadata(self._describe(own, len(frames[own])))

    def load_input(self, context: dg.InputContext) -> pd.DataFrame:
        return self.workspace.read(".".join(context.asset_key.path))

    def _describe(self, name: str, count: int) -> dict[str, Any]:
        defined = TABLES[name]
        columns = [dg.TableColumn(column.name, column.type, column.meaning) for column in defined.columns]
        described = {
            "dagster/row_count": count,
            "dagster/table_name": name,
            "dagster/column_schema": dg.TableSchema(columns),
        }
        if defined.published and count:
            # The UI has no login, so a preview withholds what the published files do. It is a table and not Markdown, so
            # that users' text stays text.
            first = f"{publishable(defined, self.workspace.settings.min_group_size)} LIMIT {PREVIEW_ROWS}"
            rows = [
                [f"{value:.6g}" if isinstance(value, float) else str(value) for value in row]
                for row in self.workspace.db.execute(first).fetchall()
            ]
            described["preview"] = dg.MetadataValue.table(
                [dg.TableRecord(dict(zip(defined.column_names, row, strict=True))) for row in rows]
            )
        return described


@dg.io_manager(required_resource_keys={"workspace"})
def table_store(context: dg.InitResourceContext) -> TableStore:
    """Built from the run's own workspace; a nested resource would be started again, and wait for its own lock."""
    return TableStore(context.resources.workspace)


def table(name: str) -> dg.AssetIn:
    """An input that is a table."""
    return dg.AssetIn(name.split("."))
