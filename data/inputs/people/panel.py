"""The person-period panel, and the summaries of it that leave the private schema."""

from itertools import accumulate, pairwise

import pandas as pd
from duckdb import DuckDBPyConnection

from data.inputs.people.meanings import DISMISSED, RETIRED
from data.inputs.people.scripts import run_script
from data.periods import MONTHS, in_months, periods_between
from data.settings import ALL, Settings

NO_SEGMENT = "(none)"
# The middle of a band, in years: quarters at first, when the chance of leaving changes fastest, and then whole years.
SERVICE_BAND = "IF(years_served < 2, floor(4 * years_served) / 4 + 0.125, floor(years_served) + 0.5)"
AGE_BAND = "floor(years_old) + 0.5"
OUTPUT_SUMS = """count(output) AS measured, coalesce(sum(output::DECIMAL(18, 6)), 0) AS output,
    coalesce(sum((output * output)::DECIMAL(38, 10)), 0) AS output_squares"""


def build_panel(db: DuckDBPyConnection, settings: Settings) -> None:
    """Make `private.panel` from `private.people`."""
    _create_dates(db, settings)
    _create_segments(db, settings)
    db.execute(f"SET VARIABLE period_months = {MONTHS[settings.period]}")
    db.execute("SET VARIABLE families = ?::SMALLINT[]", [settings.family_numbers])
    run_script(db, "panel.sql")


def _create_dates(db: DuckDBPyConnection, settings: Settings) -> None:
    """Make `private.dates`, with a row for each date of the records, numbered from 0 by `step`.

    Four of its columns are in periods: `position` is the date's place on the calendar, `clock` the time from the first date,
    `length` the time to the next date (NULL on the last), and `since` the time from the date before.
    """
    dates = [date for (date,) in db.execute("SELECT DISTINCT date FROM private.people ORDER BY 1").fetchall()]
    steps = list(range(len(dates)))
    lengths = [periods_between(first, second, settings.period) for first, second in pairwise(dates)]
    positions = [in_months(date) / MONTHS[settings.period] for date in dates]
    clocks = [0, *accumulate(lengths)]
    db.execute(
        f"""
        CREATE OR REPLACE TABLE private.dates AS
        SELECT *, lag(date) OVER (ORDER BY step) AS previous_date, lag(length) OVER (ORDER BY step) AS since,
            {MONTHS[settings.period]} AS months, 1::DOUBLE AS output_factor
        FROM (SELECT unnest(?) AS date, unnest(?::SMALLINT[]) AS step, unnest(?::DOUBLE[]) AS position,
            unnest(?::DOUBLE[]) AS clock, unnest(?::DOUBLE[]) AS length)
        """,
        [dates, steps, positions, clocks, [*lengths, None]],
    )


def _create_segments(db: DuckDBPyConnection, settings: Settings) -> None:
    """Make `private.segments`, which labels each segment code with its department and archetype."""
    has_segments = settings.people.columns.segment or settings.archetypes
    # A department that happens to be called "all" must not be taken for the whole organisation.
    db.execute(
        f"""CREATE OR REPLACE TABLE private.segments AS
        SELECT code, coalesce(
            nullif(concat_ws(' / ', IF(label = '{ALL}', label || ' (department)', label), archetype), ''), $none
        ) AS label
        FROM private.departments LEFT JOIN private.archetypes USING (code) UNION ALL SELECT NULL, $none""",
        {"none": NO_SEGMENT if has_segments else ALL},
    )


def with_whole(db: DuckDBPyConnection, query: str, keys: list[str]) -> pd.DataFrame:
    """A summary by segment, with its sums for the whole organisation added. The first key is `segment`.

    Amounts are summed as decimals. Sums of floats depend on the order of the threads, and so would the plans.
    """
    db.execute(f"CREATE OR REPLACE TEMP TABLE summary AS {query}")
    kinds = dict(db.execute("SELECT column_name, column_type FROM (DESCRIBE summary)").fetchall())
    sums = []
    for name, kind in kinds.items():
        if name not in keys:
            sum_type = "DOUBLE" if "DECIMAL" in kind else "BIGINT"
            sums.append(f"sum({name})::{sum_type} AS {name}")
    return db.execute(f"""
        SELECT '{ALL}' AS segment, {", ".join([*keys[1:], *sums])} FROM summary GROUP BY ALL
        UNION ALL BY NAME SELECT {", ".join([*keys, *sums])} FROM summary WHERE segment <> '{ALL}' GROUP BY ALL
        ORDER BY ALL
    """).df()


