"""The settings `keep` and `drop`, which choose rows by a column's value."""

from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from data.errors import InputError, listing, suggestion
from data.inputs.reading.issues import FILTERED, Issues
from data.inputs.reading.names import plain
from data.inputs.reading.sheets import Sheet, quoted
from data.settings.inputs import Files


@dataclass(frozen=True)
class Filter:
    key: str  # keep or drop
    header: str
    values: tuple[str, ...]


def filters_of(settings: Files) -> dict[str, Filter]:
    """By the name of the column of `cells` that each one tests."""
    listed = [Filter(key, *item) for key in ("keep", "drop") for item in getattr(settings, key).items()]
    return {f"filter_{index}": each for index, each in enumerate(listed)}


def passing_sql(db: DuckDBPyConnection, filters: dict[str, Filter], sheets: list[Sheet], issues: Issues) -> str:
    """SQL over `cells` for the rows that pass every filter. The others go into the ledger."""
    passing = "true"
    for column, rule in filters.items():
        key, cell = f"{issues.section}.{rule.key}", f"coalesce({column}, '')"
        lacking = [number for number, sheet in enumerate(sheets) if sheet.position((rule.header,)) is None]
        if len(lacking) == len(sheets):
            raise InputError(
                f'{sheets[0].name}: there is no column "{rule.header}", which {key} names. '
                f"{suggestion(rule.header, filter(None, sheets[0].headers))}"
            )
        for number in lacking:
            issues.note(sheets[number].name, f'has no column "{rule.header}", so {key} leaves out none of its rows')
        texts = {text: plain(text) for (text,) in db.execute(f"SELECT DISTINCT {cell} FROM cells").fetchall()}
        if unseen := [value for value in rule.values if plain(value) not in texts.values()]:
            issues.note(issues.label, f'{key} lists {listing(unseen)}, which no row has under "{rule.header}"')
        wanted = set(map(plain, rule.values))
        matching = ", ".join(quoted(text) for text, form in texts.items() if form in wanted)
        listed = f"{cell} IN ({matching})" if matching else "false"
        passes = f"({'NOT ' if rule.key == 'drop' else ''}({listed}) OR file IN {[-1, *lacking]})"
        [(failing, left)] = db.execute(
            f"SELECT count(*) FILTER (NOT {passes}), count(*) FILTER ({passes}) FROM cells WHERE {passing}"
        ).fetchall()
        if failing and not left:
            raise InputError(f'cadre.yaml, {key}: leaves no rows. Check the values that it lists for "{rule.header}".')
        issues.count(FILTERED, f'{key}, by "{rule.header}"', failing)
        passing += f" AND {passes}"
    return passing
