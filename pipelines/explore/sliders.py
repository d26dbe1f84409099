"""The page's sliders, and the setting that each stands for."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from data import words
from data.settings import Settings


class Refused(Exception):
    def __init__(self, errors: dict[str, str]) -> None:
        self.errors = errors  # by field


@dataclass(frozen=True)
class Slider:
    """The scenario's value is `offset + scale * the slider's`."""

    key: str
    label: str
    unit: str
    low: float
    high: float
    step: float
    description: str  # of a what-if, with a place for the slider's value
    hint: str
    offset: float = 0
    scale: float = 0.01  # 1 for a count
    start: float = 0  # where it stands in the base
    under: tuple[str, ...] = ()  # the keys that lead to its setting in a scenario, unless that is `key` itself

    @property
    def place(self) -> tuple[str, ...]:
        return self.under or (self.key,)

    @property
    def is_count(self) -> bool:
        return self.scale == 1

    def read(self, text: str) -> float:
        typed = re.sub(r"\s|%$", "", text.strip()).replace("\u2212", "-")
        if self.is_count and re.fullmatch(r"\d{1,3}(,\d{3})+", typed):
            typed = typed.replace(",", "")
        value = float(typed) if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)", typed) else math.nan
        if not self.low <= value <= self.high or (self.is_count and not value.is_integer()):
            kind = "whole number" if self.is_count else "number"
            raise Refused({self.key: f"Type a {kind} from {self.low:,.10g} to {self.high:,.10g}."})
        return value

    def change(self, value: float) -> dict[str, Any]:
        """The part of a scenario that a value stands for."""
        change: Any = int(value) if self.is_count else round(self.offset + self.scale * value, 8)
        for key in reversed(self.place):
            change = {key: change}
        return change

    def text(self, setting: float) -> str:
        """From the scenario's unit to the page's."""
        return np.format_float_positional(round((setting - self.offset) / self.scale, 6), trim="-")

    def described(self, value: float) -> str:
        if self.is_count:
            return self.description.format(words.people(value, self.unit.removesuffix("s"), self.unit))
        return self.description.format(value)


def sliders_of(
    settings: Settings,
    horizon: int,
    *,
    people: int,
    has_targets: bool,
    pay_known: bool,
    has_budget: bool,
    follows_demand: bool,
) -> list[Slider]:
    """Those that can change this organisation's plan."""
    plan = settings.plans.grades
    is_steady, given = plan.objective == "steady", plan.establishment
    sliders = []
    # One number can stand for the establishment only where the base gives no more than one, in people.
    if is_steady and not given.by_grade and len(given.total) <= 1 and given.unit == "people":
        sliders.append(_establishment(round(given.total[0]) if given.total else people, follows_demand))
    grows = "the ceilings. The frontline follows demand." if follows_demand else "size and targets."
    sliders.append(
        Slider(
            "growth",
            "Growth",
            "points a year",
            *(-20, 20, 0.5),
            description="growth {:+g} points a year",
            hint=f"More than in the base, for {grows}",
            offset=plan.base_growth,
        )
    )
    if has_budget:
        hint = "On the payroll ceiling and each year's budget."
        sliders.append(Slider("budget", "Budget", "%", -25, 25, 0.5, "budget {:+g}%", hint, offset=1))
    if is_steady and has_targets:
        sliders.append(
            Slider(
                "confidence",
                "Confidence",
                "%",
                *(round(100 * plan.dismissal_confidence, 6), max(99, round(100 * plan.confidence, 6)), 1),
                description="{:g}% confidence",
                hint="Of keeping each target. 50 plans to the number.",
                start=round(100 * plan.confidence, 6),
                under=("plans", "grades", "confidence"),
            )
        )
    hint = "On the number who leave."
    sliders.append(Slider("attrition", "Attrition", "%", -50, 100, 5, "attrition {:+g}%", hint, offset=1))
    if pay_known:
        sliders.append(Slider("pay_rise", "Pay", "%", -10, 20, 0.5, "pay {:+g}%", "For everyone, with no more budget."))
    if follows_demand:
        sliders.append(
            Slider("demand", "Demand", "%", -50, 50, 1, "demand {:+g}%", "On the forecast of work.", offset=1)
        )
    unit, hint = f"{settings.period}s", "No outside hires, from today."
    sliders.append(Slider("hiring_freeze", "Freeze", unit, 0, horizon, 1, "no outside hires for {}", hint, scale=1))
    return sliders


def _establishment(posts: int, follows_demand: bool) -> Slider:
    return Slider(
        "establishment",
        "Establishment",
        "posts",
        *(max(posts // 2, 1), math.ceil(1.5 * posts), 1),
        description="an establishment of {}",
        hint="Move it to fill these posts, in place of following demand." if follows_demand else "The posts to fill.",
        scale=1,
        start=posts,
        under=("plans", "grades", "establishment", "total"),
    )
