"""People with several rows on one date."""

from duckdb import DuckDBPyConnection

from data.errors import counted
from data.inputs.reading.issues import MERGED, Issues
from data.settings.inputs import People

ONE_PERSONS_TIME = 1.25  # Rows whose FTEs add up to more than this are versions of one job, not separate jobs.
# Which row stands for a person depends on its values alone, never on its place in a file.
MAIN_JOB_FIRST = "fte DESC, grade DESC, salary DESC, segment, hired, in_grade_since, output DESC, reason, born, skills"
FEW_CONFLICTS = 0.02  # Conflicts on up to this share of all rows get a warning, but fail no check.
NEARLY_ALL = 0.9  # Rows are taken for shares of one job if this share of the conflicts look like that.


def one_row_each(db: DuckDBPyConnection, people: People, issues: Issues) -> None:
    """Fill `private.people` from `sampled`, and `jobs` with the rows of those who have several.

    A person counts once, in their main job. Duplicates are dropped, and the pay of shares and of part-time jobs is added.
    """
    db.execute("""
        CREATE OR REPLACE TABLE private.people AS SELECT * EXCLUDE (file, "row") FROM sampled;
        CREATE OR REPLACE TEMP TABLE doubled AS SELECT person, date FROM private.people GROUP BY ALL HAVING count(*) > 1
    """)
    any_doubled = bool(db.execute("FROM doubled LIMIT 1").fetchall())
    db.execute(f"""
        CREATE OR REPLACE TEMP TABLE jobs AS
        SELECT *, row_number() OVER (PARTITION BY person, date ORDER BY {MAIN_JOB_FIRST}, file, "row") AS place,
            row_number() OVER (PARTITION BY person, date, grade, segment, hired, salary, fte, output
                ORDER BY {MAIN_JOB_FIRST}, file, "row") > 1 AS copy
        FROM sampled SEMI JOIN doubled USING (person, date) WHERE {any_doubled}
    """)
    if not any_doubled:
        return
    meaning = people.several_rows or _infer_meaning_of_rows(db, people, issues)
    if meaning == "shares":
        db.execute("UPDATE jobs SET copy = false")
    always_add = meaning == "shares"
    may_add = meaning != "versions"
    fits_one_person = f"sum(coalesce(fte, 1)) OVER one_person <= {ONE_PERSONS_TIME}"
    db.execute(f"""
        DELETE FROM private.people USING doubled WHERE people.person = doubled.person AND people.date = doubled.date;
        INSERT INTO private.people BY NAME
        SELECT * EXCLUDE (file, "row", place, copy, is_part_time, adds_up) REPLACE (
            IF(adds_up, sum(salary) OVER one_person, salary) AS salary,
            IF(adds_up AND is_part_time, sum(fte) OVER one_person, fte) AS fte,
            IF(adds_up, sum(output) OVER one_person, output) AS output,
            min(hired) OVER one_person AS hired)
        FROM (
            SELECT *, {fits_one_person} AS is_part_time,
                {always_add} OR (is_part_time AND {may_add}) AS adds_up
            FROM jobs WHERE NOT copy WINDOW one_person AS (PARTITION BY person, date)
        )
        WINDOW one_person AS (PARTITION BY person, date) QUALIFY place = 1
    """)
    _account_for_rows(db, people, issues)


def _infer_meaning_of_rows(db: DuckDBPyConnection, people: People, issues: Issues) -> str | None:
    """Judge what a snapshot's several full-time rows for one person are, where `people.several_rows` does not say.

    They are shares of one job if their pay is usual for the grade only once it is added up, and the result is then "shares".
    Otherwise they are in conflict, and the result is None.
    """
    if people.shape != "snapshots":
        return None
    [(conflicts, like_shares)] = db.execute(f"""
        WITH usual AS (
            SELECT grade, median(salary) AS usual FROM private.people ANTI JOIN doubled USING (person, date) GROUP BY 1
        ), several AS (
            SELECT max(grade) AS grade, sum(salary) AS together, max(salary) AS highest, count(DISTINCT grade) AS grades
            FROM jobs WHERE NOT copy GROUP BY person, date
            HAVING sum(coalesce(fte, 1)) > {ONE_PERSONS_TIME} AND count(*) > 1
                AND (grades > 1 OR count(DISTINCT salary) > 1 OR count(DISTINCT segment) > 1)
        )
        SELECT count(*), count(*) FILTER (grades = 1 AND abs(ln(together / usual)) < abs(ln(highest / usual)))
        FROM several LEFT JOIN usual USING (grade)
    """).fetchall()
    if conflicts > 2 and like_shares >= NEARLY_ALL * conflicts:
        issues.note(
            issues.label,
            "several rows for one person on a date look like shares of one job, so their pay was added up; "
            "set people.several_rows to versions if they are not",
        )
        return "shares"
    if conflicts:
        [(total_rows,)] = db.execute("SELECT count(*) FROM private.people").fetchall()
        issues.warn(
            f"In {counted(conflicts, 'case')}, one person's rows on a date disagree about their grade, pay or "
            "department. The row with the highest grade and pay stands. Set people.several_rows to shares if their pay "
            "should be added up, or to versions if that is right.",
            "rows_agree" if conflicts > FEW_CONFLICTS * total_rows else None,
        )
    return None


def _account_for_rows(db: DuckDBPyConnection, people: People, issues: Issues) -> None:
    """Record why each row other than a person's main job was merged."""
    if people.shape == "snapshots":
        several_rows_reason = "the person has another row on this date"
        in_conflict = "false"
    else:
        several_rows_reason = "the person holds another job at the same time"
        in_conflict = """person IN (
            SELECT person FROM spells GROUP BY person, first_day HAVING count(last_day) BETWEEN 1 AND count(*) - 1)"""
    issues.add(
        f'SELECT file, "row", bool_and(copy) AS copy, bool_or({in_conflict}) AS conflict FROM jobs WHERE place > 1 GROUP BY 1, 2',
        f"'{MERGED}'",
        f"CASE WHEN conflict THEN 'in conflict with a row of the same hire date' WHEN copy THEN 'a duplicate row' "
        f"ELSE '{several_rows_reason}, and counts once' END",
    )
