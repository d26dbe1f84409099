"""Finding each row's grade from its title, and from its family where the records name one."""

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from data.errors import InputError
from data.inputs.people.meanings import meaning_sql
from data.inputs.reading.issues import Issues
from data.inputs.reading.names import comparison_key
from data.settings import Settings

UNKNOWN_GRADE = (
    "is not in the settings.\n"
    "Add it to grades in cadre.yaml, or merge it into a listed grade with {Grade: [title, title]}."
)
UNKNOWN_FAMILY = "is not in the settings.\nAdd it to families in cadre.yaml, with its grades."
MOST_NAMED = 12  # A warning names at most this many titles.


def grade_sql(db: DuckDBPyConnection, settings: Settings, issues: Issues) -> str:
    """SQL over `typed` for the grade's position."""
    if not settings.grades:
        return "0::SMALLINT"
    if settings.people.columns.family:
        return _grade_in_family_sql(db, settings)
    titles = _grades_by_title(settings, settings.grade_names)
    if settings.titles_file:
        titles |= _place_new_titles(db, settings, titles, issues)
    return meaning_sql(db, "grade", titles.get, "SMALLINT", UNKNOWN_GRADE)


def _grades_by_title(settings: Settings, grades: list[str] | tuple[str, ...]) -> dict[str, int]:
    """Return the position of the grade that each title belongs to, among these grades. Titles are in their plain form.

    A grade's own name counts as one of its titles, unless another grade claims it.
    """
    positions = {name: position for position, name in enumerate(settings.grades) if name in grades}
    by_title = {comparison_key(name): position for name, position in positions.items()}
    for name, position in positions.items():
        for title in settings.grades[name]:
            by_title[comparison_key(title)] = position
    return by_title


def _grade_in_family_sql(db: DuckDBPyConnection, settings: Settings) -> str:
    """Return SQL for the grade's position, with each title looked up in its row's family. A title not there is refused."""
    family_numbers = {comparison_key(family): number for number, family in enumerate(settings.families)}
    family = meaning_sql(db, "family", family_numbers.get, "SMALLINT", UNKNOWN_FAMILY)
    cases = []
    for number, ladder in enumerate(settings.families.values()):
        grade_in_ladder = meaning_sql(db, "grade", _grades_by_title(settings, ladder).get, "SMALLINT")
        cases.append(f"WHEN {number} THEN {grade_in_ladder}")
    grade = f"CASE {family} {' '.join(cases)} END"
    unplaced = db.execute(f"""
        SELECT name, "row", titles.label, families.label
        FROM (FROM typed WHERE problem IS NULL AND {grade} IS NULL ORDER BY file, "row" LIMIT 1) JOIN files USING (file)
        JOIN grade_labels titles ON titles.code = grade LEFT JOIN family_labels families ON families.code = family
    """).fetchall()
    if unplaced:
        file, row, title, family_name = unplaced[0]
        if family_name is None:
            raise InputError(f"{file}, row {row}: the family is empty. Fill it in.")
        raise InputError(
            f'{file}, row {row}: the family "{family_name}" has no grade "{title}". Add it to that family in cadre.yaml.'
        )
    return grade


def _place_new_titles(
    db: DuckDBPyConnection, settings: Settings, grades_by_title: dict[str, int], issues: Issues
) -> dict[str, int]:
    """Return a grade for each title that is in the records but not in the file of titles.

    A new title joins the family of the listed title that is most like it, in the grade whose pay is nearest to its own.
    Where there is no pay to compare, it takes that listed title's grade.
    """
    titles = db.execute("""
        SELECT key, label, median(salary) AS pay, count(*) AS rows FROM typed JOIN grade_labels ON code = grade
        WHERE problem IS NULL GROUP BY ALL ORDER BY rows DESC, key
    """).df()
    titles["grade"] = titles.key.map(grades_by_title)
    new_titles = titles[titles.grade.isna()]
    if new_titles.empty:
        return {}
    from data.inputs.people.title_wording import likeness  # scikit-learn takes a second to import

    listed_titles = list(grades_by_title)
    closest_listed = likeness(new_titles.key.tolist(), listed_titles).argmax(axis=1).ravel()
    log_pay = _log_pay_by_grade(titles)
    families = settings.family_numbers
    placed = {}
    for title, closest in zip(new_titles.itertuples(), closest_listed, strict=True):
        grade = grades_by_title[listed_titles[closest]]
        in_family = [families[int(other)] == families[grade] for other in log_pay.index]
        family_log_pay = log_pay[in_family]
        if title.pay > 0 and len(family_log_pay):
            distances = (family_log_pay - np.log(title.pay)).abs()
            grade = int(distances.idxmin())
        placed[title.key] = grade

    examples = [
        f'"{title.label}" as {settings.grade_names[placed[title.key]]}'
        for title in new_titles.head(MOST_NAMED).itertuples()
    ]
    others = f", and {len(new_titles) - MOST_NAMED:,} more" if len(new_titles) > MOST_NAMED else ""
    issues.warn(
        f"{settings.titles_file} lacks some titles, which were placed by their wording and pay: {', '.join(examples)}{others}. "
        "Add a row for each to settle its place."
    )
    return placed


def _log_pay_by_grade(titles: pd.DataFrame) -> pd.Series:
    """Return the mean logarithm of the median pay of each grade's titles, weighted by their rows."""
    paid = titles[titles.pay > 0].dropna()
    weighted_sums = (np.log(paid.pay) * paid.rows).groupby(paid.grade).sum()
    return weighted_sums / paid.rows.groupby(paid.grade).sum()
