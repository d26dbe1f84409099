"""Scenarios, which are named overrides of the settings, and how they are applied."""

from typing import Annotated, Any

from pydantic import Field

from data.settings.base import Amount, Count, Positive, Rate, Section
from data.settings.goals import PERIOD_LIST_LENGTH, has_total_limit

REPLACE = "replace"
# In a list by period, the last value holds for the later ones.
Factor = Amount | Annotated[tuple[Amount, ...], PERIOD_LIST_LENGTH]
# A freeze is a number of periods from the first, or true for all periods, or a list of true and false by period.
Freeze = Annotated[Count | bool | Annotated[tuple[bool, ...], PERIOD_LIST_LENGTH], Field(union_mode="left_to_right")]


class Scenario(Section):
    """Assumptions that differ from the base settings. Each scenario is planned in the same run as the base."""

    description: str = ""
    attrition: Factor | dict[str, Factor] = 1.0  # multiplies every chance of leaving
    growth: Rate | None = None  # yearly, in place of the base's; the difference is added to every target's growth
    budget: Positive = 1  # multiplies the payroll ceiling and the fiscal years' budgets
    pay_rise: Rate = 0  # raises all pay by this share, with no more budget
    hiring_freeze: Freeze | dict[str, Freeze] = 0
    # A factor that multiplies demand and project arrivals, or else the keys that give demand directly.
    demand: Amount | dict[str, Any] = 1.0
    plans: dict[str, Any] = {}  # overrides of any key under `plans`


def is_frozen(freeze: int | bool | tuple[bool, ...], period: int) -> bool:
    """Whether a `Freeze` covers a period, counted from 0."""
    if isinstance(freeze, tuple):
        return freeze[min(period, len(freeze) - 1)]
    return freeze is True or period < freeze


def apply_scenario(
    base: dict[str, Any], scenario: Scenario, grades: list[str], *, has_families: bool
) -> dict[str, Any]:
    """The raw settings with a scenario's overrides of `plans` and `demand` written into them, and with no scenarios."""
    changed = base | {"plans": _override_plans(base.get("plans") or {}, scenario.plans)}
    if not has_families:
        for key in ("outside_hires", "dismissals"):
            changed = _keep_omitted_grades_closed(key, base, changed, scenario, grades)
    if isinstance(scenario.demand, dict):
        base_demand = base.get("demand") or {}
        is_forecast = base_demand.get("files") or base_demand.get("database")
        inherited = {} if is_forecast else base_demand
        changed["demand"] = merged(inherited, scenario.demand)
    return changed | {"scenarios": {}}


def _keep_omitted_grades_closed(
    key: str, base: dict[str, Any], changed: dict[str, Any], scenario: Scenario, grades: list[str]
) -> dict[str, Any]:
    """The changed settings, with a limit of 0 under `key` for the grades that a new total would otherwise open.

    A limit by grade that has no total closes the grades that it leaves out. So if the base has `outside_hires: {Junior: 10}`
    and the scenario adds `{all: 8}`, the other grades must still take no hires. A scenario that uses `replace` starts afresh.
    """
    override = _move_limit({"plans": scenario.plans}, key)
    if isinstance(override, dict) and REPLACE in override:
        return changed
    base_limit = _move_limit(base, key)
    new_limit = _move_limit(changed, key)
    base_closes_grades = isinstance(base_limit, dict) and base_limit and not has_total_limit(base_limit, grades)
    if base_closes_grades and has_total_limit(new_limit, grades):
        return merged(changed, {"plans": {"grades": {key: dict.fromkeys(grades, 0) | new_limit}}})
    return changed


def _override_plans(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Override the section `plans`. An empty mapping for a whole plan leaves that plan as it is, rather than clear it."""
    real_changes = {plan: change for plan, change in changes.items() if change != {} or plan not in base}
    return _override(base, real_changes)


def _override(base: Any, change: Any) -> Any:
    """Apply a scenario's change to a value. Mappings merge key by key, and anything else takes the base's place.

    An empty mapping clears what the base gives, and `{replace: {...}}` puts a whole mapping in its place.
    """
    if not isinstance(change, dict):
        return change
    if list(change) == [REPLACE] and isinstance(change[REPLACE], dict):
        return change[REPLACE]
    result = dict(base) if isinstance(base, dict) else {}
    for key, value in change.items():
        inherited = result.get(key)
        if value == {} and isinstance(inherited, dict):
            del result[key]
        else:
            result[key] = _override(inherited, value)
    return result


def _move_limit(raw: dict[str, Any], key: str) -> Any:
    """The value of `plans.grades.<key>` in raw settings, or None if they have none."""
    value: Any = raw
    for step in ("plans", "grades", key):
        if not isinstance(value, dict):
            return None
        value = value.get(step)
    return value


def merged(base: Any, changes: Any) -> Any:
    """The base with the changes merged in. Mappings merge key by key at every depth, and anything else is replaced."""
    if isinstance(base, dict) and isinstance(changes, dict):
        return base | {key: merged(base.get(key), value) for key, value in changes.items()}
    return changes
