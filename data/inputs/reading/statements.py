"""Making sure that a query in the settings is one SELECT, in whatever dialect."""

import re

import duckdb

from data.errors import InputError

OPENINGS = ("select", "with", "from", "unpivot", "pivot", "(")


def one_select(query: str, key: str) -> str:
    """Return the query without its final semicolon, or refuse it if it is not one SELECT. `key` names the setting."""
    text = query.encode()  # The tokens' offsets are in bytes.
    token_starts = [start for start, kind in duckdb.tokenize(query) if kind != duckdb.token_type.comment]
    while token_starts and text[token_starts[-1] :].startswith(b";"):
        text = text[: token_starts.pop()]
    opening = re.match(rb"\w+|\(", text[token_starts[0] :]) if token_starts else None
    is_select = opening is not None and opening[0].decode().lower() in OPENINGS
    has_second_statement = any(text[start : start + 1] == b";" for start in token_starts)
    if not is_select or has_second_statement:
        raise InputError(f"cadre.yaml, {key}: must be one SELECT, and nothing else. Correct it.")
    return text.decode()
