"""Reading a planner's own figures by date, grade and department. Every cell is a decision, so none is ever set aside."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from duckdb import DuckDBPyConnection

from data.errors import InputError, suggestion
from data.inputs.reading.columns import Field, Request
from data.inputs.reading.files import matching_files
from data.inputs.reading.issues import BLANKED, SET_ASIDE, Issues
from data.inputs.reading.names import comparison_key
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
class PlannerFile:
    """One kind of file in which a planner gives figures, such as pins or posts.

    A column may be headed as it is in the workbook, or by the name of its field.
    """

    key: str  # The setting that names the file.
    get_setting: Callable[[GradesPlan], object]  # Returns the value of that setting in a plan.
    figures: dict[str, str]  # Each figure's header in the workbook.
    sheet: tuple[str, ...]  # The worksheet to read. If it is empty, whichever sheet has the columns is read.
    form_advice: str  # A sentence on how to lay the file out, for when it cannot be read.

    def files(self, project: Project, settings: Settings) -> dict[str, Path]:
        """Return the path of each file that some scenario names, by the name that the settings give."""
        paths = {}
        for variant in settings.variants:
            name = self.get_setting(variant.plans.grades)
            if not isinstance(name, str):
                continue
            matches = matching_files(project.folder, name)
            if len(matches) != 1:
                raise InputError(
                    f'cadre.yaml, {self.key}: "{name}" should name one file in {project.folder}. Correct it.'
                )
            if matches[0].resolve() == project.workbook.resolve():
                raise InputError(f"cadre.yaml, {self.key}: every run replaces {name}. Save a copy, and name that.")
            paths[name] = matches[0]
        return paths

    def cells(self, db: DuckDBPyConnection, project: Project, settings: Settings) -> pd.DataFrame:
        """Return a row for each filled cell of each file: its file, date, grade, department, figure, value and place."""
        frames = []
        for name in self.files(project, settings):
            frames.append(self._cells_of_file(db, project, name, settings).assign(file=name))
        return pd.concat(frames) if frames else pd.DataFrame()

    def _cells_of_file(self, db: DuckDBPyConnection, project: Project, name: str, settings: Settings) -> pd.DataFrame:
        headers = self._load(db, project, name, settings)
        figures = [figure for figure in self.figures if figure in headers]
        if not figures:
            first_header = next(iter(self.figures.values()))
            raise InputError(f'{name}: there is no column "{first_header}".\n{self.form_advice}')
        rows = db.execute(f"""
            SELECT "row", date, grades.label, nullif(parts.label, 'all') AS department, {", ".join(figures)}
            FROM typed JOIN grade_labels grades ON grades.code = grade LEFT JOIN segment_labels parts ON parts.code = segment
            WHERE problem IS NULL ORDER BY 1
        """).df()
        grades_by_plain_form = {comparison_key(grade): grade for grade in settings.grade_names}
        rows["grade"] = rows.label.map(comparison_key).map(grades_by_plain_form)
        _require_listed_grades(rows, name, headers["grade"], settings)
        _require_no_repeated_rows(rows, name)

        cells = rows.melt(
            id_vars=["row", "date", "grade", "department"], value_vars=figures, var_name="figure", value_name="value"
        ).dropna(subset="value")
        cells["place"] = [
            f'{name}, row {row}, column "{headers[figure]}"'
            for row, figure in zip(cells.row, cells.figure, strict=True)
        ]
        return cells.drop(columns="row")

    def _load(self, db: DuckDBPyConnection, project: Project, name: str, settings: Settings) -> dict[str, str]:
        """Fill the table `typed` from one file, and return the header under which each field was found."""
        files = Files(files=(name,), sheet=self.sheet, max_bad_share=1, date_format=settings.people.date_format)
        wanted: dict[str, tuple[str, ...]] = {
            field: (header, field) for field, header in (LABELS | self.figures).items()
        }
        wanted["segment"] += (*OTHER_WORDS_FOR_DEPARTMENT, *settings.people.columns.segment)
        fields = LABEL_FIELDS | dict.fromkeys(self.figures, Field("count", vital=True))
        optional = frozenset({"segment", *self.figures})
        request = Request(project.folder, files, wanted, fields, words=tuple(settings.grades), optional=optional)
        return read_every_cell(db, request, self.key, self.form_advice)


def _require_listed_grades(rows: pd.DataFrame, file_name: str, grade_header: str, settings: Settings) -> None:
    """Refuse the first row whose grade is not one of those in the settings."""
    unlisted = rows[rows.grade.isna()]
    if unlisted.empty:
        return
    row = next(unlisted.itertuples())
    advice = suggestion(row.label, settings.grade_names)
    place = f'{file_name}, row {row.row}, column "{grade_header}"'
    raise InputError(f'{place}: "{row.label}" is not one of the grades. {advice}')


def _require_no_repeated_rows(rows: pd.DataFrame, file_name: str) -> None:
    """Refuse the first row that has the same date, grade and department as an earlier one."""
    repeated = rows[rows.duplicated(["date", "grade", "department"])]
    if repeated.empty:
        return
    row = next(repeated.itertuples())
    shared_labels = "period, grade and department" if pd.notna(row.department) else "period and grade"
    raise InputError(f"{file_name}, row {row.row}: an earlier row has the same {shared_labels}. Keep one.")


def read_every_cell(db: DuckDBPyConnection, request: Request, key: str, form_advice: str) -> dict[str, str]:
    """Fill the table `typed` from the one file that the setting `key` names, and return each field's header.

    Any cell that cannot be read is an error. `form_advice` ends the message where the file as a whole cannot be read.
    """
    name = request.settings.files[0]
    issues = Issues(db, key, name)
    try:
        headers = read_table(db, request, issues)[0].headers
    except InputError as error:
        # The reader's remedies are cut off, because they name settings that only the other inputs have.
        problem = str(error)
        for start_of_remedy in (f", which {key}", f" Set {key}", f"\nSet {key}"):
            problem = problem.partition(start_of_remedy)[0]
        raise InputError(f"{problem.rstrip('.')}.\n{form_advice}") from None
    issue_rows = issues.frame()
    unreadable = issue_rows[issue_rows.action.isin([SET_ASIDE, BLANKED])]
    if not unreadable.empty:
        issue = next(unreadable.itertuples())
        raise InputError(f"{name}, row {issue.row}: {issue.reason}. Correct the cell.")
    return dict(headers)
