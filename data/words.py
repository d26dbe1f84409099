"""Numbers, dates and the names of goals and limits, as a planner would write them."""

import math
from collections.abc import Callable, Sequence
from datetime import date

import pandas as pd

from data.ceilings import ceiling_of

NOT_SHOWN = "\u2013"  # a dash, for a figure that is missing or withheld
CURRENCY_SIGNS = {"USD": "$", "GBP": "£", "EUR": "€", "JPY": "¥", "INR": "₹"}


def whole(value: float) -> int:
    """The nearest whole number, with halves going up as they do in the simulation."""
    return math.floor(value + 0.5)


def count(value: float) -> str:
    """A number rounded to a whole one, such as "1,200"."""
    return NOT_SHOWN if pd.isna(value) else f"{whole(value):,}"


def people(value: float, noun: str = "person", plural: str = "people") -> str:
    """A rounded number with its noun, such as "1 person" or "12 people"."""
    return f"{count(value)} {noun if whole(value) == 1 else plural}"


def between(low: float, high: float) -> str:
    """A range of whole numbers with a dash between them, or one number if both ends round to it."""
    if whole(low) == whole(high):
        return count(low)
    return f"{count(low)}\u2013{count(high)}"


def amount(value: float) -> str:
    """Money or output, such as "4.25 million", "12,300" or "0.125"."""
    if pd.isna(value):
        return NOT_SHOWN
    for size, name in ((1e9, "billion"), (1e6, "million")):
        if abs(value) >= size:
            decimals = 1 if abs(value) >= 100 * size else 2
            return f"{value / size:,.{decimals}f} {name}"
    if abs(value) >= 100 or value == whole(value):
        return count(value)
    return f"{value:.3g}"


def money(value: float, currency: str | None) -> str:
    """An amount with its currency's sign or code, if the settings name one."""
    if pd.isna(value) or not currency:
        return amount(value)
    minus = "-" if value < 0 else ""
    return f"{minus}{_currency_prefix(currency)}{amount(abs(value))}"


def exact_money(value: float, currency: str | None) -> str:
    """An amount of 0 or more to the nearest whole unit, such as "$1,927,204,350"."""
    prefix = _currency_prefix(currency) if currency else ""
    return f"{prefix}{count(value)}"


def _currency_prefix(currency: str) -> str:
    """The currency's sign, or else its code and a no-break space. A currency of one character is taken to be a sign."""
    if currency.upper() in CURRENCY_SIGNS:
        return CURRENCY_SIGNS[currency.upper()]
    if len(currency) == 1:
        return currency
    return f"{currency}\u00a0"


def signed(value: float, write: Callable[[float], str]) -> str:
    """A difference as `write` words it, with + or - in front unless it is missing or rounds to zero."""
    size = write(abs(value))
    if pd.isna(value) or size == write(0):
        return size
    sign = "-" if value < 0 else "+"
    return f"{sign}{size}"


def side_by_side(values: Sequence[float], write: Callable[[float], str]) -> list[str]:
    """Word amounts that are to be compared.

    If one reads the same as an earlier one but differs from it, the difference is added: "4.25 million (+1,200)".
    """
    first_written_as: dict[str, float] = {}
    texts = []
    for value in values:
        text = write(value)
        difference = value - first_written_as.setdefault(text, value)
        texts.append(f"{text} ({signed(difference, write)})" if abs(difference) >= 0.5 else text)
    return texts


def percent(value: float, digits: int = 0) -> str:
    """A share as a percentage, with so many digits after the point."""
    return NOT_SHOWN if pd.isna(value) else f"{value:.{digits}%}"


def chance(value: float) -> str:
    """A simulated chance as a percentage, which never claims certainty."""
    if value < 0.01:
        return "under 1%"
    if value > 0.99:
        return "over 99%"
    return percent(value)


def confidence(value: float) -> str:
    """A confidence as a percentage, with as many figures as the settings gave it: "90%" or "97.5%"."""
    return f"{100 * value:g}%"


def spans(dates: Sequence[date], periods: Sequence[int]) -> str:
    """Some periods, with consecutive ones run together, as in "Mar 2026 to Sep 2026 and Mar 2027".

    `periods` holds positions in `dates`, which are the periods' ends.
    """
    runs: list[list[int]] = []
    for period in periods:
        if runs and period == runs[-1][-1] + 1:
            runs[-1].append(period)
        else:
            runs.append([period])
    texts = []
    for run in runs:
        first = month(dates[run[0]])
        last = month(dates[run[-1]])
        texts.append(first if first == last else f"{first} to {last}")
    return joined(texts)


def day(value: date) -> str:
    """A date such as "1 April 2026"."""
    return f"{value.day} {value:%B %Y}"


def month(value: date) -> str:
    """The month of a date, such as "Apr 2026"."""
    return f"{value:%b %Y}"


def joined(items: Sequence[str]) -> str:
    """A list as it reads in a sentence, such as "a, b and c"."""
    if len(items) == 0:
        return ""
    all_but_last = ", ".join(items[:-1])
    return " and ".join(part for part in (all_but_last, items[-1]) if part)


def of_family(family: str, text: str) -> str:
    """A title or a sentence with its job family's name in front, unless the family is `all`."""
    return text if family == "all" else f"{family}: {text}"


def capital(text: str) -> str:
    """The text with its first letter in upper case, and the rest left as it is."""
    return text[:1].upper() + text[1:]


def target_name(target: str) -> str:
    """The words for a target's key. For example, "budget" gives "payroll", and "budget: Claims" gives "Claims payroll"."""
    kind, _, owner = target.partition(": ")
    ceiling = ceiling_of(target)
    name = ceiling.words if ceiling else {"span": "supervision"}.get(kind, kind)
    return f"{owner} {name}" if owner else name


def goal_name(goal: str) -> str:
    """The words for a value of `goal` in plans.reasons. For example, "mix: Manager" gives "the share of Manager"."""
    kind, _, subject = goal.partition(": ")
    names = {
        "establishment": "the establishment",
        "demand": "what demand needs",
        "even intake": "an even intake",
        "posts": f"the posts for {subject}",
        "mix": f"the share of {subject}",
        "margin": f"the margin on {target_name(subject)}",
        "confidence": f"the confidence in {target_name(subject)}",
    }
    return names.get(kind, f"the {target_name(goal)} target")


def obstacle_name(held_by: str) -> str:
    """The words for a value of `held_by` in plans.reasons, which is what keeps the plan from meeting a goal.

    The value is a kind of limit, which may be followed by the grade or department that it applies to, as in "span: Manager".
    """
    kind, _, subject = held_by.partition(": ")
    if kind in ("establishment", "demand", "even intake", "posts"):
        return goal_name(held_by)
    ceiling = ceiling_of(held_by)
    if ceiling and ceiling.is_ranked:
        of_department = f" of {subject}" if subject else ""
        return f"the {ceiling.words} ceiling{of_department}"
    if ceiling:
        return f"the {ceiling.words}"
    into = "in all" if subject == "all" else f"into {subject}"
    out_of = "in all" if subject == "all" else f"from {subject}"
    names = {
        "span": f"the span of control of {subject}",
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
        "eligibility": f"the number in {subject} who are eligible for promotion",
        "passes": f"the number who finish as {subject}",
        "pace": f"the usual pace of promotion {into}",
        "limits on catching up": "the limits on catching up after a bad period",
        "shape": "the tolerance on the shape",
    }
    return names.get(kind, f"the {held_by} floor")


def easing(held_by: str) -> str:
    """The words for the small easing of a limit whose worth plans.reasons gives, for a value of `held_by`."""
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
