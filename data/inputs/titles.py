"""Reading `titles.csv`, which puts each job title in a family, at a level and in a grade."""

from functools import lru_cache
from pathlib import Path

import duckdb
import pandas as pd

from data import limits
from data.errors import InputError
from data.inputs.own_files import read_every_cell
from data.inputs.reading.columns import Field, Request
from data.inputs.reading.files import matching
from data.inputs.reading.names import plain
from data.settings.inputs import Files

FIELDS = {
    "title": Field("text", required=True),
    "family": Field("text", required=True),
    "level": Field("count", required=True),
    "grade": Field("text", required=True),
}
FORM = "Give it the columns title, family, level and grade, with levels counted from 1."

Ladders = dict[str, dict[str, list[str]]]  # by family and then by grade, lowest first: the titles


def titles_file(folder: Path, name: str) -> Path:
    if len(paths := matching(folder, name)) != 1:
        raise InputError(
            f'cadre.yaml, grades: "{name}" should name one file in {folder}. Correct it, or list the grades.'
        )
    return paths[0]


def load_ladders(folder: Path, name: str) -> Ladders:
    state = titles_file(folder, name).stat()
    return _ladders(folder, name, state.st_ino, state.st_size, state.st_mtime_ns)


@lru_cache(maxsize=2)
def _ladders(folder: Path, name: str, *state: int) -> Ladders:
    """A process reads the file again only once it has been touched. Families keep the order of their first rows."""
    rows = _rows(folder, name)
    for row in rows[(rows.level < 1) | (rows.level % 1 > 0)].itertuples():
        raise InputError(
            f'{name}, row {row.row}, column "level": {row.level:g} is not a level. Give a whole number from 1.'
        )
    rows = rows.drop_duplicates(list(FIELDS))  # other spellings of one title
    first_place = rows.groupby(rows.title.map(plain)).row.transform("min")
    for row in rows.assign(first=first_place)[rows.row > first_place].itertuples():
        raise InputError(
            f'{name}, row {row.row}: the title "{row.title}" has another place in row {row.first}. Keep one.'
        )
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
    if (count := sum(map(len, ladders.values()))) > limits.GRADES:
        raise InputError(f"{name}: has {count:,} grades, more than the limit of {limits.GRADES}. Merge the small ones.")
    return ladders


def _rows(folder: Path, name: str) -> pd.DataFrame:
    request = Request(folder, Files(files=(name,), max_bad_share=1), {field: (field,) for field in FIELDS}, FIELDS)
    with duckdb.connect() as db:
        read_every_cell(db, request, "grades", FORM)
        return db.execute("""
            SELECT "row", titles.label AS title, families.label AS family, level, grades.label AS grade
            FROM typed JOIN title_labels titles ON titles.code = title JOIN family_labels families ON families.code = family
            JOIN grade_labels grades ON grades.code = grade WHERE problem IS NULL ORDER BY 1
        """).df()
