"""Comparing headers and values the way a person would."""

import re
import unicodedata

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff\x1a"))


def tidy(text: str) -> str:
    """A value without stray spaces, invisible marks or a spreadsheet's ="..." wrapper."""
    if not (text.isascii() and text.isprintable()):  # most identifiers are, and there may be a million
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE)
    text = " ".join(text.split())
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def comparison_key(text: str) -> str:
    """A value as it is compared: tidy, and without letter case."""
    return unicodedata.normalize("NFKC", tidy(text)).casefold()


def header_key(text: str) -> str:
    """A header as it is compared, so that "Hire Date" is hire_date."""
    return "".join(filter(str.isalnum, comparison_key(text))) or comparison_key(text)


def split_list(text: str) -> list[str]:
    """The items of a cell such as "Python; SQL"."""
    return list(filter(None, map(tidy, re.split(r"[;,|]", text))))
