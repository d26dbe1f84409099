"""Results on a terminal. Users' text is printed as it is, never as markup."""

from collections.abc import Iterator, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

LONGEST_LIST = 40  # a result's longer lists of rows are left to --json


def console(*, stderr: bool = False) -> Console:
    """A console that prints text as it is, with no markup, emoji or highlighting."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)


def print_rows(columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """Print a table, with its columns of numbers aligned to the right."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, name in enumerate(columns):
        is_numeric = any(isinstance(row[index], int | float) for row in rows)
        table.add_column(name, justify="right" if is_numeric else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(_format_value, row))
    screen = console()
    if not screen.is_terminal:
        screen.width = 10_000  # a pipe has no width to fold to
    screen.print(table, soft_wrap=False)


def result_lines(result: dict[str, Any], indent: str = "") -> Iterator[str]:
    """A model's result as an indented outline. Empty parts are skipped, and the bulky ones are left to --json."""
    for key, value in result.items():
        if value is None or (isinstance(value, list) and not value):
            continue
        label = f"{indent}{key.replace('_', ' ')}:"
        is_list_of_rows = isinstance(value, list) and isinstance(value[0], list | dict)
        if isinstance(value, dict):
            yield label
            yield from result_lines(value, indent + "  ")
        elif not is_list_of_rows:
            yield f"{label} {_format_value(value)}"
        elif _is_bulky(value):
            yield f"{label} see --json"
        else:
            yield label
            for row in value:
                yield f"{indent}  {_format_value(row)}"


def _is_bulky(rows: list[Any]) -> bool:
    """Whether a list of rows is too long to print, or has three dimensions or more."""
    return len(rows) > LONGEST_LIST or any(isinstance(row, list) and isinstance(row[0], list) for row in rows)


def _format_value(value: Any) -> str:
    if value is None:
        return "NULL"
    if isinstance(value, dict):
        fields = [f"{key.replace('_', ' ')} {_format_value(item)}" for key, item in value.items() if item is not None]
        return ", ".join(fields)
    if isinstance(value, list):
        return ", ".join(map(_format_value, value))
    if isinstance(value, float):
        if abs(value) >= 1000:
            return f"{value:.2f}".removesuffix(".00")
        return f"{round(value, 9):.6g}"  # the rounding shows a solver's noise as 0
    return str(value)
