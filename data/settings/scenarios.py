"""Named overrides of the settings."""

from typing import Any

from pydantic import Field

from data.settings.base import Amount, Count, Positive, Rate, Section


class Scenario(Section):
    description: str = ""
    attrition: Amount = 1  # multiplies every chance of leaving
    growth: Rate | None = None  # of headcount, a year; budget and output keep their distance from it
    budget: Positive = 1  # multiplies the payroll ceiling and the fiscal years' budgets
    pay_rise: Rate = 0  # with no more budget
    hiring_freeze: Count | bool = Field(default=0, union_mode="left_to_right")  # periods, or true for the whole horizon
    demand: Amount | dict[str, Any] = 1  # multiplies demand and project arrivals; or the keys that give demand directly
    plans: dict[str, Any] = {}


def overridden(given: dict[str, Any], scenario: Scenario) -> dict[str, Any]:
    """The settings as the scenario would have written them."""
    changed = merged(given, {"plans": scenario.plans})
    if isinstance(scenario.demand, dict):
        base = given.get("demand") or {}
        changed["demand"] = merged({} if base.get("files") else base, scenario.demand)
    return changed | {"scenarios": {}}


def merged(base: Any, changes: Any) -> Any:
    """Mappings merge key by key; anything else is replaced."""
    if isinstance(base, dict) and isinstance(changes, dict):
        return base | {key: merged(base.get(key), value) for key, value in changes.items()}
    return changes