def with_people_known(
    db: DuckDBPyConnection, summary: pd.DataFrame, name: str, key: str, *, value: str = "", where: str = "true"
) -> pd.DataFrame:
    """Add the column `name`: the distinct people with a recorded output, for each segment and each value of `key`.

    The privacy rule needs these counts, and unlike records, people cannot be added up over the summary's rows. `value` is
    SQL for the key where the panel has no such column, and `where` limits the panel's rows.
    """
    if not summary.measured.any():
        return summary.assign(**{name: 0})
    source = "private.panel"
    if key == "grade":  # Grades need no careers worked out, which is most of the cost of the panel.
        source = """(SELECT person, label AS segment, grade, 1 AS output
            FROM (SELECT DISTINCT person, segment AS segment_code, grade FROM private.people WHERE output IS NOT NULL)
            JOIN private.segments ON code IS NOT DISTINCT FROM segment_code)"""
    people_known = db.execute(f"""
        WITH seen AS MATERIALIZED (
            SELECT DISTINCT person, segment, {value or key} AS {key}
            FROM {source} WHERE output IS NOT NULL AND {where}
        )
        SELECT '{ALL}' AS segment, {key}, count(DISTINCT person) AS {name} FROM seen GROUP BY ALL
        UNION ALL SELECT segment, {key}, count(*) FROM seen WHERE segment <> '{ALL}' GROUP BY ALL
    """).df()
    return summary.merge(people_known, how="left").fillna({name: 0})


def headcount(db: DuckDBPyConnection, settings: Settings) -> pd.DataFrame:
    """Return the people and flows on every date, for every grade and segment.

    Someone who changes both grade and segment counts as a transfer in those segments, and as a move of grade in the whole
    organisation. A move to another family is neither a promotion nor a demotion.
    """
    return db.execute(
        f"""
        WITH moves AS MATERIALIZED (
            SELECT step, grade, segment, previous_grade, next_grade, returned, exit_kind,
                previous_segment <> segment AS transferred_in, next_segment <> segment AS transfers_away,
                count(*) AS people, sum(coalesce(fte, 1)::DECIMAL(9, 4)) AS fte
            FROM private.panel GROUP BY ALL
        ), seen AS (
            SELECT *, $families[previous_grade + 1] <> $families[grade + 1] AS joined_family,
                $families[next_grade + 1] <> $families[grade + 1] AS leaves_family
            FROM (
                SELECT * REPLACE ('{ALL}' AS segment, false AS transferred_in, false AS transfers_away) FROM moves
                UNION ALL FROM moves WHERE segment <> '{ALL}'
            )
        ), arrivals AS (
            SELECT segment, step, grade, sum(people) AS people, sum(fte) AS fte,
                sum(people) FILTER (previous_grade IS NULL) AS hires, sum(people) FILTER (returned) AS returns,
                sum(people) FILTER (previous_grade < grade AND NOT transferred_in AND NOT joined_family) AS promotions,
                sum(people) FILTER (previous_grade > grade AND NOT transferred_in AND NOT joined_family) AS demotions,
                sum(people) FILTER (joined_family AND NOT transferred_in) AS family_moves_in,
                sum(people) FILTER (transferred_in AND previous_grade IS NOT NULL) AS transfers_in
            FROM seen GROUP BY ALL
        ), departures AS (
            SELECT segment, step + 1 AS step, grade, sum(people) FILTER (next_grade IS NULL) AS exits,
                sum(people) FILTER (exit_kind = {RETIRED}) AS retirements,
                sum(people) FILTER (exit_kind = {DISMISSED}) AS dismissals,
                sum(people) FILTER (next_grade <> grade AND NOT transfers_away) AS moves_out,
                sum(people) FILTER (leaves_family AND NOT transfers_away) AS family_moves_out,
                sum(people) FILTER (transfers_away AND next_grade IS NOT NULL) AS transfers_out
            FROM seen GROUP BY ALL
        ), stays AS (
            SELECT IF(grouping(label), '{ALL}', label) AS segment, date, grade, sum(people) AS short_stays
            FROM private.short_stays JOIN private.segments ON code IS NOT DISTINCT FROM short_stays.segment
            GROUP BY GROUPING SETS ((date, grade), (label, date, grade)) HAVING grouping(label) OR label <> '{ALL}'
        )
        SELECT segment, date, $names[grade + 1] AS grade, coalesce(people, 0)::BIGINT AS people,
            coalesce(fte, 0)::DOUBLE AS fte,
            IF(step > 0,
                coalesce(COLUMNS('^(hires|.*motions|exits|returns|retirements|dismissals|.*_in|.*_out|short_stays)$'), 0),
                NULL)::BIGINT AS '\\1'
        FROM private.dates CROSS JOIN range(len($names)) grades(grade) CROSS JOIN (SELECT DISTINCT segment FROM seen)
        LEFT JOIN arrivals USING (segment, step, grade) LEFT JOIN departures USING (segment, step, grade)
        LEFT JOIN stays USING (segment, date, grade)
        ORDER BY segment <> '{ALL}', segment, date, grades.grade
        """,
        {"names": settings.grade_names, "families": settings.family_numbers},
    ).df()


