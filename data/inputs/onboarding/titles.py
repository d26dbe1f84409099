"""Drafting `titles.csv` from an export's job titles, its moves between them and its pay."""

import csv
from pathlib import Path

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection
from scipy import sparse

from data.inputs.onboarding.grouping import family_name, group_titles
from data.inputs.onboarding.levels import levels_of
from data.settings import ALL, Settings

LEAST_PAID = Settings.model_fields["min_group_size"].default  # people, for a title's pay to be shown
COLUMNS = ["title", "family", "level", "grade", "people", "typical pay", "most come from", "most go to"]


def draft_titles(db: DuckDBPyConnection, shape: str, ladders: list[list[int]] | None = None) -> pd.DataFrame:
    """From the table `typed`, a row for each title: the largest family first, and within it the largest title.

    Where the `ladders` are already known, as lists of codes, each title is a grade of its own.
    """
    titles, moves = _titles(db, shape), _moves(db)
    place = pd.Series(range(len(titles)), titles.code)
    matrix = sparse.csr_array((moves.people, (place[moves.before], place[moves.after])), (len(titles),) * 2, float)
    if ladders:
        by_size = sorted(ladders, key=lambda codes: -titles.people[place[codes]].sum())
        for number, codes in enumerate(by_size):
            titles.loc[place[codes], "number"], titles.loc[place[codes], "level"] = number, range(1, len(codes) + 1)
    else:
        titles["number"] = group_titles(titles, matrix)
    taken = {ALL, *titles.title.str.casefold()}
    for _, members in titles.groupby("number"):
        if not ladders:
            own = matrix[members.index.to_numpy()][:, members.index.to_numpy()].toarray()
            titles.loc[members.index, "level"] = levels_of(
                members.people.to_numpy(float), members.log_pay.to_numpy(), own
            )
        titles.loc[members.index, "family"] = name = family_name(members, taken)
        taken.add(name.casefold())
    titles["most come from"], titles["most go to"] = (_chief_flows(titles.title, each) for each in (matrix.T, matrix))
    titles["typical pay"] = titles.pay.where(titles.paid >= LEAST_PAID).map(_roughly)
    titles = titles.sort_values(["number", "people", "mean_people"], ascending=[True, False, False], kind="stable")
    titles["grade"] = titles.groupby(["number", "level"]).title.transform("first")
    return _with_every_spelling(db, titles.astype({"level": int}))[COLUMNS]


def _with_every_spelling(db: DuckDBPyConnection, titles: pd.DataFrame) -> pd.DataFrame:
    """A row for each way that the export writes a title, so that the two can be joined. The evidence stands in the first."""
    spellings = db.execute("SELECT code, text FROM grade_lookup ORDER BY rowid").df()
    rows = titles.merge(spellings, on="code").assign(title=lambda each: each.text).astype({"people": object})
    rows.loc[rows.code.duplicated(), COLUMNS[4:]] = ""
    return rows


def write_titles(titles: pd.DataFrame, path: Path) -> None:
    """With the mark that tells Excel that it is UTF-8. Text that a spreadsheet would take for a formula is kept as text."""

    def as_text(value: object) -> object:
        is_risky = isinstance(value, str) and value.startswith(("=", "+", "-", "@"))
        return f'="{str(value).replace(chr(34), chr(34) * 2)}"' if is_risky else value

    with path.open("w", newline="", encoding="utf-8-sig") as file:
        csv.writer(file).writerows([COLUMNS, *titles.map(as_text).to_numpy().tolist()])


def _titles(db: DuckDBPyConnection, shape: str) -> pd.DataFrame:
    """Pay is measured against that of everyone on the same date, so that a title which has died out does not seem low."""
    if shape == "snapshots":
        is_last, period = "date = max(date) OVER ()", "date"
    else:
        is_last, period = "date IS NOT DISTINCT FROM max(date) OVER (PARTITION BY person)", "year(date)"
    return db.execute(f"""
        WITH rows AS (
            SELECT person, grade, date, IF(salary > 0, salary, NULL) AS pay, {is_last} AND "left" IS NULL AS today,
                ln(pay) - avg(ln(pay)) OVER (PARTITION BY {period}) AS log_pay
            FROM typed WHERE problem IS NULL
        )
        SELECT code, label AS title, count(DISTINCT person) FILTER (today) AS people,
            count(*) / (SELECT count(*) / greatest(count(*) FILTER (today), 1) FROM rows) AS mean_people,
            round(median(log_pay), 6) AS log_pay, median(pay) FILTER (today) AS pay,
            count(DISTINCT person) FILTER (today AND pay IS NOT NULL) AS paid
        FROM rows JOIN grade_labels ON code = grade GROUP BY code, label, key ORDER BY key
    """).df()


def _moves(db: DuckDBPyConnection) -> pd.DataFrame:
    return db.execute("""
        SELECT before, grade AS after, count(DISTINCT person) AS people FROM (
            SELECT person, grade, lag(grade) OVER (PARTITION BY person ORDER BY date, hired, grade) AS before
            FROM typed WHERE problem IS NULL AND grade IS NOT NULL)
        WHERE before <> grade GROUP BY ALL ORDER BY ALL
    """).df()


def _chief_flows(titles: pd.Series, moves: sparse.sparray) -> list[str]:
    """For each row of `moves[title, other]`, the title at the other end of most of them, and their number."""
    others, counts = np.ravel(moves.argmax(axis=1)), np.ravel(moves.max(axis=1).toarray())
    return [f"{titles[other]} ({count:.0f})" if count else "" for other, count in zip(others, counts, strict=True)]


def _roughly(pay: float) -> str:
    """Two figures are enough to judge a level by, and give away nobody's own."""
    return "" if np.isnan(pay) else np.format_float_positional(float(f"{pay:.2g}"), trim="-")
