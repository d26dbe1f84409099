"""Small pieces of wording that several parts of the report share."""

from collections.abc import Iterable

from assets.report.blocks import Points
from data import words


def periods_in_words(count: float, period: str) -> str:
    """A number of periods, such as "1 quarter" or "6 quarters"."""
    return words.people(count, period, f"{period}s")


def bullet_list(sentences: Iterable[str]) -> Points:
    """A list whose points have no topics."""
    return Points([("", sentence) for sentence in sentences])
