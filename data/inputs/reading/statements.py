"""Making sure that a query in the settings is one SELECT, in whatever dialect."""

import re

import duckdb

from data.errors import InputError

OPENINGS = ("select", "with", "from", "unpivot", "pivot", "(")


def one_select(query: str, key: str) -> str:
    """The query without its final semicolon."""
    text = query.encode()  # the tokens' places are in bytes
    starts = [start for start, kind in duckdb.tokenize(query) if kind != duckdb.token_type.comment]
    while starts and text[starts[-1] :].startswith(b";"):
        text = text[: starts.pop()]
    opening = re.match(rb"\w+|\(", text[starts[0] :]) if starts else None
    if not opening or opening[0].decode().lower() not in OPENINGS or any(text[at : at + 1] == b";" for at in starts):
        raise InputError(f"cadre.yaml, {key}: must be one SELECT, and nothing else. Correct it.")
    return text.decode()
