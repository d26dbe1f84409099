"""The chapter "Assumptions": how each model's solve ended, each assumption with its source, and the data issues."""

import math

import pandas as pd

from assets.report.blocks import Block, Fold, Heading, Text, grid
from assets.report.row_account import row_account
from assets.report.source import Source
from data import words

SOURCE_LABELS = {
    "estimated": "Your records",
    "pooled": "Your records, pooled",
    "setting": "Your settings",
    "default": "Cadre's default",
}
STATUS_SENTENCES = {"optimal": "Solved.", "feasible": "Solved, but not proven best."}
MAX_ISSUES = 20
NEGLIGIBLE_GAP = 5e-5  # a smaller optimality gap would be shown as 0.00%


def assumptions(source: Source, topics: dict[str, str]) -> list[Block]:
    """The chapter's blocks. `topics` gives the report's title for each model."""
    outcomes = [{"Plan": topic, "Outcome": _solve_outcome(source.state(model))} for model, topic in topics.items()]
    blocks: list[Block] = [grid(outcomes, labels=2)]
    for model, parameters in source["meta.parameters"].groupby("model", sort=False):
        blocks.append(_parameters_fold(topics[model], parameters))
    blocks += row_account(source)
    blocks += [Heading("Data issues"), _issues_table(source.tables["meta.data_issues"])]
    return blocks


def _solve_outcome(state: pd.Series) -> str:
    """Sentences for a model's row of `meta.models`: its status, its optimality gap and its reason."""
    sentences = [STATUS_SENTENCES.get(state.status, f"{words.capital(state.status)}.")]
    if state.get("gap", 0) > NEGLIGIBLE_GAP:
        sentences.append(f"Within {words.percent(state.gap, 2)} of the best possible.")
    if state.reason:
        sentences.append(state.reason)
    return " ".join(sentences)


def _parameters_fold(topic: str, parameters: pd.DataFrame) -> Fold:
    rows = [
        {"Assumption": words.capital(row.name), "Source": SOURCE_LABELS[row.source], "Value": _format_value(row.value)}
        for row in parameters.itertuples()
    ]
    defaults = (parameters.source == "default").sum()
    title = f"{topic}: {len(parameters)} assumptions, {defaults or 'none'} left at a default"
    return Fold(title, [grid(rows, labels=2)])


def _format_value(text: str | None) -> str:
    """A parameter's value as it is stored, with thousands separators if it is a whole number."""
    if text is None:
        return "withheld"
    if text.isdecimal() and not text.startswith("0"):
        return f"{int(text):,}"
    return text


def _issues_table(issues: pd.DataFrame) -> Block:
    """One row for each kind of issue in each file, the most frequent first."""
    if issues.empty:
        return Text("Every row was read; nothing was set aside.")
    kinds = issues.groupby(["file", "action", "reason"], as_index=False, dropna=False).row.agg(["count", "min"])
    most_frequent = kinds.sort_values("count", ascending=False, kind="stable").head(MAX_ISSUES)
    rows = [
        {
            "File": kind["file"],
            "What": words.capital(kind["action"]),
            "Why": kind["reason"],
            "Rows": words.count(kind["count"] or math.nan),  # an issue with a whole file has no rows to count
            "First row": words.count(kind["min"]),
        }
        for kind in most_frequent.to_dict("records")
    ]
    return grid(rows, "The table meta.data_issues lists every row that was set aside.", labels=3)
