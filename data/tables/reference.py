"""The manual's table reference. Run `make docs` after changing a definition."""

from data.tables import HISTORY, PUBLISHED

SCHEMAS = ["hr", "estimates", "plans", "backtest", "meta"]


def reference() -> str:
    lines = [
        "# Published tables",
        "",
        "These are the tables of `output/plans.duckdb`. The same words stand in the file as DuckDB comments.",
        "This page is generated from `data/tables/` by `make docs`.",
    ]
    current = [table for table in PUBLISHED if table not in HISTORY.values()]
    for table in sorted(current, key=lambda table: SCHEMAS.index(table.name.split(".")[0])):
        lines += ["", f"## {table.name}", "", table.meaning, "", "| Column | Type | Meaning |", "|---|---|---|"]
        for column in table.columns:
            withheld = ". Withheld for small groups" if column.count_column else ""
            lines.append(f"| `{column.name}` | {column.type} | {column.meaning.replace('<', '&lt;')}{withheld} |")
    lines += [
        "",
        "## history",
        "",
        "Each of these has `run_id` and the columns of the table it keeps, for every run including the last.",
        "",
    ]
    lines += ["| Table | Keeps |", "|---|---|", *(f"| `{kept.name}` | `{name}` |" for name, kept in HISTORY.items())]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(reference(), end="")
