"""Bringing pay to one currency."""

from collections import Counter

from duckdb import DuckDBPyConnection

from data.errors import InputError, listing, rows_of
from data.inputs.people.meanings import meaning_sql
from data.inputs.reading.issues import Issues
from data.inputs.reading.names import comparison_key
from data.settings import Settings

SIGNS = {
    "€": "eur",
    "£": "gbp",
    "₹": "inr",
    "₩": "krw",
    "zł": "pln",
    "us$": "usd",
    "r$": "brl",
    "a$": "aud",
    "c$": "cad",
}
# Signs that several currencies share. One stands for the only one of these that the settings or the records name.
SHARED = {
    "$": ("usd", "cad", "aud", "nzd", "sgd", "hkd", "mxn"),
    "¥": ("jpy", "cny"),
    "kr": ("sek", "nok", "dkk", "isk"),
}
NOT_MONEY = {
    "hrs",
    "day",
    "pcm",
    "per",
    "ann",
    "mon",
    "fte",
    "net",
}  # Beside an amount, these look like currency codes.


def exchange_rate_sql(db: DuckDBPyConnection, settings: Settings, issues: Issues) -> str:
    """Return SQL over `typed` for the worth of one unit of a row's currency.

    The currency column decides, and then a sign or code in the pay's own cell. Either is called a mark here.
    """
    columns = settings.people.columns
    fields = ["currency", "pay_unit"] if columns.currency else ["pay_unit"]
    if not columns.salary or not any(db.execute(f"FROM {field}_labels LIMIT 1").fetchall() for field in fields):
        return "1"
    rows_by_mark = _count_marks(db, fields)
    rates = {_code(comparison_key(name)): rate for name, rate in settings.exchange_rates.items()}
    if settings.currency:
        rates[_code(comparison_key(settings.currency))] = 1
    codes_in_use = {*rates, *map(_code, rows_by_mark)}

    def currency_of(mark: str) -> str:
        code = _code(mark)
        candidates = codes_in_use.intersection(SHARED.get(code, ()))
        if len(candidates) == 1 and code not in rates:
            return candidates.pop()
        return code

    def rate_of(mark: str) -> float | None:
        return rates.get(currency_of(mark))

    counts = Counter[str]()
    for mark, rows in rows_by_mark.items():
        if mark not in NOT_MONEY:
            counts[currency_of(mark)] += rows
    if not settings.currency and len(counts) < 2:
        return "1"
    commonest_first = sorted(counts, key=lambda code: (-counts[code], code))
    main = settings.currency or commonest_first[0].upper()
    without_rate = [code.upper() for code in commonest_first if code not in rates and code.upper() != main]
    if without_rate:
        currencies = ", ".join(f"{code.upper()} ({rows_of(counts[code])})" for code in commonest_first[:12])
        raise InputError(
            f'{issues.label}, column "{columns.salary[0]}": pay is in {currencies}, and there is no '
            f"rate for {listing(without_rate)}.\nIn cadre.yaml, set currency to {main} and give in exchange_rates the worth of "
            f"one {without_rate[0]} in it, as {{{without_rate[0]}: RATE}}."
        )
    for code in commonest_first:
        issues.count(f"{rates[code]:g} {main} each", code.upper(), counts[code], "currency")
    rate_by_field = [meaning_sql(db, field, rate_of, "DOUBLE") for field in fields]
    return f"coalesce({', '.join(rate_by_field)}, 1)"


def _count_marks(db: DuckDBPyConnection, fields: list[str]) -> dict[str, int]:
    """Count the rows with pay by their currency mark, which is taken from the first of the fields that has one."""
    keys = ", ".join(f"{field}_labels.key" for field in fields)
    joins = " ".join(f"LEFT JOIN {field}_labels ON {field}_labels.code = {field}" for field in fields)
    counts = db.execute(f"""
        SELECT coalesce({keys}) AS mark, count(*)
        FROM typed {joins}
        WHERE problem IS NULL AND salary > 0 AND mark IS NOT NULL GROUP BY 1
    """).fetchall()
    return dict(counts)


def _code(mark: str) -> str:
    """Return the currency code that a mark stands for. A sign that several currencies share stays as it is."""
    return SIGNS.get(mark, mark.rstrip("."))
