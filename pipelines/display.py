"""Results on a terminal. Users' text is printed as it is, never as markup."""

from collections.abc import Iterator, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

LONGEST_LIST = 40


def console(*, stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)


def print_rows(columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, name in enumerate(columns):
        numeric = any(isinstance(row[index], int | float) for row in rows)
        table.add_column(name, justify="right" if numeric else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(_cell, row))
    screen = console()
    if not screen.is_terminal:
        screen.width = 10_000  # a pipe has no width to fold to
    screen.print(table, soft_wrap=False)


def result_lines(result: dict[str, Any], indent: str = "") -> Iterator[str]:
    """A model's result in outline. The bulky parts are left to --json."""
    for key, value in result.items():
        label = f"{indent}{key.replace('_', ' ')}:"
        if value is None or (isinstance(value, list) and not value):
            continue
        if isinstance(value, dict):
            yield label
            yield from result_lines(value, indent + "  ")
        elif not isinstance(value, list) or not isinstance(value[0], list | dict):
            yield f"{label} {_cell(value)}"
        elif len(value) > LONGEST_LIST or any(isinstance(item, list) and isinstance(item[0], list) for item in value):
            yield f"{label} see --json"
        else:
            yield label
            yield from (f"{indent}  {_cell(item)}" for item in value)


def _cell(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key.replace('_', ' ')} {_cell(item)}" for key, item in value.items() if item is not None)
    if isinstance(value, list):
        return ", ".join(map(_cell, value))
    if isinstance(value, float):
        return f"{value:.2f}".removesuffix(".00") if abs(value) >= 1000 else f"{round(value, 9):.6g}"
    return "NULL" if value is None else str(value)
