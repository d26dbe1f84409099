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

# A title's pay is shown only if at least this many of its people have pay.
LEAST_PAID = Settings.model_fields["min_group_size"].default
EVIDENCE_COLUMNS = ["people", "typical pay", "most come from", "most go to"]
COLUMNS = ["title", "family", "level", "grade", *EVIDENCE_COLUMNS]


def draft_titles(db: DuckDBPyConnection, shape: str, ladders: list[list[int]] | None = None) -> pd.DataFrame:
    """Return a row for each title in the table `typed`: the largest family first, and within it the largest title.

    Where the `ladders` are already settled, as lists of codes, each title is a grade of its own.
    """
    titles = _title_statistics(db, shape)
    positions = pd.Series(range(len(titles)), index=titles.code)
    moves = _move_matrix(db, positions)
    if ladders:
        _place_in_ladders(titles, ladders, positions)
    else:
        _infer_families_and_levels(titles, moves)
    _name_families(titles)

    titles["most come from"] = _chief_flows(titles.title, moves.T)
    titles["most go to"] = _chief_flows(titles.title, moves)
    titles["typical pay"] = titles.pay.where(titles.paid >= LEAST_PAID).map(_rounded_pay)
    titles = titles.sort_values(
        ["family_number", "people", "mean_people"], ascending=[True, False, False], kind="stable"
    )
    # A grade is named after its largest title.
    titles["grade"] = titles.groupby(["family_number", "level"]).title.transform("first")
    return _with_every_spelling(db, titles.astype({"level": int}))[COLUMNS]


def _place_in_ladders(titles: pd.DataFrame, ladders: list[list[int]], positions: pd.Series) -> None:
    """Add the columns `family_number` and `level`, with a family for each ladder and a level for each title."""
    largest_first = sorted(ladders, key=lambda codes: -titles.people[positions[codes]].sum())
    for number, codes in enumerate(largest_first):
        titles.loc[positions[codes], "family_number"] = number
        titles.loc[positions[codes], "level"] = range(1, len(codes) + 1)


def _infer_families_and_levels(titles: pd.DataFrame, moves: sparse.csr_array) -> None:
    """Add the columns `family_number` and `level`, going by the moves, the wording and the pay."""
    titles["family_number"] = group_titles(titles, moves)
    for _, members in titles.groupby("family_number"):
        positions = members.index.to_numpy()
        moves_within = moves[positions][:, positions].toarray()
        levels = levels_of(members.people.to_numpy(float), members.log_pay.to_numpy(), moves_within)
        titles.loc[members.index, "level"] = levels


def _name_families(titles: pd.DataFrame) -> None:
    """Add the column `family`. No family has the name of another, of a title or of the whole organisation."""
    taken = {ALL, *titles.title.str.casefold()}
    for _, members in titles.groupby("family_number"):
        name = family_name(members, taken)
        titles.loc[members.index, "family"] = name
        taken.add(name.casefold())


def _with_every_spelling(db: DuckDBPyConnection, titles: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each way that the export writes a title, so that the file can be joined to the export.

    Only the first row of each title has the evidence columns filled.
    """
    spellings = db.execute("SELECT code, text FROM grade_lookup ORDER BY rowid").df()
    rows = titles.merge(spellings, on="code").astype({"people": object})
    rows["title"] = rows.text
    rows.loc[rows.code.duplicated(), EVIDENCE_COLUMNS] = ""
    return rows


def write_titles(titles: pd.DataFrame, path: Path) -> None:
    """Write the draft as CSV, with the byte-order mark that tells Excel that it is UTF-8."""
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        csv.writer(file).writerows([COLUMNS, *titles.map(_safe_for_spreadsheets).to_numpy().tolist()])


def _safe_for_spreadsheets(value: object) -> object:
    """Wrap text that a spreadsheet would take for a formula, so that it is shown as text."""
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@")):
        escaped = value.replace('"', '""')
        return f'="{escaped}"'
    return value


def _title_statistics(db: DuckDBPyConnection, shape: str) -> pd.DataFrame:
    """Return a row for each title, with its `code` and these figures.

    `people` is its headcount today, of whom `paid` have pay, with the median `pay`. `mean_people` is its share of all the
    rows, scaled to the number of today's rows. `log_pay` is its median log pay against that of everyone at the same time,
    so that a title which has died out does not seem low.
    """
    if shape == "snapshots":
        is_last = "date = max(date) OVER ()"
        period = "date"
    else:
        is_last = "date IS NOT DISTINCT FROM max(date) OVER (PARTITION BY person)"
        period = "year(date)"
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


def _move_matrix(db: DuckDBPyConnection, positions: pd.Series) -> sparse.csr_array:
    """Return the people who have moved between two titles, as [from, to]. `positions` has each code's position."""
    moves = db.execute("""
        SELECT before, grade AS after, count(DISTINCT person) AS people FROM (
            SELECT person, grade, lag(grade) OVER (PARTITION BY person ORDER BY date, hired, grade) AS before
            FROM typed WHERE problem IS NULL AND grade IS NOT NULL)
        WHERE before <> grade GROUP BY ALL ORDER BY ALL
    """).df()
    coordinates = (positions[moves.before], positions[moves.after])
    return sparse.csr_array((moves.people, coordinates), shape=(len(positions), len(positions)), dtype=float)


def _chief_flows(titles: pd.Series, moves: sparse.sparray) -> list[str]:
    """Describe the largest flow in each row of `moves[title, other]` by the other title and the number, as "Nurse (12)"."""
    others = np.ravel(moves.argmax(axis=1))
    counts = np.ravel(moves.max(axis=1).toarray())
    return [f"{titles[other]} ({count:.0f})" if count else "" for other, count in zip(others, counts, strict=True)]


def _rounded_pay(pay: float) -> str:
    """Return pay to two significant figures, which are enough to judge a level by and give away nobody's own."""
    if np.isnan(pay):
        return ""
    return np.format_float_positional(float(f"{pay:.2g}"), trim="-")
