"""The one rule for what leaves the warehouse, whether for the published files or for a preview in the UI.

A figure of pay or output is withheld unless its row says that it rests on enough distinct people with a known value, or on
nobody's record at all. A row that does not say is withheld too.
"""

from data.tables.schema import Table


def publishable(table: Table, least: int, source: str | None = None) -> str:
    """A query for a table's rows as they may be shown."""
    crowd = f' AND "{table.members}" >= {least}' if table.members else ""
    shown = [
        f'IF(("{column.known}" = 0 OR "{column.known}" >= {least}){crowd}, "{column.name}", NULL) AS "{column.name}"'
        if column.known
        else f'"{column.name}"'
        for column in table.columns
    ]
    return f"SELECT {', '.join(shown)} FROM {source or table.name} ORDER BY rowid"
