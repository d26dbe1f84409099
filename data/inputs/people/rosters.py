"""Making whole spells of `typed`'s rows where a roster spreads them over files or columns, or gives no dates."""

from duckdb import DuckDBPyConnection

from data.errors import rows_of
from data.inputs.reading.columns import Source
from data.inputs.reading.issues import MERGED, SET_ASIDE, Issues
from data.inputs.reading.sheets import file_list_sql
from data.periods import add_periods, periods_between
from data.settings import Settings
from data.settings.inputs import People

UNMATCHED = "no file gives this person an earlier hire date"
# A row from another list can supply these fields.
FILLED_IN = (
    "left",
    "exit_reason",
    "status",
    "born",
    "grade",
    "salary",
    "pay_basis",
    "fte",
    "segment",
    "output",
    "skills",
)


def join_lists(db: DuckDBPyConnection, sources: list[Source], issues: Issues) -> None:
    """Merge rows that only add to a person's row in another file.

    A file without hire dates always adds to other files' rows. A list of leavers does so if most of its rows are also in a
    list without exit dates, since that list is then plainly of everyone, rather than of those still here.
    """
    without_hires = [file for file, source in enumerate(sources) if "hired" not in source.headers]
    without_exits = [file for file, source in enumerate(sources) if "left" not in source.headers]
    only_some_lack_exits = 0 < len(without_exits) < len(sources)
    if not without_hires and not only_some_lack_exits:
        return
    _find_additions(db, without_hires, without_exits)
    _apply_additions(db, issues)


def _find_additions(db: DuckDBPyConnection, without_hires: list[int], without_exits: list[int]) -> None:
    """Fill `additions` with the rows to merge. `main_file` and `main_row` give the row that each adds to, if any."""
    db.execute(f"""
        CREATE OR REPLACE TEMP TABLE additions AS
        WITH usable AS (FROM typed WHERE problem IS NULL), paired AS (
            SELECT extra.*, main.file AS main_file, main.row AS main_row FROM usable extra LEFT JOIN usable main
                ON main.person = extra.person AND main.file <> extra.file AND IF(
                    extra.hired IS NULL, main.hired <= coalesce(extra.left, main.hired),
                    main.hired = extra.hired AND main.file IN {file_list_sql(without_exits)})
            WHERE extra.file IN {file_list_sql(without_hires)} OR extra.left IS NOT NULL
            QUALIFY row_number() OVER (
                PARTITION BY extra.file, extra.row
                ORDER BY main.hired DESC, main.left DESC NULLS FIRST, main.grade DESC, main.salary DESC, main.segment
            ) = 1
        )
        FROM paired QUALIFY hired IS NULL
            OR (main_row IS NOT NULL AND avg((main_row IS NOT NULL)::INT) OVER (PARTITION BY file) > 0.5)
    """)


def _apply_additions(db: DuckDBPyConnection, issues: Issues) -> None:
    """Fill the gaps in each main row from its additions, the latest exit first. An added status replaces the row's own."""
    latest = ", ".join(
        f'arg_max("{name}", (coalesce("left", DATE \'1900-01-01\'), "{name}")) AS "{name}"' for name in FILLED_IN
    )
    filled = ", ".join(f'"{name}" = coalesce(typed."{name}", added."{name}")' for name in FILLED_IN if name != "status")
    db.execute(f"""
        UPDATE typed SET {filled}, status = coalesce(added.status, typed.status)
        FROM (SELECT main_file, main_row, {latest} FROM additions GROUP BY ALL) added
        WHERE typed.file = main_file AND typed.row = main_row;
        UPDATE typed SET problem = 'added' FROM additions WHERE typed.file = additions.file AND typed.row = additions.row
    """)
    [(joined,)] = db.execute("SELECT count(main_row) FROM additions").fetchall()
    issues.count(MERGED, "joined to the same person's row in another file", joined)
    issues.add("FROM additions WHERE main_row IS NULL", f"'{SET_ASIDE}'", f"'{UNMATCHED}'")


