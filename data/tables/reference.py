"""The manual's table reference. Run `make docs` after changing a definition."""

from data.tables import PUBLISHED


def reference() -> str:
    lines = [
        "# Published tables",
        "",
        "These are the tables of `output/plans.duckdb`. The same words stand in the file as DuckDB comments.",
        "This page is generated from `data/tables/` by `make docs`.",
    ]
    for table in sorted(PUBLISHED, key=lambda table: ["hr", "es", "pl", "ba", "hi", "me"].index(table.name[:2])):
        lines += ["", f"## {table.name}", "", table.meaning, "", "| Column | Type | Meaning |", "|---|---|---|"]
        lines += [f"| `{c.name}` | {c.type} | {c.meaning.replace('<', '&lt;')} |" for c in table.columns]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(reference(), end="")
