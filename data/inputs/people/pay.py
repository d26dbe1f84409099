"""Bringing pay to what each person actually costs in a year."""

from itertools import permutations
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from data.errors import InputError
from data.inputs.people.meanings import meaning_sql, pay_basis, times_a_year
from data.inputs.reading.issues import Issues
from data.inputs.reading.sheets import file_list_sql
from data.settings.inputs import People

FAR_APART = 6  # Two bases clash if one's yearly pay is more than this many times the other's.
FEW_ROWS = 3  # Odd pay on a basis with fewer rows than this is left to the search for strays.
UNKNOWN_BASIS = (
    "is not one that Cadre knows.\nUse hourly, daily, weekly, biweekly, monthly, annual or 14 payments, or leave "
    "people.columns.pay_basis out."
)


class PayOnBasis(NamedTuple):
    label: str
    typical_pay: float  # This is the geometric mean of the figures as they are written.
    times_a_year: float


class Clash(NamedTuple):
    """Two bases of pay, by label, and the ratio of their typical pay in a year."""

    higher: str
    lower: str
    ratio: float


def fte_sql(db: DuckDBPyConnection, people: People, issues: Issues) -> str:
    """Return SQL over `typed` for the share of full time, which files give as 0.8 or as 80."""
    if not people.columns.fte:
        return f"hours / {people.hours_a_week}" if people.columns.hours else "NULL::DOUBLE"
    modes = db.execute(
        "SELECT file, name, mode(fte) FROM typed JOIN files USING (file) WHERE fte > 0 GROUP BY ALL"
    ).fetchall()
    percentage_files = []
    for file, name, commonest in modes:
        if 2 < commonest < 50:
            raise InputError(
                f'{name}, column "{people.columns.fte[0]}": most values are {commonest:g}, which looks like hours. '
                "Name it in people.columns.hours instead of fte, and set people.hours_a_week to a full week."
            )
        if commonest >= 50:
            percentage_files.append(file)
            issues.note(name, f'column "{people.columns.fte[0]}" was read as percentages')
    return f"fte / IF(file IN {file_list_sql(percentage_files)}, 100, 1)"


def salary_sql(db: DuckDBPyConnection, people: People, fte: str, rate: str, issues: Issues) -> str:
    """Return SQL over `typed` for a year's pay. `fte` and `rate` are SQL for the share of full time and the exchange rate.

    Hourly and daily rates are always scaled by the share of full time. Other pay is scaled only where the settings say, or
    the part-timers' figures show, that it is quoted for full time.
    """
    columns = people.columns
    row_factor = meaning_sql(
        db, "pay_basis", lambda words: times_a_year(pay_basis(words), people), "DOUBLE", UNKNOWN_BASIS
    )
    factor = f"coalesce({row_factor}, {times_a_year(people.pay_basis, people)})"
    yearly_pay = f"nullif(salary, 0) * {factor} * {rate}"
    is_hourly_or_daily = f"{factor} > 52"
    if columns.pay_basis and columns.salary:
        _account_for_bases(db, people, rate, issues)
    is_full_time = people.salary_is_full_time
    if is_full_time is None and (columns.fte or columns.hours) and columns.salary:
        is_full_time = _looks_quoted_for_full_time(db, yearly_pay, fte, is_hourly_or_daily)
        if is_full_time is not None:
            reading = "quoted for full time, and was scaled down" if is_full_time else "what they are paid"
            issues.note(people.label, f"part-timers' pay looks like {reading}; set people.salary_is_full_time if not")
    return f"{yearly_pay} * IF({is_hourly_or_daily} OR {bool(is_full_time)}, coalesce(nullif({fte}, 0), 1), 1)"


def _looks_quoted_for_full_time(
    db: DuckDBPyConnection, yearly_pay: str, fte: str, is_hourly_or_daily: str
) -> bool | None:
    """Return whether part-timers' pay seems to be quoted for full time, or None if there are none to compare.

    Let p be a part-timer's pay, s their share of full time, and u the geometric mean of full-timers' pay in their grade.
    Then ln(p / u) is near 0 if pay is quoted for full time, and near ln(s) if it is what they are paid. The test is whether
    most lie above the midpoint: median(ln(p / u) - ln(s) / 2) > 0.
    """
    [(is_full_time,)] = db.execute(f"""
        WITH paid AS (
            SELECT grade, ln({yearly_pay}) AS pay, {fte} AS share FROM typed WHERE salary > 0 AND NOT {is_hourly_or_daily}
        )
        SELECT median(pay - usual - ln(share) / 2) > 0
        FROM paid JOIN (SELECT grade, avg(pay) AS usual FROM paid WHERE share >= 0.95 GROUP BY 1) full_timers
            ON paid.grade IS NOT DISTINCT FROM full_timers.grade
        WHERE share BETWEEN 0.05 AND 0.9
    """).fetchall()
    return is_full_time


def clashing_bases(db: DuckDBPyConnection, people: People, rate: str = "1") -> Clash | None:
    """Return two bases whose figures are alike as they are written and far apart once converted, if there are any.

    The pay was then on one basis already, and the column only says how people are paid.
    """
    typical_pay = db.execute(f"""
        SELECT key, label, exp(avg(ln(salary * {rate}))) FROM typed JOIN pay_basis_labels ON code = pay_basis
        WHERE problem IS NULL AND salary > 0 GROUP BY 1, 2 HAVING count(*) >= {FEW_ROWS} ORDER BY 1
    """).fetchall()
    bases = [PayOnBasis(label, pay, times_a_year(pay_basis(key), people) or 1) for key, label, pay in typical_pay]
    for shorter, longer in permutations(bases, 2):
        if shorter.times_a_year > longer.times_a_year and shorter.typical_pay > longer.typical_pay / 3:
            ratio = shorter.typical_pay * shorter.times_a_year / (longer.typical_pay * longer.times_a_year)
            if ratio > FAR_APART:
                return Clash(shorter.label, longer.label, ratio)
    return None


def _account_for_bases(db: DuckDBPyConnection, people: People, rate: str, issues: Issues) -> None:
    """Put each basis of pay into the ledger, and refuse bases that clash."""
    bases = db.execute(
        "SELECT key, label, count(*) FROM typed JOIN pay_basis_labels ON code = pay_basis WHERE problem IS NULL GROUP BY ALL"
    ).fetchall()
    for key, label, rows in bases:
        issues.count(f"times {times_a_year(pay_basis(key), people):,g} for a year", label, rows, "pay basis")
    clash = clashing_bases(db, people, rate)
    if clash:
        raise InputError(
            f'{issues.label}, column "{people.columns.pay_basis[0]}": read as it says, "{clash.higher}" pay comes to '
            f'{clash.ratio:,.0f} times "{clash.lower}" pay in a year.\nIf "{people.columns.salary[0]}" is on one basis for '
            "everyone, leave people.columns.pay_basis out and give that basis in people.pay_basis."
        )
