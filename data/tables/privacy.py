"""The one rule for what leaves the warehouse, whether for the published files or for a preview in the UI.

A figure of pay or output is withheld unless its row says that it rests on enough distinct people with a known value, or on
nobody's record at all. A row that does not say is withheld too.
"""

from data.tables.schema import Column, Table


def publishable(table: Table, least: int, source: str | None = None) -> str:
    """A query for a table's rows as they may be shown."""
    shown = [_publishable_column(table, column, least) for column in table.columns]
    return f"SELECT {', '.join(shown)} FROM {source or table.name} ORDER BY rowid"


def _publishable_column(table: Table, column: Column, least: int) -> str:
    if not column.count_column:
        return f'"{column.name}"'
    may_be_shown = f'("{column.count_column}" = 0 OR "{column.count_column}" >= {least})'
    if table.members:
        may_be_shown += f' AND "{table.members}" >= {least}'
    return f'IF({may_be_shown}, "{column.name}", NULL) AS "{column.name}"'