def payroll(db: DuckDBPyConnection, settings: Settings) -> pd.DataFrame:
    """People in post and the yearly pay of those whose pay is known, on every date and for every grade."""
    return db.execute(
        """SELECT date, $names[grade + 1] AS grade, count(*) AS people,
            sum(salary::DECIMAL(18, 2))::DOUBLE AS payroll, count(salary) AS pay_known
        FROM private.people GROUP BY date, people.grade ORDER BY date, people.grade""",
        {"names": settings.grade_names},
    ).df()


def cohorts(db: DuckDBPyConnection, settings: Settings) -> pd.DataFrame:
    """The panel counted by everything that the estimates distinguish."""
    service = f"CASE WHEN entered THEN service_at_start WHEN censored THEN {_first_service_sql(settings)} END"
    # A roster holds each person's latest pay alone, which says nothing about earlier dates.
    pay = "IF(length IS NULL, salary, NULL)" if settings.people.shape == "roster" else "salary"
    summary = with_whole(
        db,
        f"""
        SELECT segment, date, grade, time_in_grade, censored, entered, {service} AS service, length, next_grade,
            count(*) AS people, count(*) FILTER (exit_kind <> {DISMISSED}) AS exits, count({pay}) AS paid,
            coalesce(sum({pay}::DECIMAL(18, 2)), 0) AS pay, {OUTPUT_SUMS}
        FROM private.panel GROUP BY ALL
        """,
        ["segment", "date", "grade", "time_in_grade", "censored", "entered", "service", "length", "next_grade"],
    )
    summary = with_people_known(db, summary, "known_in_grade", "grade")
    return with_people_known(db, summary, "known_at_time", "time_in_grade", where="NOT censored")


def careers(db: DuckDBPyConnection, settings: Settings) -> pd.DataFrame:
    """Return `work.careers`: the whole organisation by time in grade and service together, and today's people also by age."""
    return db.execute(f"""
        SELECT length IS NULL AS today, grade, time_in_grade, censored,
            IF(censored, {_first_service_sql(settings)}, NULL) AS service,
            IF(today, {SERVICE_BAND}, floor(years_served) + 0.5) AS years_served, IF(today, {AGE_BAND}, NULL) AS years_old,
            next_grade, count(*) AS people, sum(length::DECIMAL(18, 9))::DOUBLE AS periods
        FROM private.panel WHERE today OR next_grade IS NOT NULL GROUP BY ALL ORDER BY ALL
    """).df()


def _first_service_sql(settings: Settings) -> str:
    """Return SQL for the periods of service, when first seen, of someone whose time in grade is censored.

    It is rounded to the middle of its year. The year is all that it can tell, and rounding keeps the tables small.
    """
    periods_a_year = settings.periods_a_year
    return f"service_at_start // {periods_a_year} * {periods_a_year} + {periods_a_year // 2}"
