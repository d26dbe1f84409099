"""Bringing pay to one currency."""

from duckdb import DuckDBPyConnection

from data.errors import InputError, listing, rows_of
from data.inputs.people.meanings import interpret
from data.inputs.reading.issues import Issues
from data.inputs.reading.names import plain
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
NOT_MONEY = {"hrs", "day", "pcm", "per", "ann", "mon", "fte", "net"}


def rate_sql(db: DuckDBPyConnection, settings: Settings, issues: Issues) -> str:
    """SQL over `typed` for the worth of a row's currency. Its column decides, then a sign or code in the pay's cell."""
    columns = settings.people.columns
    fields = (["currency"] if columns.currency else []) + ["pay_unit"]
    if not columns.salary or not any(db.execute(f"FROM {field}_labels LIMIT 1").fetchall() for field in fields):
        return "1"
    marks = db.execute(f"""
        SELECT coalesce({", ".join(f"{field}_labels.key" for field in fields)}) AS mark, count(*)
        FROM typed {" ".join(f"LEFT JOIN {field}_labels ON {field}_labels.code = {field}" for field in fields)}
        WHERE problem IS NULL AND salary > 0 AND mark IS NOT NULL GROUP BY 1
    """).fetchall()
    rates = {_code(plain(name)): rate for name, rate in settings.exchange_rates.items()}
    rates |= {_code(plain(settings.currency)): 1} if settings.currency else {}
    named = {*rates, *(_code(mark) for mark, _ in marks)}

    def currency(mark: str) -> str:
        fitting = named.intersection(SHARED.get(_code(mark), ()))
        return fitting.pop() if len(fitting) == 1 and _code(mark) not in rates else _code(mark)

    rows: dict[str, int] = {}
    for mark, count in marks:
        if mark not in NOT_MONEY:
            rows[currency(mark)] = rows.get(currency(mark), 0) + count
    rows = dict(sorted(rows.items(), key=lambda pair: (-pair[1], pair[0])))
    if not settings.currency and len(rows) < 2:
        return "1"
    main = settings.currency or next(iter(rows)).upper()
    if unknown := [code.upper() for code in rows if code not in rates and code.upper() != main]:
        raise InputError(
            f'{issues.label}, column "{columns.salary[0]}": pay is in '
            f"{', '.join(f'{code.upper()} ({rows_of(count)})' for code, count in list(rows.items())[:12])}, and there is no "
            f"rate for {listing(unknown)}.\nIn cadre.yaml, set currency to {main} and give in exchange_rates the worth of "
            f"one {unknown[0]} in it, as {{{unknown[0]}: RATE}}."
        )
    for code, count in rows.items():
        issues.count(f"{rates[code]:g} {main} each", code.upper(), count, "currency")
    return (
        f"coalesce({', '.join(interpret(db, f, lambda mark: rates.get(currency(mark)), 'DOUBLE') for f in fields)}, 1)"
    )


def _code(mark: str) -> str:
    return SIGNS.get(mark, mark.rstrip("."))
