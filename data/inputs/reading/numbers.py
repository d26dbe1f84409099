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
    return (
        f"CASE WHEN TRY_CAST({column} AS DOUBLE) IS NULL THEN regexp_extract({column}, $unit$(?i){_CURRENCY}$unit$) END"
    )


def blank_sql(column: str) -> str:
    """SQL for whether a value says that there is none."""
    return f"lower(trim({column}, ' \t\u00a0')) IN ({', '.join(f'$${word}$$' for word in sorted(MISSING))})"


def number_sql(column: str, decimal: str) -> str:
    """SQL for a value as a number, or NULL where it is not one."""
    bare, thousands = bare_sql(column), "," if decimal == "." else "."
    digits = f"replace(replace(rtrim({bare}, '%'), '{thousands}', ''), ',', '.')"
    percent = f"IF(contains({column}, '%'), 100, 1)"
    careful = f"IF(regexp_full_match({bare}, '{_SHAPES[decimal]}'), TRY_CAST({digits} AS DOUBLE) / {percent}, NULL)"
    quick = f"TRY_CAST({column} AS DOUBLE)"
    usable = f"isfinite({quick})" + (f" AND NOT contains({column}, '.')" if decimal == "," else "")
    return f"CASE WHEN {usable} THEN {quick} ELSE {careful} END"


def decimal_marks(values: Iterable[str]) -> tuple[set[str], str | None]:
    """The decimal marks that bare values prove, and an example of a value that reads both ways, such as 1.234."""
    proven, doubtful = set(), None
    for value in values:
        fits = {mark for mark, shape in _SHAPES.items() if re.fullmatch(shape, value)}
        if re.match(r"[-+]?0[.,]|\d*[.,]\d*[eE]", value):
            fits &= set(value)
        if len(fits) == 1:
            proven |= fits
        elif fits and re.search("[.,]", value):
            doubtful = value
    return proven, doubtful
