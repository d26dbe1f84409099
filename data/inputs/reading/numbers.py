"""Reading a column of numbers, with the decimal mark decided by the whole column. The work is done in SQL."""

import re
from collections.abc import Iterable

from data.inputs.reading.dates import MISSING

# Currency signs and codes, spaces of any kind and Swiss apostrophes. A lone "k" or "h" is not among them: it changes
# the meaning, so such a value is refused.
_CURRENCY = r"(\b(us|r|a|c))?\p{Sc}|^\s*[a-z]{3}\b|\b[a-z]{3}\s*$|zł|kr\.?"
_NOISE = f"(?i){_CURRENCY}|" + r"[\s\p{Z}\p{Cf}'\x{2019}\x22=]|[.,]-$"
_SHAPES = {
    ".": r"[-+]?(\d+|\d{1,3}(,\d{2,3})*,\d{3})?(\.\d*)?([eE][-+]?\d+)?%?",
    ",": r"[-+]?(\d+|\d{1,3}(\.\d{3})+)?(,\d*)?([eE][-+]?\d+)?%?",
}


def bare_sql(column: str) -> str:
    """SQL for a value without its decoration, and with an accountant's brackets as a minus."""
    stripped = f"regexp_replace(replace({column}, '\u2212', '-'), $noise${_NOISE}$noise$, '', 'g')"
    return rf"regexp_replace({stripped}, '^\((.*)\)$', '-\1')"


def unit_sql(column: str) -> str:
    """SQL for the currency sign or code that is written with an amount, if any."""
    currency = f"regexp_extract({column}, $unit$(?i){_CURRENCY}$unit$)"
    return f"CASE WHEN TRY_CAST({column} AS DOUBLE) IS NULL THEN {currency} END"


def blank_sql(column: str) -> str:
    """SQL for whether a cell holds one of the usual ways of writing no value, such as N/A."""
    words = ", ".join(f"$${word}$$" for word in sorted(MISSING))
    return f"lower(trim({column}, ' \t\u00a0')) IN ({words})"


def number_sql(column: str, decimal: str) -> str:
    """SQL for a value as a number, or NULL where it is not one. `decimal` is the decimal mark.

    A plain cast is tried first, since it is much quicker than stripping the value and checking its shape.
    """
    bare = bare_sql(column)
    thousands = "," if decimal == "." else "."
    digits = f"replace(replace(rtrim({bare}, '%'), '{thousands}', ''), ',', '.')"
    divisor = f"IF(contains({column}, '%'), 100, 1)"
    parsed = f"IF(regexp_full_match({bare}, '{_SHAPES[decimal]}'), TRY_CAST({digits} AS DOUBLE) / {divisor}, NULL)"
    cast = f"TRY_CAST({column} AS DOUBLE)"
    cast_is_right = f"isfinite({cast})"
    if decimal == ",":
        cast_is_right += f" AND NOT contains({column}, '.')"
    return f"CASE WHEN {cast_is_right} THEN {cast} ELSE {parsed} END"


def decimal_marks(values: Iterable[str]) -> tuple[set[str], str | None]:
    """Return the decimal marks that bare values prove, and an example of a value that reads both ways, such as 1.234."""
    proven = set()
    ambiguous_value = None
    for value in values:
        fitting_marks = {mark for mark, shape in _SHAPES.items() if re.fullmatch(shape, value)}
        # The mark in 0.123 or 1.234e5 cannot be separating thousands.
        if re.match(r"[-+]?0[.,]|\d*[.,]\d*[eE]", value):
            fitting_marks &= set(value)
        if len(fitting_marks) == 1:
            proven |= fitting_marks
        elif fitting_marks and re.search("[.,]", value):
            ambiguous_value = value
    return proven, ambiguous_value
