"""Named overrides of the settings."""

from typing import Annotated, Any

from pydantic import Field

from data.settings.base import Amount, Count, Positive, Rate, Section
from data.settings.goals import Periods, names_a_total

REPLACE = "replace"
# In a list by period, the last value holds for the later ones.
Factor = Amount | Annotated[tuple[Amount, ...], Periods]
# So many periods from the first; true for all of them; or true and false by period.
Freeze = Annotated[Count | bool | Annotated[tuple[bool, ...], Periods], Field(union_mode="left_to_right")]


class Scenario(Section):
    description: str = ""
    attrition: Factor | dict[str, Factor] = 1.0  # multiplies every chance of leaving
    growth: Rate | None = None  # a year, in place of the base's; every target keeps its distance from it
    budget: Positive = 1  # multiplies the payroll ceiling and the fiscal years' budgets
    pay_rise: Rate = 0  # with no more budget
    hiring_freeze: Freeze | dict[str, Freeze] = 0
    demand: Amount | dict[str, Any] = (
        1.0  # multiplies demand and project arrivals; or the keys that give demand directly
    )
    plans: dict[str, Any] = {}


def is_frozen(freeze: int | bool | tuple[bool, ...], period: int) -> bool:
    """Whether a `Freeze` covers a period, counted from 0."""
    if isinstance(freeze, tuple):
        return freeze[min(period, len(freeze) - 1)]
    return freeze is True or period < freeze


def overridden(given: dict[str, Any], scenario: Scenario, grades: list[str], *, has_families: bool) -> dict[str, Any]:
    """The settings as the scenario would have written them."""
    changed = given | {"plans": _plans_under(given.get("plans") or {}, scenario.plans)}
    for key in () if has_families else ("outside_hires", "dismissals"):
        before, after = (_limit(each, key) for each in (given, changed))
        # A mapping with no total closes the grades that it leaves out. Adding a total to it must not open them.
        is_replaced = REPLACE in (asked if isinstance(asked := _limit({"plans": scenario.plans}, key), dict) else {})
        if (
            not is_replaced
            and isinstance(before, dict)
            and before
            and not names_a_total(before, grades)
            and names_a_total(after, grades)
        ):
            changed = merged(changed, {"plans": {"grades": {key: dict.fromkeys(grades, 0) | after}}})
    if isinstance(scenario.demand, dict):
        base = given.get("demand") or {}
        changed["demand"] = merged({} if base.get("files") else base, scenario.demand)
    return changed | {"scenarios": {}}


def _plans_under(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """An empty section for a whole plan changes nothing."""
    stated = {name: change for name, change in changes.items() if change != {} or name not in base}
    return _overriding(base, stated)


def _overriding(base: Any, change: Any) -> Any:
    """The one rule for a scenario's settings. Mappings merge key by key, and anything else takes the base's place.

    An empty mapping clears what the base gives, and `{replace: {...}}` puts a whole mapping in its place.
    """
    if not isinstance(change, dict):
        return change
    if list(change) == [REPLACE] and isinstance(change[REPLACE], dict):
        return change[REPLACE]
    inherited = base if isinstance(base, dict) else {}
    cleared = {key for key, value in change.items() if value == {} and isinstance(inherited.get(key), dict)}
    changed = inherited | {key: _overriding(inherited.get(key), value) for key, value in change.items()}
    return {key: value for key, value in changed.items() if key not in cleared}


def _limit(settings: dict[str, Any], key: str) -> Any:
    found: Any = settings
    for step in ("plans", "grades", key):
        found = found.get(step) if isinstance(found, dict) else None
    return found


def merged(base: Any, changes: Any) -> Any:
    """Mappings merge key by key; anything else is replaced."""
    if isinstance(base, dict) and isinstance(changes, dict):
        return base | {key: merged(base.get(key), value) for key, value in changes.items()}
    return changes
