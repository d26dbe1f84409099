"""Numbers and dates as a planner would write them."""

import math
from collections.abc import Callable, Sequence
from datetime import date
from itertools import groupby

import pandas as pd

NOT_SHOWN = "\u2013"
CURRENCY_SIGNS = {"USD": "$", "GBP": "£", "EUR": "€", "JPY": "¥", "INR": "₹"}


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


def money(value: float, currency: str | None) -> str:
    """An amount with its currency's sign or code, if the settings name one."""
    if pd.isna(value) or not currency:
        return amount(value)
    mark = CURRENCY_SIGNS.get(currency.upper(), currency if len(currency) == 1 else f"{currency}\u00a0")
    return f"{'-' if value < 0 else ''}{mark}{amount(abs(value))}"


def signed(value: float, write: Callable[[float], str]) -> str:
    size = write(abs(value))
    return size if pd.isna(value) or size == write(0) else f"{'-' if value < 0 else '+'}{size}"


def side_by_side(values: Sequence[float], write: Callable[[float], str]) -> list[str]:
    """Amounts to be compared. One that rounds to the same as an earlier one, but differs, is given with the difference."""
    first_written_as: dict[str, float] = {}
    texts = []
    for value in values:
        text = write(value)
        difference = value - first_written_as.setdefault(text, value)
        texts.append(f"{text} ({signed(difference, write)})" if abs(difference) >= 0.5 else text)
    return texts


def percent(value: float, digits: int = 0) -> str:
    return NOT_SHOWN if pd.isna(value) else f"{value:.{digits}%}"


def chance(value: float) -> str:
    """A simulated chance, without claiming certainty."""
    return "under 1%" if value < 0.01 else "over 99%" if value > 0.99 else percent(value)


def confidence(value: float) -> str:
    """With as many figures as it was given."""
    return f"{100 * value:g}%"


def spans(dates: Sequence[date], periods: Sequence[int]) -> str:
    """Some of the periods that end on these dates, as in "Mar 2026 to Sep 2026 and Mar 2027"."""
    runs = [[period for _, period in run] for _, run in groupby(enumerate(periods), lambda pair: pair[1] - pair[0])]
    return joined([" to ".join(dict.fromkeys(month(dates[period]) for period in (run[0], run[-1]))) for run in runs])


def day(value: date) -> str:
    return f"{value.day} {value:%B %Y}"


def month(value: date) -> str:
    return f"{value:%b %Y}"


def joined(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def of_family(family: str, text: str) -> str:
    """A title or a sentence that is about one job family, or about `all`."""
    return text if family == "all" else f"{family}: {text}"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def target_name(target: str) -> str:
    kind, _, whose = target.partition(": ")
    name = {"fte": "FTE", "budget": "payroll", "fiscal year": "year's budget", "span": "supervision"}.get(kind, kind)
    return f"{whose} {name}" if whose else name


def goal_name(goal: str) -> str:
    """A `goal` of plans.reasons."""
    kind, _, rest = goal.partition(": ")
    names = {
        "establishment": "the establishment",
        "demand": "what demand needs",
        "even intake": "an even intake",
        "posts": f"the posts for {rest}",
        "mix": f"the share of {rest}",
        "margin": f"the margin on {target_name(rest)}",
        "confidence": f"the confidence in {target_name(rest)}",
    }
    return names.get(kind, f"the {target_name(goal)} target")


def obstacle_name(held_by: str) -> str:
    """A `held_by` of plans.reasons."""
    kind, _, grade = held_by.partition(": ")
    into, out_of = ("in all", "in all") if grade == "all" else (f"into {grade}", f"from {grade}")
    of_department = f" of {grade}" if grade else ""
    names = {
        "headcount": f"the headcount ceiling{of_department}",
        "fte": f"the FTE ceiling{of_department}",
        "budget": f"the payroll ceiling{of_department}",
        "fiscal year": "the year's budget",
        "span": f"the span of control of {grade}",
        "outside hires": f"the limit on outside hires {into}",
        "promotions": f"the limit on promotions {into}",
        "dismissals": f"the limit on dismissals {out_of}",
        "no dismissals": "the pace at which people leave, with no dismissals allowed",
        "leavers": "the pace at which people leave, as nobody is dismissed or transferred for the sake of posts",
        "fewest dismissals": "keeping dismissals to the fewest",
        "hiring freeze": "the hiring freeze",
        "time to hire": f"the time to hire {into}",
        "signed starters": "the starters who have signed",
        "pinned hires": f"the pinned hires {into}",
        "pinned promotions": f"the pinned promotions {into}",
        "pinned dismissals": f"the pinned dismissals {out_of}",
        "eligibility": f"the number in {grade} who are eligible for promotion",
        "passes": f"the number who finish as {grade}",
        "pace": f"the usual pace of promotion {into}",
        "limits on catching up": "the limits on catching up after a bad period",
        "shape": "the tolerance on the shape",
    }
    if kind in ("establishment", "demand", "even intake", "posts"):
        return goal_name(held_by)
    return names.get(kind, f"the {held_by} floor")


def easing(held_by: str) -> str:
    """The small easing that plans.reasons prices for a `held_by`."""
    kind = held_by.partition(": ")[0]
    if kind == "shape":
        return "one more point of tolerance"
    if kind in ("outside hires", "hiring freeze", "time to hire"):
        return "each extra hire"
    if kind.endswith("dismissals") and not kind.startswith("pinned"):
        return "each extra dismissal"
    if kind.startswith("pinned") or kind in ("promotions", "pace", "eligibility", "passes", "signed starters"):
        return "easing that by one person"
    return "easing it by 1%"


def between(low: float, high: float) -> str:
    return count(low) if whole(low) == whole(high) else f"{count(low)}\u2013{count(high)}"
