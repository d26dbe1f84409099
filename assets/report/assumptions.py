"""Each assumption with its source, how each model fared, and what was set aside."""

import pandas as pd

from assets.report.blocks import Block, Fold, Heading, Text, grid
from assets.report.row_account import row_account
from assets.report.source import Source
from data import words

SOURCES = {
    "estimated": "Your records",
    "pooled": "Your records, pooled",
    "setting": "Your settings",
    "default": "Cadre's default",
}
MOST_ISSUES = 20


def assumptions(source: Source, topics: dict[str, str]) -> list[Block]:
    states = {topic: source.state(model) for model, topic in topics.items()}
    blocks: list[Block] = [
        grid(({"Plan": topic, "Outcome": _outcome(state)} for topic, state in states.items()), labels=2)
    ]
    for model, rows in source["meta.parameters"].groupby("model", sort=False):
        listed = (
            {"Assumption": words.capital(row.name), "Source": SOURCES[row.source], "Value": _value(row.value)}
            for row in rows.itertuples()
        )
        defaults = (rows.source == "default").sum()
        title = f"{topics[model]}: {len(rows)} assumptions, {defaults or 'none'} left at a default"
        blocks.append(Fold(title, [grid(listed, labels=2)]))
    return [*blocks, *row_account(source), Heading("Data issues"), _issues(source.tables["meta.data_issues"])]


def _outcome(state: pd.Series) -> str:
    said = {"optimal": "Solved.", "feasible": "Solved, but not proven best."}.get(
        state.status, f"{words.capital(state.status)}."
    )
    gap = f"Within {words.percent(state.gap, 2)} of the best possible." if state.get("gap", 0) > 5e-5 else None
    return " ".join(filter(None, [said, gap, state.reason]))


def _value(text: str | None) -> str:
    return "withheld" if text is None else f"{int(text):,}" if text.isdecimal() and not text.startswith("0") else text


def _issues(issues: pd.DataFrame) -> Block:
    if issues.empty:
        return Text("Every row was read; nothing was set aside.")
    groups = issues.groupby(["file", "action", "reason"], as_index=False, dropna=False).row.agg(["count", "min"])
    rows = (
        {"File": row["file"], "What": words.capital(row["action"]), "Why": row["reason"]}
        | {"Rows": words.count(row["count"] or float("nan")), "First row": words.count(row["min"])}
        for row in groups.sort_values("count", ascending=False, kind="stable").head(MOST_ISSUES).to_dict("records")
    )
    return grid(rows, "The table meta.data_issues lists every row that was set aside.", labels=3)
