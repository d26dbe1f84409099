"""The settings `keep` and `drop`, which choose rows by a column's value."""

from dataclasses import dataclass
from typing import Literal

from duckdb import DuckDBPyConnection

from data.errors import InputError, listing, suggestion
from data.inputs.reading.issues import FILTERED, Issues
from data.inputs.reading.names import comparison_key
from data.inputs.reading.sheets import Sheet, file_list_sql, sql_literal
from data.settings.inputs import Files


@dataclass(frozen=True)
class Filter:
    action: Literal["keep", "drop"]
    header: str
    values: tuple[str, ...]


def filters_of(settings: Files) -> dict[str, Filter]:
    """Return an input's filters, each under the name of the column of `cells` that it tests."""
    filters = [Filter("keep", header, values) for header, values in settings.keep.items()]
    filters += [Filter("drop", header, values) for header, values in settings.drop.items()]
    return {f"filter_{index}": rule for index, rule in enumerate(filters)}


def passing_sql(db: DuckDBPyConnection, filters: dict[str, Filter], sheets: list[Sheet], issues: Issues) -> str:
    """Return SQL over `cells` for the rows that pass every filter, and count the other rows in the ledger."""
    passes_so_far = "true"
    for column, rule in filters.items():
        setting = f"{issues.section}.{rule.action}"
        exempt_files = _files_without_column(rule, setting, sheets, issues)
        is_listed = _is_listed_sql(db, column, rule, setting, issues)
        is_kept = f"NOT ({is_listed})" if rule.action == "drop" else f"({is_listed})"
        passes = f"({is_kept} OR file IN {file_list_sql(exempt_files)})"
        [(removed, remaining)] = db.execute(
            f"SELECT count(*) FILTER (NOT {passes}), count(*) FILTER ({passes}) FROM cells WHERE {passes_so_far}"
        ).fetchall()
        if removed and not remaining:
            raise InputError(
                f'cadre.yaml, {setting}: leaves no rows. Check the values that it lists for "{rule.header}".'
            )
        issues.count(FILTERED, f'{setting}, by "{rule.header}"', removed)
        passes_so_far += f" AND {passes}"
    return passes_so_far


def _files_without_column(rule: Filter, setting: str, sheets: list[Sheet], issues: Issues) -> list[int]:
    """Return the numbers of the files that lack a filter's column. At least one file must have it."""
    lacking = [number for number, sheet in enumerate(sheets) if sheet.position((rule.header,)) is None]
    if len(lacking) == len(sheets):
        raise InputError(
            f'{sheets[0].name}: there is no column "{rule.header}", which {setting} names. '
            f"{suggestion(rule.header, filter(None, sheets[0].headers))}"
        )
    for number in lacking:
        issues.note(sheets[number].name, f'has no column "{rule.header}", so {setting} leaves out none of its rows')
    return lacking


def _is_listed_sql(db: DuckDBPyConnection, column: str, rule: Filter, setting: str, issues: Issues) -> str:
    """Return SQL for whether a cell holds one of a filter's values, whatever its case and spacing."""
    cell = f"coalesce({column}, '')"
    plain_forms = {
        text: comparison_key(text) for (text,) in db.execute(f"SELECT DISTINCT {cell} FROM cells").fetchall()
    }
    unseen = [value for value in rule.values if comparison_key(value) not in plain_forms.values()]
    if unseen:
        issues.note(issues.label, f'{setting} lists {listing(unseen)}, which no row has under "{rule.header}"')
    listed_forms = set(map(comparison_key, rule.values))
    spellings = ", ".join(sql_literal(text) for text, form in plain_forms.items() if form in listed_forms)
    return f"{cell} IN ({spellings})" if spellings else "false"
