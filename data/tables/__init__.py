"""Every table's definition, by name."""

from data.tables import (
    bench,
    demand,
    estimates,
    exits,
    frontline,
    grades,
    hiring,
    meta,
    money,
    own_figures,
    records,
    technology,
    together,
    track_record,
    valuation,
)
from data.tables.schema import Table, table, text

FORMAT_VERSION = 3  # the version of the layout of the warehouse and the published database

_MODULES = (
    records,
    estimates,
    exits,
    frontline,
    demand,
    grades,
    hiring,
    valuation,
    bench,
    technology,
    together,
    money,
    own_figures,
    track_record,
    meta,
)
# The history keeps every run's rows of the tables whose names start with one of these.
_KEPT_IN_HISTORY = ("plans.", "meta.models", "meta.parameters")


def _history_table(current: Table) -> Table:
    """The definition of the table that keeps every run's rows of another, such as history.grades for plans.grades."""
    run_id = text("run_id", "The run that published these rows; see meta.runs")
    return table(
        f"history.{current.name.split('.')[1]}",
        f"{current.name} as every run published it, this one included.",
        run_id,
        *current.columns,
    )


_CURRENT = [definition for module in _MODULES for definition in module.TABLES]
# The history's tables, each under the name of the table that it keeps.
HISTORY = {current.name: _history_table(current) for current in _CURRENT if current.name.startswith(_KEPT_IN_HISTORY)}
TABLES = {definition.name: definition for definition in (*_CURRENT, *HISTORY.values())}
PUBLISHED = [definition for definition in TABLES.values() if definition.published]
