"""Working out how a text file's bytes spell its letters."""

import codecs
import re
from collections.abc import Iterable

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
CODE_PAGES = [
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1257",
    "cp932",
    "gb18030",
    "cp949",
    "mac_roman",
    "cp850",
]
# The two bytes of an everyday letter in each East Asian code page. The narrowest range comes first.
EVERYDAY = {
    "cp949": rb"[\xb0-\xc8][\xa1-\xfe]",
    "gb18030": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp932": rb"[\x81-\x98][\x40-\x7e\x80-\xfc]",
}


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a file declares with a byte-order mark, or gives away as UTF-16 by its zero bytes."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    even, odd = head[0:2000:2].count(0), head[1:2000:2].count(0)
    if max(even, odd) > min(len(head), 2000) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def code_page(sample: bytes, expected: Iterable[str] = ()) -> str:
    """The likeliest code page of text that is not Unicode.

    Words that the settings expect decide it where they can. Otherwise Western European is taken if few of the letters are
    accented, because statistical detection is unreliable on a handful of them.
    """
    as_unicode = sample.decode(errors="replace")
    if sum(letter > "\x7f" for letter in as_unicode) > 4 * as_unicode.count("\ufffd"):
        return "utf-8"  # with a stray byte or two, which no code page would put right
    texts = {}
    for name in CODE_PAGES:
        try:
            texts[name] = codecs.getincrementaldecoder(name)().decode(sample).casefold()
        except UnicodeError:
            continue
    words = [word.casefold() for word in expected if not word.isascii()]
    found = {name: sum(word in text for word in words) for name, text in texts.items()}
    best = [name for name in texts if found[name] == max(found.values())]
    if len(best) > 1 and (eastern := next((name for name in EVERYDAY if name in best and _fits(sample, name)), None)):
        return eastern
    high = [byte > 127 for byte in sample]
    in_runs = sum(map(all, zip(high, high[1:], high[2:], strict=False)))
    if len(best) == 1 or in_runs < 0.2 * sum(high):
        return best[0]
    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=best).best()
    return match.encoding if match else best[0]


def _fits(sample: bytes, name: str) -> bool:
    """Whether nearly all that is not ASCII is words of everyday letters, which a few cells are enough to show."""
    rest = re.sub(rb"(?:%s){2,}" % EVERYDAY[name], b"", sample)
    return sum(byte > 127 for byte in rest) < 0.05 * sum(byte > 127 for byte in sample)


def decode(content: bytes) -> str:
    """A small file's text."""
    try:
        return content.decode(marked_encoding(content) or "utf-8")
    except UnicodeError:
        return content.decode(code_page(content), errors="replace")
