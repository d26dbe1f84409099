"""Reading a planner's own figures by date, grade and department. Every cell is a decision, so none is ever set aside."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from duckdb import DuckDBPyConnection

from data.errors import InputError, suggestion
from data.inputs.reading.columns import Field, Request
from data.inputs.reading.files import matching
from data.inputs.reading.issues import BLANKED, SET_ASIDE, Issues
from data.inputs.reading.names import plain
from data.inputs.reading.table import read_table
from data.settings import Settings
from data.settings.grades import GradesPlan
from data.settings.inputs import Files
from data.store.folder import Project

LABELS = {"date": "Period ending", "grade": "Grade", "segment": "Department"}
OTHER_WORDS_FOR_DEPARTMENT = (
    "dept",
    "division",
    "directorate",
    "site",
    "location",
    "business unit",
    "cost centre",
    "cost center",
)
LABEL_FIELDS = {"date": Field("date", required=True), "grade": Field("text", required=True), "segment": Field("text")}


@dataclass(frozen=True)
class OwnFile:
    """One kind of such file. A column may be headed as in the workbook, or by its own name."""

    key: str  # the setting that names it
    named_by: Callable[[GradesPlan], object]  # gives that setting's value
    figures: dict[str, str]  # each figure's header in the workbook
    sheet: tuple[str, ...]  # none, for whichever has the columns
    form: str  # how to give it, for when it cannot be read

    def files(self, project: Project, settings: Settings) -> dict[str, Path]:
        """The file of each scenario that names one, by its setting."""
        found = {}
        for name in (given for each in settings.variants if isinstance(given := self.named_by(each.plans.grades), str)):
            if len(paths := matching(project.folder, name)) != 1:
                raise InputError(
                    f'cadre.yaml, {self.key}: "{name}" should name one file in {project.folder}. Correct it.'
                )
            if paths[0].resolve() == project.workbook.resolve():
                raise InputError(f"cadre.yaml, {self.key}: every run replaces {name}. Save a copy, and name that.")
            found[name] = paths[0]
        return found

    def cells(self, db: DuckDBPyConnection, project: Project, settings: Settings) -> pd.DataFrame:
        """Each filled cell of each file: its file, date, grade, department, figure, value and place."""
        frames = [self._read(db, project, name, settings).assign(file=name) for name in self.files(project, settings)]
        return pd.concat(frames) if frames else pd.DataFrame()

    def _read(self, db: DuckDBPyConnection, project: Project, name: str, settings: Settings) -> pd.DataFrame:
        headers = self._load(db, project, name, settings)
        figures = [figure for figure in self.figures if figure in headers]
        if not figures:
            raise InputError(f'{name}: there is no column "{next(iter(self.figures.values()))}".\n{self.form}')
        rows = db.execute(f"""
            SELECT "row", date, grades.label, nullif(parts.label, 'all') AS department, {", ".join(figures)}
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
        cells = rows.melt(["row", "date", "grade", "department"], figures, "figure", "value").dropna(subset="value")
        cells["place"] = [
            f'{name}, row {row}, column "{headers[figure]}"'
            for row, figure in zip(cells.row, cells.figure, strict=True)
        ]
        return cells.drop(columns="row")

    def _load(self, db: DuckDBPyConnection, project: Project, name: str, settings: Settings) -> dict[str, str]:
        """Fills the table `typed`, and returns the header under which each column was found."""
        given = Files(files=(name,), sheet=self.sheet, max_bad_share=1, date_format=settings.people.date_format)
        wanted: dict[str, tuple[str, ...]] = {
            field: (header, field) for field, header in (LABELS | self.figures).items()
        }
        wanted["segment"] += (*OTHER_WORDS_FOR_DEPARTMENT, *settings.people.columns.segment)
        fields = LABEL_FIELDS | dict.fromkeys(self.figures, Field("count", vital=True))
        optional = frozenset({"segment", *self.figures})
        request = Request(project.folder, given, wanted, fields, tuple(settings.grades), optional=optional)
        return read_every_cell(db, request, self.key, self.form)


def read_every_cell(db: DuckDBPyConnection, request: Request, key: str, form: str) -> dict[str, str]:
    """Fills the table `typed` from the one file that the setting `key` names, and returns each column's header."""
    name = request.settings.files[0]
    issues = Issues(db, key, name)
    try:
        headers = read_table(db, request, issues)[0].headers
    except InputError as error:
        # The reader's remedies name settings that only the other inputs have.
        problem = str(error)
        for remedy in (f", which {key}", f" Set {key}", f"\nSet {key}"):
            problem = problem.partition(remedy)[0]
        raise InputError(f"{problem.rstrip('.')}.\n{form}") from None
    found = issues.frame()
    for issue in found[found.action.isin([SET_ASIDE, BLANKED])].itertuples():
        raise InputError(f"{name}, row {issue.row}: {issue.reason}. Correct the cell.")
    return dict(headers)
