"""Bringing pay to what each person actually costs in a year."""

from itertools import permutations

from duckdb import DuckDBPyConnection

from data.errors import InputError
from data.inputs.people.meanings import interpret, pay_basis, times_a_year
from data.inputs.reading.issues import Issues
from data.settings.inputs import People

FAR_APART = 6  # times
FEW_ROWS = 3  # on a basis, below which odd pay is left to the search for strays


def fte_sql(db: DuckDBPyConnection, people: People, issues: Issues) -> str:
    """SQL over `typed` for the share of full time, which files give as 0.8 or as 80."""
    if not people.columns.fte:
        return f"hours / {people.hours_a_week}" if people.columns.hours else "NULL::DOUBLE"
    usual = db.execute(
        "SELECT file, name, mode(fte) FROM typed JOIN files USING (file) WHERE fte > 0 GROUP BY ALL"
    ).fetchall()
    for _, name, value in usual:
        if 2 < value < 50:
            raise InputError(
                f'{name}, column "{people.columns.fte[0]}": most values are {value:g}, which looks like hours. '
                "Name it in people.columns.hours instead of fte, and set people.hours_a_week to a full week."
            )
        if value >= 50:
            issues.note(name, f'column "{people.columns.fte[0]}" was read as percentages')
    return f"fte / IF(file IN {[-1, *(file for file, _, value in usual if value >= 50)]}, 100, 1)"


def salary_sql(db: DuckDBPyConnection, people: People, fte: str, rate: str, issues: Issues) -> str:
    """SQL over `typed` for a year's pay. Hourly and daily rates are scaled by the share of full time; other pay where the
    settings say, or the part-timers' figures show, that it is quoted for full time."""
    remedy = (
        "is not one that Cadre knows.\nUse hourly, daily, weekly, biweekly, monthly, annual or 14 payments, or leave "
        "people.columns.pay_basis out."
    )
    stated = interpret(db, "pay_basis", lambda words: times_a_year(pay_basis(words), people), "DOUBLE", remedy)
    times = f"coalesce({stated}, {times_a_year(people.pay_basis, people)})"
    yearly, by_time = f"nullif(salary, 0) * {times} * {rate}", f"{times} > 52"
    if people.columns.pay_basis and people.columns.salary:
        _account_for_bases(db, people, rate, issues)
    full_time = people.salary_is_full_time
    if full_time is None and (people.columns.fte or people.columns.hours) and people.columns.salary:
        [(quoted_for_full_time,)] = db.execute(f"""
            WITH paid AS (SELECT grade, ln({yearly}) AS pay, {fte} AS share FROM typed WHERE salary > 0 AND NOT {by_time})
            SELECT median(pay - usual - ln(share) / 2) > 0
            FROM paid JOIN (SELECT grade, avg(pay) AS usual FROM paid WHERE share >= 0.95 GROUP BY 1) full_timers
                ON paid.grade IS NOT DISTINCT FROM full_timers.grade
            WHERE share BETWEEN 0.05 AND 0.9
        """).fetchall()
        if (full_time := quoted_for_full_time) is not None:
            reading = "quoted for full time, and was scaled down" if full_time else "what they are paid"
            issues.note(people.label, f"part-timers' pay looks like {reading}; set people.salary_is_full_time if not")
    return f"{yearly} * IF({by_time} OR {bool(full_time)}, coalesce(nullif({fte}, 0), 1), 1)"


def clashing_bases(db: DuckDBPyConnection, people: People, rate: str = "1") -> tuple[str, str, float] | None:
    """Two bases whose figures are alike as they stand and far apart once converted, with that factor. The pay was then on
    one basis already, and the column only says how people are paid."""
    found = db.execute(f"""
        SELECT key, label, exp(avg(ln(salary * {rate}))) FROM typed JOIN pay_basis_labels ON code = pay_basis
        WHERE problem IS NULL AND salary > 0 GROUP BY 1, 2 HAVING count(*) >= {FEW_ROWS} ORDER BY 1
    """).fetchall()
    bases = [(label, pay, times_a_year(pay_basis(key), people) or 1) for key, label, pay in found]
    for (high, pay, times), (low, other_pay, other_times) in permutations(bases, 2):
        if (
            times > other_times
            and pay > other_pay / 3
            and (factor := pay * times / (other_pay * other_times)) > FAR_APART
        ):
            return high, low, factor
    return None


def _account_for_bases(db: DuckDBPyConnection, people: People, rate: str, issues: Issues) -> None:
    for key, label, rows in db.execute(
        "SELECT key, label, count(*) FROM typed JOIN pay_basis_labels ON code = pay_basis WHERE problem IS NULL GROUP BY ALL"
    ).fetchall():
        issues.count(f"times {times_a_year(pay_basis(key), people):,g} for a year", label, rows, "pay basis")
    if clash := clashing_bases(db, people, rate):
        high, low, factor = clash
        raise InputError(
            f'{issues.label}, column "{people.columns.pay_basis[0]}": read as it says, "{high}" pay comes to '
            f'{factor:,.0f} times "{low}" pay in a year.\nIf "{people.columns.salary[0]}" is on one basis for everyone, '
            "leave people.columns.pay_basis out and give that basis in people.pay_basis."
        )
