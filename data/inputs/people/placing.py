"""Finding each row's grade from its title, and from its family where the records name one."""

import numpy as np
from duckdb import DuckDBPyConnection

from data.errors import InputError
from data.inputs.people.meanings import interpret
from data.inputs.reading.issues import Issues
from data.inputs.reading.names import plain
from data.settings import Settings

UNKNOWN_GRADE = (
    "is not in the settings.\n"
    "Add it to grades in cadre.yaml, or merge it into a listed grade with {Grade: [title, title]}."
)
UNKNOWN_FAMILY = "is not in the settings.\nAdd it to families in cadre.yaml, with its grades."
MOST_NAMED = 12


def grade_sql(db: DuckDBPyConnection, settings: Settings, issues: Issues) -> str:
    """SQL over `typed` for the grade's position."""
    if not settings.grades:
        return "0::SMALLINT"
    if settings.people.columns.family:
        return _within_its_family(db, settings)
    titles = _positions(settings, settings.grade_names)
    if settings.titles_file:
        titles |= _place_new_titles(db, settings, titles, issues)
    return interpret(db, "grade", titles.get, "SMALLINT", UNKNOWN_GRADE)


def _positions(settings: Settings, grades: list[str] | tuple[str, ...]) -> dict[str, int]:
    """The position of each title of these grades. A grade's own name counts as a title unless another grade claims it."""
    positions = {name: position for position, name in enumerate(settings.grades) if name in grades}
    by_name = {plain(name): position for name, position in positions.items()}
    return by_name | {plain(title): position for name, position in positions.items() for title in settings.grades[name]}


def _within_its_family(db: DuckDBPyConnection, settings: Settings) -> str:
    numbers = {plain(family): number for number, family in enumerate(settings.families)}
    family = interpret(db, "family", numbers.get, "SMALLINT", UNKNOWN_FAMILY)
    ladders = [
        interpret(db, "grade", _positions(settings, each).get, "SMALLINT") for each in settings.families.values()
    ]
    grade = f"CASE {family} {' '.join(f'WHEN {number} THEN {each}' for number, each in enumerate(ladders))} END"
    for file, row, title, label in db.execute(f"""
        SELECT name, "row", titles.label, families.label
        FROM (FROM typed WHERE problem IS NULL AND {grade} IS NULL ORDER BY file, "row" LIMIT 1) JOIN files USING (file)
        JOIN grade_labels titles ON titles.code = grade LEFT JOIN family_labels families ON families.code = family
    """).fetchall():
        if label is None:
            raise InputError(f"{file}, row {row}: the family is empty. Fill it in.")
        raise InputError(
            f'{file}, row {row}: the family "{label}" has no grade "{title}". Add it to that family in cadre.yaml.'
        )
    return grade


def _place_new_titles(
    db: DuckDBPyConnection, settings: Settings, known: dict[str, int], issues: Issues
) -> dict[str, int]:
    """A title that the file lacks joins the family of the one most like it, in the grade whose pay is nearest to its own."""
    seen = db.execute("""
        SELECT key, label, median(salary) AS pay, count(*) AS rows FROM typed JOIN grade_labels ON code = grade
        WHERE problem IS NULL GROUP BY ALL ORDER BY rows DESC, key
    """).df()
    seen["grade"] = seen.key.map(known)
    if (new := seen[seen.grade.isna()]).empty:
        return {}
    from data.inputs.people.title_wording import likeness  # scikit-learn takes a second to import

    listed, paid = list(known), seen[seen.pay > 0].dropna()
    log_pay = (np.log(paid.pay) * paid.rows).groupby(paid.grade).sum() / paid.rows.groupby(paid.grade).sum()
    families, placed = settings.family_numbers, {}
    for row, alike in zip(new.itertuples(), likeness(new.key.tolist(), listed).argmax(axis=1).ravel(), strict=True):
        grade = known[listed[alike]]
        ladder = log_pay[[families[int(each)] == families[grade] for each in log_pay.index]]
        placed[row.key] = int((ladder - np.log(row.pay)).abs().idxmin()) if row.pay > 0 and len(ladder) else grade
    named = [f'"{row.label}" as {settings.grade_names[placed[row.key]]}' for row in new.head(MOST_NAMED).itertuples()]
    others = f", and {len(new) - MOST_NAMED:,} more" if len(new) > MOST_NAMED else ""
    issues.warn(
        f"{settings.titles_file} lacks some titles, which were placed by their wording and pay: {', '.join(named)}{others}. "
        "Add a row for each to settle its place."
    )
    return placed
