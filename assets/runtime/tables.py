"""Assets that build tables of the warehouse.

This takes the place of an I/O manager, which stores one output at a time. An asset's tables and their version must be
stored in one transaction, or a crash could leave tables that pass for fresh.
"""

import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeAlias

import dagster as dg
import pandas as pd

from assets.runtime.code_versions import code_version
from assets.runtime.freshness import data_version, key_of, name_of
from assets.runtime.previews import Plot, preview
from assets.runtime.resources import Workspace
from data.inputs.reading.columns import files_read
from data.inputs.sources import require_unchanged
from data.settings import ALL, Settings
from data.store.versions import forget_versions, record_version, recorded_versions
from data.store.warehouse import Tables, transaction, write_tables
from data.tables import TABLES
from data.tables.schema import FAMILY_COLUMNS


@dataclass(frozen=True)
class Built:
    """What an asset gives where it has more to say than its tables."""

    tables: Tables = field(default_factory=dict)
    metadata: dict[str, Any] = field(default_factory=dict)
    complete: bool = True


Result: TypeAlias = pd.DataFrame | Tables | Built
Build = Callable[..., Result | Callable[[], Result]]


@dataclass(frozen=True)
class Builder:
    """How some tables are built, apart from how Dagster runs it."""

    writes: tuple[str, ...]
    reads: Mapping[str, str]
    after: Sequence[str]
    function: Build
    early: bool

    @property
    def parents(self) -> list[str]:
        return [*self.reads.values(), *self.after]

    @property
    def owner(self) -> str:
        return self.writes[0].split(".")[-1]

    def start(self, workspace: Any) -> Any:
        """Call the function, unless this run already has. An early one returns what waits for its tables."""

        def call() -> Any:
            arguments = {parameter: workspace.read(name) for parameter, name in self.reads.items()}
            return self.function(workspace=workspace, **arguments)

        return workspace.once(f"started {self.writes[0]}", call)

    def build(self, workspace: Any) -> Built:
        """The finished tables, in whichever form the function gave them."""
        result = self.start(workspace)
        workspace.forget(f"started {self.writes[0]}")
        if self.early:
            result = result()
        if isinstance(result, pd.DataFrame):
            result = {self.writes[0]: result}
        if not isinstance(result, Built):
            result = Built(result)
        tables = {name: with_families(name, rows, workspace.settings) for name, rows in result.tables.items()}
        return replace(result, tables=tables)


def with_families(name: str, rows: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """A table's rows with the job family beside each grade. A total over grades has the family `all`."""
    family_of = {ALL: ALL} | settings.family_of
    texts = {column.name for column in TABLES[name].columns if column.type == "VARCHAR"}
    families = {
        family: rows[grade].map(family_of)
        for grade, family in FAMILY_COLUMNS.items()
        if grade in rows and {grade, family} <= texts
    }
    return rows.assign(**families)


BUILDERS: dict[str, Builder] = {}  # by table


def table_asset(
    *writes: str,
    group: str,
    reads: Mapping[str, str] | None = None,
    after: Sequence[str] = (),
    plot: Plot | None = None,
    early: bool = False,
) -> Callable[[Build], dg.AssetsDefinition]:
    """Make an asset of each table in `writes`, all built by one function.

    The function is given the workspace, and the table that `reads` names for each other parameter. `after` names the
    sources and tables that it takes from the workspace itself. Rows for a shared table, such as `meta.data_issues`, are
    stored under the name of the first table.

    An `early` function hands its work to the workers and returns what waits for the tables. It is called as soon as its
    parents are built, so that the workers are busy while the run does other steps.
    """

    def define(build: Build) -> dg.AssetsDefinition:
        builder = Builder(writes, reads or {}, after, build, early)
        BUILDERS.update(dict.fromkeys(writes, builder))
        specs = [
            dg.AssetSpec(
                key_of(name),
                deps=[key_of(parent) for parent in builder.parents],
                description=inspect.getdoc(build) if name == writes[0] else TABLES[name].meaning,
                group_name=group,
                code_version=code_version(),
                kinds={"duckdb"},
            )
            for name in writes
        ]

        # A step that would only wait for the workers comes after those that have work of their own.
        priority = -1 if early else 0

        # Any one table can be asked for alone. The others are stored with it, so that they never disagree.
        @dg.multi_asset(
            name=writes[0].replace(".", "__"), specs=specs, can_subset=True, op_tags={"dagster/priority": priority}
        )
        def asset(context: dg.AssetExecutionContext, workspace: Workspace) -> Iterator[dg.MaterializeResult]:
            db = workspace.db
            version = data_version(specs[0], recorded_versions(db) | workspace.observed.versions)
            forget_versions(db, writes)
            built = _from_steady_inputs(builder, workspace)
            with transaction(db):
                write_tables(db, built.tables, builder.owner)
                record_version(db, writes, version, complete=built.complete)
            workspace.unbuilt.difference_update(writes)
            _start_what_is_ready(workspace)
            for name in sorted(map(name_of, context.selected_asset_keys)):
                if name == writes[0]:
                    metadata = preview(workspace, name, plot) | built.metadata
                else:
                    metadata = preview(workspace, name, None)
                yield dg.MaterializeResult(
                    asset_key=key_of(name), metadata=metadata, data_version=dg.DataVersion(version)
                )

        return asset

    return define


def _from_steady_inputs(builder: Builder, workspace: Workspace) -> Built:
    """Build the tables. If an input changed meanwhile, that is the error, whatever else reading it led to."""
    try:
        return builder.build(workspace)
    finally:
        sections = [parent.removeprefix("inputs.") for parent in builder.parents if parent.startswith("inputs.")]
        for section in sections:
            read = files_read(workspace.db, section)
            require_unchanged(workspace.project, workspace.settings, workspace.observed, section, read)


def _start_what_is_ready(workspace: Workspace) -> None:
    """Start every early builder whose parents have all been built."""
    unbuilt = workspace.unbuilt & BUILDERS.keys()
    for name, builder in BUILDERS.items():
        if builder.early and name in unbuilt and unbuilt.isdisjoint(builder.parents):
            workspace.once(f"tried {builder.writes[0]}", partial(_try, builder, workspace))


def _try(builder: Builder, workspace: Workspace) -> None:
    with suppress(Exception):  # its own step will try again, and is the place for the error
        builder.start(workspace)
