"""Every table's definition, by name."""

from data.tables import capability, estimates, grades, meta, records, staffing
from data.tables.schema import Table

FORMAT_VERSION = 1
TABLES: dict[str, Table] = {
    table.name: table for group in (records, estimates, grades, staffing, capability, meta) for table in group.TABLES
}
PUBLISHED = [table for table in TABLES.values() if table.published]
