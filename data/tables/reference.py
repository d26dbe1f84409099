"""The manual's table reference. Run `make docs` after changing a definition."""

from data.tables import HISTORY, PUBLISHED
from data.tables.schema import Table

SCHEMA_ORDER = ["hr", "estimates", "plans", "backtest", "meta"]


def reference() -> str:
    """The text of docs/tables.md."""
    lines = [
        "# Published tables",
        "",
        "These are the tables of `output/plans.duckdb`. The same words stand in the file as DuckDB comments.",
        "This page is generated from `data/tables/` by `make docs`.",
    ]
    current = [table for table in PUBLISHED if table not in HISTORY.values()]
    for table in sorted(current, key=lambda table: SCHEMA_ORDER.index(table.name.split(".")[0])):
        lines += _table_section(table)
    lines += _history_section()
    return "\n".join(lines) + "\n"


def _table_section(table: Table) -> list[str]:
    lines = ["", f"## {table.name}", "", table.meaning, "", "| Column | Type | Meaning |", "|---|---|---|"]
    for column in table.columns:
        meaning = column.meaning.replace("<", "&lt;")
        if column.count_column:
            meaning += ". Withheld for small groups"
        lines.append(f"| `{column.name}` | {column.type} | {meaning} |")
    return lines


def _history_section() -> list[str]:
    lines = [
        "",
        "## history",
        "",
        "Each of these has `run_id` and the columns of the table it keeps, for every run including the last.",
        "",
        "| Table | Keeps |",
        "|---|---|",
    ]
    for current_name, history_table in HISTORY.items():
        lines.append(f"| `{history_table.name}` | `{current_name}` |")
    return lines


if __name__ == "__main__":
    print(reference(), end="")
