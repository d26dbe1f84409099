"""Numbers and dates as a planner would write them."""

import math
from collections.abc import Sequence
from datetime import date

import pandas as pd

NOT_SHOWN = "\u2013"


def whole(value: float) -> int:
    """To the nearest, with halves going up as they do in the simulation."""
    return math.floor(value + 0.5)


def count(value: float) -> str:
    return NOT_SHOWN if pd.isna(value) else f"{whole(value):,}"


def people(value: float, noun: str = "person", plural: str = "people") -> str:
    return f"{count(value)} {noun if whole(value) == 1 else plural}"


def amount(value: float) -> str:
    """Money or output, to about three figures once it is large."""
    if pd.isna(value):
        return NOT_SHOWN
    for size, name in ((1e9, "billion"), (1e6, "million")):
        if abs(value) >= size:
            return f"{value / size:,.{1 if abs(value) >= 100 * size else 2}f} {name}"
    return count(value) if abs(value) >= 100 or value == whole(value) else f"{value:.3g}"


def percent(value: float, digits: int = 0) -> str:
    return NOT_SHOWN if pd.isna(value) else f"{value:.{digits}%}"


def chance(value: float) -> str:
    """A simulated chance, without claiming certainty."""
    return "under 1%" if value < 0.01 else "over 99%" if value > 0.99 else percent(value)


def day(value: date) -> str:
    return f"{value.day} {value:%B %Y}"


def month(value: date) -> str:
    return f"{value:%b %Y}"


def joined(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def target_name(target: str) -> str:
    kind, _, grade = target.partition(": ")
    return (
        {"span": f"{grade} supervision", "dismissals": f"{grade} dismissals"}.get(kind, f"{grade} {kind}")
        if grade
        else {"fte": "FTE", "fiscal year": "year's budget"}.get(target, target)
    )


def between(low: float, high: float) -> str:
    return count(low) if whole(low) == whole(high) else f"{count(low)}\u2013{count(high)}"
