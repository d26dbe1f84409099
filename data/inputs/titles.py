"""Reading `titles.csv`, which puts each job title in a family, at a level and in a grade."""

from functools import lru_cache
from pathlib import Path

import duckdb
import pandas as pd

from data import limits
from data.errors import InputError
from data.inputs.own_files import read_every_cell
from data.inputs.reading.columns import Field, Request
from data.inputs.reading.files import matching_files
from data.inputs.reading.names import comparison_key
from data.settings.inputs import Files

FIELDS = {
    "title": Field("text", required=True),
    "family": Field("text", required=True),
    "level": Field("count", required=True),
    "grade": Field("text", required=True),
}
FORM_ADVICE = "Give it the columns title, family, level and grade, with levels counted from 1."

# The job titles by family and then by grade, with each family's lowest grade first.
Ladders = dict[str, dict[str, list[str]]]


def titles_file(folder: Path, name: str) -> Path:
    """Return the path of the one file that the setting `grades` names."""
    paths = matching_files(folder, name)
    if len(paths) != 1:
        raise InputError(
            f'cadre.yaml, grades: "{name}" should name one file in {folder}. Correct it, or list the grades.'
        )
    return paths[0]


def load_ladders(folder: Path, name: str) -> Ladders:
    """Return the ladders in the file of titles. Families keep the order of their first rows."""
    stat = titles_file(folder, name).stat()
    return _cached_ladders(folder, name, stat.st_ino, stat.st_size, stat.st_mtime_ns)


@lru_cache(maxsize=2)
def _cached_ladders(folder: Path, name: str, *write_stamp: int) -> Ladders:
    """Read the ladders. `write_stamp` is part of the cache's key, so the file is read again only once it is written to."""
    rows = _read_rows(folder, name)
    _require_whole_levels(rows, name)
    rows = rows.drop_duplicates(list(FIELDS))  # Other spellings of one title have been read as the same label.
    _require_one_place_for_each_title(rows, name)

    ladders: Ladders = {}
    for family, members in rows.groupby("family", sort=False):
        ladders[family] = {}
        for grade, titles in members.sort_values(["level", "row"]).groupby("grade", sort=False):
            if titles.level.nunique() > 1:
                raise InputError(
                    f'{name}, rows {titles.row.iloc[0]} and {titles.row.iloc[-1]}: the grade "{grade}" is at two levels. '
                    "Give its titles one level, or give them two grades."
                )
            ladders[family][grade] = titles.title.tolist()
    grade_count = sum(len(ladder) for ladder in ladders.values())
    if grade_count > limits.GRADES:
        raise InputError(
            f"{name}: has {grade_count:,} grades, more than the limit of {limits.GRADES}. Merge the small ones."
        )
    return ladders


def _require_whole_levels(rows: pd.DataFrame, name: str) -> None:
    invalid = rows[(rows.level < 1) | (rows.level % 1 > 0)]
    if not invalid.empty:
        row = next(invalid.itertuples())
        raise InputError(
            f'{name}, row {row.row}, column "level": {row.level:g} is not a level. Give a whole number from 1.'
        )


def _require_one_place_for_each_title(rows: pd.DataFrame, name: str) -> None:
    first_row = rows.groupby(rows.title.map(comparison_key)).row.transform("min")
    repeated = rows.assign(first_row=first_row)[rows.row > first_row]
    if not repeated.empty:
        row = next(repeated.itertuples())
        raise InputError(
            f'{name}, row {row.row}: the title "{row.title}" has another place in row {row.first_row}. Keep one.'
        )


def _read_rows(folder: Path, name: str) -> pd.DataFrame:
    wanted = {field: (field,) for field in FIELDS}
    request = Request(folder, Files(files=(name,), max_bad_share=1), wanted, FIELDS)
    with duckdb.connect() as db:
        read_every_cell(db, request, "grades", FORM_ADVICE)
        return db.execute("""
            SELECT "row", titles.label AS title, families.label AS family, level, grades.label AS grade
            FROM typed JOIN title_labels titles ON titles.code = title JOIN family_labels families ON families.code = family
            JOIN grade_labels grades ON grades.code = grade WHERE problem IS NULL ORDER BY 1
        """).df()