def apply_rehires(db: DuckDBPyConnection, shape: str, gone: str, issues: Issues) -> None:
    """Start a new spell at each rehire. An exit before the rehire belongs to the spell before.

    `gone` is SQL over `typed` for whether a row's status means that the person has left.
    """
    if shape != "roster":
        db.execute("""
            UPDATE typed SET hired = greatest(hired, rehired), "left" = IF("left" < rehired, NULL, "left"),
                exit_reason = IF("left" < rehired, NULL, exit_reason)
            WHERE rehired <= date
        """)
        return
    [(without_exit,)] = db.execute("""
        SELECT count(*) FROM typed WHERE problem IS NULL AND rehired > hired
            AND person NOT IN (SELECT person FROM typed WHERE "left" < rehired AND problem IS NULL
                UNION ALL SELECT person FROM typed WHERE problem IS NULL GROUP BY 1 HAVING count(*) > 1)
    """).fetchall()
    if without_exit:
        issues.note(
            issues.label, f"{rows_of(without_exit)} with a rehire date but no exit before it count from the rehire"
        )
    db.execute(f"""
        UPDATE typed SET hired = rehired WHERE rehired > hired AND coalesce("left" >= rehired, true);
        INSERT INTO typed SELECT * REPLACE (rehired AS hired, NULL AS "left", NULL AS exit_reason) FROM typed earlier
        WHERE problem IS NULL AND "left" < rehired AND {gone} IS NOT TRUE
            AND NOT EXISTS (FROM typed later WHERE later.person = earlier.person AND later.hired >= earlier.rehired)
        QUALIFY row_number() OVER (PARTITION BY person ORDER BY "left" DESC, rehired, grade, salary, segment) = 1
    """)


def date_by_service(db: DuckDBPyConnection, settings: Settings, gone: str, issues: Issues) -> None:
    """Make up hire and exit dates for a file that has only years of service and who has left.

    The leavers are dealt out evenly over the periods of the span, and each is in post when their period begins. If service
    is in whole years, each is taken at its middle. `gone` is SQL over `typed` for whether the person has left.
    """
    people = settings.people
    period = settings.period
    assert people.since and people.until
    periods = max(round(periods_between(people.since, people.until, period)), 1)
    dates = [add_periods(people.until, step - periods, period) for step in range(periods + 1)]
    db.execute("CREATE OR REPLACE TEMP TABLE sample_dates AS SELECT unnest(?::DATE[]) AS date", [dates])
    db.execute(
        f"""
        UPDATE typed SET "left" = last_day, hired = least(coalesce(last_day, $until) - days, opening)
        FROM (
            SELECT file, "row", (365.25 * (service + IF(bool_and(service % 1 = 0) OVER (), 0.5, 0)))::INT AS days,
                1 + row_number() OVER (PARTITION BY {gone} ORDER BY service, person, grade, segment) % {periods} AS step,
                IF({gone}, $dates[step], NULL) AS opening, opening + (($dates[step + 1] - opening) // 2)::INT AS last_day
            FROM typed WHERE problem IS NULL
        ) invented WHERE typed.file = invented.file AND typed.row = invented.row
        """,
        {"until": people.until, "dates": dates},
    )
    issues.warn(
        f"The records have no dates, so the exits were spread evenly from {dates[0]} to {dates[-1]} and hires worked out from "
        "years of service. They cannot show promotions, seasons, trends or how good a forecast is, and every rate is wrong if "
        "the leavers left over another span. Export hire and exit dates to see those.",
        "span_is_covered",
    )


def set_undated_leavers_aside(db: DuckDBPyConnection, people: People, issues: Issues) -> None:
    """Set aside the rows of `meant` whose status says gone but that have no exit date, as their spells have no end."""
    undated = 'SELECT file, "row" FROM meant WHERE gone AND "left" IS NULL'
    issues.add(undated, f"'{SET_ASIDE}'", "'the status says gone but there is no exit date'")
    db.execute(f"""UPDATE typed SET problem = 'gone' WHERE (file, "row") IN ({undated})""")
    issues.stop_if_many(people.max_bad_share, {"says gone": "If they have not gone, say so in people.statuses."})
    [(count,)] = db.execute("SELECT count(*) FROM typed WHERE problem = 'gone'").fetchall()
    if count:
        issues.warn(
            f"A status says gone but there is no exit date in {rows_of(count)}, so those people are not counted at all. "
            "Give their exit dates, or list the status under people.statuses.in_post.",
            "rows_agree",
        )
