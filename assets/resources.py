"""What assets are given: the planning folder with its warehouse, and the I/O manager that stores their tables."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, Self, TypeAlias

import dagster as dg
import pandas as pd
from dagster_duckdb import DuckDBResource
from duckdb import DuckDBPyConnection
from filelock import FileLock
from pydantic import PrivateAttr

from data.project import Project
from data.settings import Settings, load_settings
from data.tables import TABLES
from data.warehouse import is_current, load_table, prepare, write_tables

Tables: TypeAlias = dict[str, pd.DataFrame]
PREVIEW_ROWS = 10


class Workspace(dg.ConfigurableResource):
    """A planning folder. For the length of a run it holds the folder's lock, its settings and one open warehouse."""

    folder: str
    _settings: Settings = PrivateAttr()
    _db: DuckDBPyConnection = PrivateAttr()

    @property
    def project(self) -> Project:
        return Project(Path(self.folder))

    @property
    def settings(self) -> Settings:
        return self._settings

    @property
    def db(self) -> DuckDBPyConnection:
        return self._db

    def read(self, name: str) -> pd.DataFrame:
        if not is_current(self.db, name):
            raise dg.Failure(f"{name} has not been built yet. Materialise the assets upstream first.")
        return load_table(self.db, name)

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Self]:
        self._settings = load_settings(self.project)
        warehouse = DuckDBResource(database=str(self.project.warehouse))
        with FileLock(self.project.private / "run.lock"), warehouse.get_connection() as db, closing(db):
            self._db = db
            prepare(db, self.project)
            yield self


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
            context.add_output_metadata(_describe(own, frames[own]))

    def load_input(self, context: dg.InputContext) -> pd.DataFrame:
        return self.workspace.read(".".join(context.asset_key.path))


@dg.io_manager(required_resource_keys={"workspace"})
def table_store(context: dg.InitResourceContext) -> TableStore:
    """Built from the run's own workspace; a nested resource would be started again, and wait for its own lock."""
    return TableStore(context.resources.workspace)


def table(name: str) -> dg.AssetIn:
    """An input that is a table."""
    return dg.AssetIn(name.split("."))


def _describe(name: str, frame: pd.DataFrame) -> dict[str, Any]:
    columns = [dg.TableColumn(column.name, column.type, column.meaning) for column in TABLES[name].columns]
    described = {
        "dagster/row_count": len(frame),
        "dagster/table_name": name,
        "dagster/column_schema": dg.TableSchema(columns),
    }
    if TABLES[name].published and len(frame):
        # A table, not Markdown, so that users' text stays text.
        rows = frame.head(PREVIEW_ROWS).map(lambda value: f"{value:.6g}" if isinstance(value, float) else str(value))
        described["preview"] = dg.MetadataValue.table([dg.TableRecord(row) for row in rows.to_dict("records")])
    return described
