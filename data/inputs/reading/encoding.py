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
    """Return the encoding that a file declares with a byte-order mark, or gives away as UTF-16 by its zero bytes."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    sample = head[:2000]
    even_zeros = sample[0::2].count(0)
    odd_zeros = sample[1::2].count(0)
    fewer, more = sorted([even_zeros, odd_zeros])
    if more > len(sample) / 8 and fewer < more / 4:
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    return None


def code_page(sample: bytes, expected: Iterable[str] = ()) -> str:
    """Return the likeliest code page of text that is not Unicode.

    Words that the settings expect decide it where they can. Otherwise Western European is taken if few of the letters are
    accented, because statistical detection is unreliable on a handful of them.
    """
    as_unicode = sample.decode(errors="replace")
    if sum(letter > "\x7f" for letter in as_unicode) > 4 * as_unicode.count("\ufffd"):
        return "utf-8"  # It has a stray byte or two, which no code page would put right.
    candidates = _code_pages_with_most_words(sample, expected)
    if len(candidates) == 1:
        return candidates[0]
    for name in EVERYDAY:
        if name in candidates and _is_everyday_text(sample, name):
            return name
    # Accented Latin letters stand alone among ASCII, whereas other alphabets make runs of high bytes.
    is_high = [byte > 127 for byte in sample]
    runs_of_three = sum(map(all, zip(is_high, is_high[1:], is_high[2:], strict=False)))
    if runs_of_three < 0.2 * sum(is_high):
        return candidates[0]
    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=candidates).best()
    return match.encoding if match else candidates[0]


def _code_pages_with_most_words(sample: bytes, expected: Iterable[str]) -> list[str]:
    """Return the code pages that can decode the sample and that show the most of the expected words in it."""
    words = [word.casefold() for word in expected if not word.isascii()]
    word_counts = {}
    for name in CODE_PAGES:
        try:
            text = codecs.getincrementaldecoder(name)().decode(sample).casefold()
        except UnicodeError:
            continue
        word_counts[name] = sum(word in text for word in words)
    return [name for name, count in word_counts.items() if count == max(word_counts.values())]


def _is_everyday_text(sample: bytes, name: str) -> bool:
    """Return whether nearly all that is not ASCII is words of a code page's everyday letters. A few cells can show it."""
    rest = re.sub(rb"(?:%s){2,}" % EVERYDAY[name], b"", sample)
    return sum(byte > 127 for byte in rest) < 0.05 * sum(byte > 127 for byte in sample)


def decode(content: bytes) -> str:
    """Return a small file's text, in whatever encoding it seems to have."""
    try:
        return content.decode(marked_encoding(content) or "utf-8")
    except UnicodeError:
        return content.decode(code_page(content), errors="replace")
