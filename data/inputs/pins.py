"""Reading a planner's own hires and promotions from a file. Every cell is a decision, so none is ever set aside."""

from pathlib import Path

import pandas as pd
from duckdb import DuckDBPyConnection

from data import limits
from data.errors import InputError, suggestion
from data.inputs.reading.columns import Field, Request
from data.inputs.reading.files import matching
from data.inputs.reading.issues import BLANKED, SET_ASIDE, Issues
from data.inputs.reading.names import plain
from data.inputs.reading.table import read_table
from data.settings import Settings
from data.settings.inputs import Files
from data.store.folder import Project

KEY = "plans.grades.fixed"
SHEET = "Your plan"
HEADERS = {"date": "Period ending", "grade": "Grade", "hires": "Hire", "promotions": "Promote into"}
FIELDS = {
    "date": Field("date", required=True),
    "grade": Field("text", required=True),
    "hires": Field("count", vital=True),
    "promotions": Field("count", vital=True),
    "segment": Field("text"),
}


def pin_files(project: Project, settings: Settings) -> dict[str, Path]:
    """The file of each scenario that names one, by its setting."""
    found = {}
    for name in (fixed for each in settings.variants if isinstance(fixed := each.plans.grades.fixed, str)):
        if len(paths := matching(project.folder, name)) != 1:
            raise InputError(f'cadre.yaml, {KEY}: "{name}" should name one file in {project.folder}. Correct it.')
        if paths[0].resolve() == project.workbook.resolve():
            raise InputError(f"cadre.yaml, {KEY}: every run replaces {name}. Save a copy, and name that.")
        found[name] = paths[0]
    return found


def load_pins(db: DuckDBPyConnection, project: Project, settings: Settings) -> pd.DataFrame:
    frames = [_read(db, project, name, settings).assign(file=name) for name in pin_files(project, settings)]
    return pd.concat(frames) if frames else pd.DataFrame()


def _read(db: DuckDBPyConnection, project: Project, name: str, settings: Settings) -> pd.DataFrame:
    given = Files(files=(name,), sheet=(SHEET,), max_bad_share=1, date_format=settings.people.date_format)
    wanted = {field: (header, field) for field, header in HEADERS.items()} | {"segment": ("segment", "Department")}
    request = Request(project.folder, given, wanted, FIELDS, tuple(settings.grades), optional=frozenset({"segment"}))
    issues = Issues(db, KEY, name)
    try:
        headers = read_table(db, request, issues)[0].headers
    except InputError as error:
        # The reader's remedies name settings that only the other inputs have.
        problem = str(error).partition(f", which {KEY}")[0].partition(f" Set {KEY}")[0].partition(f"\nSet {KEY}")[0]
        raise InputError(
            f'{problem.rstrip(".")}.\nGive it the form of the sheet "{SHEET}" in plan.xlsx, with dates such as 2026-03-31.'
        ) from None
    found = issues.frame()
    for issue in found[found.action.isin([SET_ASIDE, BLANKED])].itertuples():
        raise InputError(f"{name}, row {issue.row}: {issue.reason}. Correct the cell.")
    rows = db.execute("""
        SELECT "row", date, grades.label, nullif(parts.label, 'all') AS department, hires, promotions
        FROM typed JOIN grade_labels grades ON grades.code = grade LEFT JOIN segment_labels parts ON parts.code = segment
        WHERE problem IS NULL ORDER BY 1
    """).df()
    rows["grade"] = rows.label.map(plain).map({plain(grade): grade for grade in settings.grade_names})
    for row in rows[rows.grade.isna()].itertuples():
        advice = suggestion(row.label, settings.grade_names)
        place = f'{name}, row {row.row}, column "{headers["grade"]}"'
        raise InputError(f'{place}: "{row.label}" is not one of the grades. {advice}')
    for row in rows[rows.duplicated(["date", "grade", "department"])].itertuples():
        same = "period, grade and department" if pd.notna(row.department) else "period and grade"
        raise InputError(f"{name}, row {row.row}: an earlier row has the same {same}. Keep one.")
    cells = rows.melt(["row", "date", "grade", "department"], ["hires", "promotions"], "move", "count").dropna(
        subset="count"
    )
    cells["place"] = [
        f'{name}, row {row}, column "{headers[move]}"' for row, move in zip(cells.row, cells.move, strict=True)
    ]
    for cell in cells[(cells["count"] % 1 != 0) | ~cells["count"].between(0, limits.PINNED)].to_dict("records"):
        raise InputError(
            f"{cell['place']}: {cell['count']:g} is not a number of people. Give a whole number, or leave it empty."
        )
    return cells.drop(columns="row")
