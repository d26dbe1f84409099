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

FORMAT_VERSION = 3


def _kept(current: Table) -> Table:
    run = text("run_id", "The run that published these rows; see meta.runs")
    return table(
        f"history.{current.name.split('.')[1]}",
        f"{current.name} as every run published it, this one included.",
        run,
        *current.columns,
    )


_DEFINED = [
    each
    for group in (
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
    for each in group.TABLES
]
# By the name of the table that each one keeps.
HISTORY = {
    each.name: _kept(each) for each in _DEFINED if each.name.startswith(("plans.", "meta.models", "meta.parameters"))
}
TABLES = {each.name: each for each in (*_DEFINED, *HISTORY.values())}
PUBLISHED = [each for each in TABLES.values() if each.published]
