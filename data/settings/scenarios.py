"""Named overrides of the settings."""

from typing import Annotated, Any

from pydantic import Field

from data.settings.base import Amount, Count, Positive, Rate, Section
from data.settings.goals import Periods, names_a_total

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
    changed = merged(given, {"plans": scenario.plans})
    for key in () if has_families else ("outside_hires", "dismissals"):
        before, after = (_limit(each, key) for each in (given, changed))
        # A mapping with no total closes the grades that it leaves out. Adding a total to it must not open them.
        if isinstance(before, dict) and before and not names_a_total(before, grades) and names_a_total(after, grades):
            changed = merged(changed, {"plans": {"grades": {key: dict.fromkeys(grades, 0) | after}}})
    if isinstance(scenario.demand, dict):
        base = given.get("demand") or {}
        changed["demand"] = merged({} if base.get("files") else base, scenario.demand)
    return changed | {"scenarios": {}}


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
