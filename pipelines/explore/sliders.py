"""The page's sliders, and the setting that each stands for."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from data import words
from data.settings import Settings

NUMBER = r"[-+]?(\d+\.?\d*|\.\d+)"
NUMBER_WITH_SEPARATORS = r"\d{1,3}(,\d{3})+"


class Refused(Exception):
    """A form that cannot be used, with a message for each field that is at fault."""

    def __init__(self, errors: dict[str, str]) -> None:
        self.errors = errors


@dataclass(frozen=True)
class Slider:
    """One slider, whose fields are sent to the page. The scenario's setting is `offset + scale * the slider's value`."""

    key: str
    label: str
    unit: str
    low: float
    high: float
    step: float
    description: str  # a format string that describes a what-if, with a place for the slider's value
    hint: str
    offset: float = 0
    scale: float = 0.01  # 1 for a count
    start: float = 0  # where it stands in the base
    under: tuple[str, ...] = ()  # the keys that lead to its setting in a scenario, unless that is `key` itself

    @property
    def setting_path(self) -> tuple[str, ...]:
        return self.under or (self.key,)

    @property
    def is_count(self) -> bool:
        return self.scale == 1

    def parse(self, text: str) -> float:
        """The value that was typed. Spaces, a closing % and a typographic minus are allowed."""
        typed = re.sub(r"\s|%$", "", text.strip()).replace("\u2212", "-")
        if self.is_count and re.fullmatch(NUMBER_WITH_SEPARATORS, typed):
            typed = typed.replace(",", "")
        value = float(typed) if re.fullmatch(NUMBER, typed) else math.nan
        if not self.low <= value <= self.high or (self.is_count and not value.is_integer()):
            kind = "whole number" if self.is_count else "number"
            raise Refused({self.key: f"Type a {kind} from {self.low:,.10g} to {self.high:,.10g}."})
        return value

    def scenario_change(self, value: float) -> dict[str, Any]:
        """The part of a scenario that a value stands for."""
        change: Any = int(value) if self.is_count else round(self.offset + self.scale * value, 8)
        for key in reversed(self.setting_path):
            change = {key: change}
        return change

    def text_for(self, setting: float) -> str:
        """The text of the slider's field that stands for a scenario's setting."""
        value = round((setting - self.offset) / self.scale, 6)
        return np.format_float_positional(value, trim="-")

    def describe(self, value: float) -> str:
        """A value in words, for the description of a saved scenario."""
        if self.is_count:
            return self.description.format(words.people(value, self.unit.removesuffix("s"), self.unit))
        return self.description.format(value)


BUDGET = Slider(
    key="budget",
    label="Budget",
    unit="%",
    low=-25,
    high=25,
    step=0.5,
    description="budget {:+g}%",
    hint="On the payroll ceiling and each year's budget.",
    offset=1,
)
ATTRITION = Slider(
    key="attrition",
    label="Attrition",
    unit="%",
    low=-50,
    high=100,
    step=5,
    description="attrition {:+g}%",
    hint="On the number who leave.",
    offset=1,
)
PAY = Slider(
    key="pay_rise",
    label="Pay",
    unit="%",
    low=-10,
    high=20,
    step=0.5,
    description="pay {:+g}%",
    hint="For everyone, with no more budget.",
)
DEMAND = Slider(
    key="demand",
    label="Demand",
    unit="%",
    low=-50,
    high=50,
    step=1,
    description="demand {:+g}%",
    hint="On the forecast of work.",
    offset=1,
)


def available_sliders(
    settings: Settings,
    horizon: int,
    *,
    people: int,
    has_targets: bool,
    has_pay: bool,
    has_budget: bool,
    follows_demand: bool,
) -> list[Slider]:
    """The sliders that can change this organisation's plan, in the page's order."""
    plan = settings.plans.grades
    is_steady = plan.objective == "steady"
    establishment = plan.establishment
    sliders = []
    # One number can stand for the establishment only where the base gives no more than one, in people.
    if is_steady and not establishment.by_grade and len(establishment.total) <= 1 and establishment.unit == "people":
        posts = round(establishment.total[0]) if establishment.total else people
        sliders.append(_establishment_slider(posts, follows_demand))
    sliders.append(_growth_slider(plan.base_growth, follows_demand))
    if has_budget:
        sliders.append(BUDGET)
    if is_steady and has_targets:
        sliders.append(_confidence_slider(plan.confidence, plan.dismissal_confidence))
    sliders.append(ATTRITION)
    if has_pay:
        sliders.append(PAY)
    if follows_demand:
        sliders.append(DEMAND)
    sliders.append(_freeze_slider(settings.period, horizon))
    return sliders


def _establishment_slider(posts: int, follows_demand: bool) -> Slider:
    return Slider(
        key="establishment",
        label="Establishment",
        unit="posts",
        low=max(posts // 2, 1),
        high=math.ceil(1.5 * posts),
        step=1,
        description="an establishment of {}",
        hint="Move it to fill these posts, in place of following demand." if follows_demand else "The posts to fill.",
        scale=1,
        start=posts,
        under=("plans", "grades", "establishment", "total"),
    )


def _growth_slider(base_growth: float, follows_demand: bool) -> Slider:
    what_grows = "the ceilings. The frontline follows demand." if follows_demand else "size and targets."
    return Slider(
        key="growth",
        label="Growth",
        unit="points a year",
        low=-20,
        high=20,
        step=0.5,
        description="growth {:+g} points a year",
        hint=f"More than in the base, for {what_grows}",
        offset=base_growth,
    )


def _confidence_slider(confidence: float, dismissal_confidence: float) -> Slider:
    start = round(100 * confidence, 6)
    return Slider(
        key="confidence",
        label="Confidence",
        unit="%",
        low=round(100 * dismissal_confidence, 6),
        high=max(99, start),
        step=1,
        description="{:g}% confidence",
        hint="Of keeping each target. 50 plans to the number.",
        start=start,
        under=("plans", "grades", "confidence"),
    )


def _freeze_slider(period: str, horizon: int) -> Slider:
    return Slider(
        key="hiring_freeze",
        label="Freeze",
        unit=f"{period}s",
        low=0,
        high=horizon,
        step=1,
        description="no outside hires for {}",
        hint="No outside hires, from today.",
        scale=1,
    )
