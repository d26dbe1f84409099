"""People with several rows on one date."""

from duckdb import DuckDBPyConnection

from data.inputs.reading.issues import MERGED, Issues

ONE_PERSONS_TIME = 1.25  # rows whose shares of full time add up to more are versions of one job, not separate jobs


def one_row_each(db: DuckDBPyConnection, issues: Issues, by_date: bool) -> None:
    """Fill `private.people` from `sampled`, and `jobs` with the rows of those who have several.

    A person counts once, in their main job. Duplicates are dropped, and the pay of concurrent part-time jobs is added.
    """
    db.execute("""
        CREATE OR REPLACE TABLE private.people AS SELECT * EXCLUDE (file, "row") FROM sampled;
        CREATE OR REPLACE TEMP TABLE doubled AS SELECT person, date FROM private.people GROUP BY ALL HAVING count(*) > 1
    """)
    any_doubled = bool(db.execute("FROM doubled LIMIT 1").fetchall())
    db.execute(f"""
        CREATE OR REPLACE TEMP TABLE jobs AS
        SELECT *, row_number() OVER (PARTITION BY person, date ORDER BY fte DESC, grade DESC, salary DESC, file, "row") AS place,
            row_number() OVER (PARTITION BY person, date, grade, segment, hired, salary, fte, output
                ORDER BY file, "row") > 1 AS copy
        FROM sampled SEMI JOIN doubled USING (person, date) WHERE {any_doubled}
    """)
    if not any_doubled:
        return
    db.execute(f"""
        DELETE FROM private.people USING doubled WHERE people.person = doubled.person AND people.date = doubled.date;
        INSERT INTO private.people BY NAME
        SELECT * EXCLUDE (file, "row", place, copy, apart) REPLACE (
            IF(apart, sum(salary) OVER everything, salary) AS salary, IF(apart, sum(fte) OVER everything, fte) AS fte,
            IF(apart, sum(output) OVER everything, output) AS output, min(hired) OVER everything AS hired)
        FROM (
            SELECT *, sum(coalesce(fte, 1)) OVER (PARTITION BY person, date) <= {ONE_PERSONS_TIME} AS apart
            FROM jobs WHERE NOT copy
        )
        WINDOW everything AS (PARTITION BY person, date) QUALIFY place = 1
    """)
    again = "the person has another row on this date" if by_date else "the person holds another job at the same time"
    in_conflict = "false"
    if not by_date:
        in_conflict = """person IN (
            SELECT person FROM spells GROUP BY person, first_day HAVING count(last_day) BETWEEN 1 AND count(*) - 1)"""
    issues.add(
        f'SELECT file, "row", bool_and(copy) AS copy, bool_or({in_conflict}) AS conflict FROM jobs WHERE place > 1 GROUP BY 1, 2',
        f"'{MERGED}'",
        f"CASE WHEN conflict THEN 'in conflict with a row of the same hire date' WHEN copy THEN 'a duplicate row' "
        f"ELSE '{again}, and counts once' END",
    )
