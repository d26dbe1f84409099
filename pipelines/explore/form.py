"""The page's fields, and the scenario that they stand for. Values arrive as the text that was typed."""

import math
import re
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict

from assets.plans.grades.pins import MOVES
from data import limits, words
from data.settings import ALL, Settings
from data.settings.own_figures import Fixed


class Form(BaseModel):
    model_config = ConfigDict(extra="forbid")

    sliders: dict[str, str] = {}
    pins: dict[str, str] = {}  # by `cell`; those left out are as in the base
    segment: str = ALL
    name: str = ""


class Refused(Exception):
    def __init__(self, errors: dict[str, str]) -> None:
        self.errors = errors  # by field


@dataclass(frozen=True)
class Slider:
    key: str  # in a scenario
    label: str
    unit: str
    low: float
    high: float
    step: float
    offset: float = 0  # the scenario's value where the slider is at 0
    hint: str = ""

    def read(self, text: str) -> float:
        typed = re.sub(r"\s|%$", "", text.strip()).replace("\u2212", "-")
        value = float(typed) if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)", typed) else math.nan
        whole = self.key == "hiring_freeze"
        if not self.low <= value <= self.high or (whole and not value.is_integer()):
            raise Refused({self.key: f"Type a {'whole ' * whole}number from {self.low:g} to {self.high:g}."})
        return value

    def setting(self, value: float) -> float:
        """From the page's unit to the scenario's."""
        if self.key == "hiring_freeze":
            return int(value)
        return round(value / 100 + self.offset, 8)

    def text(self, setting: float) -> str:
        """From the scenario's unit to the page's."""
        value = setting if self.key == "hiring_freeze" else 100 * (setting - self.offset)
        return np.format_float_positional(round(value, 6), trim="-")

    def described(self, value: float) -> str:
        if self.key == "hiring_freeze":
            return f"no outside hires for {words.people(value, self.unit[:-1], self.unit)}"
        return f"growth {value:+g} points a year" if self.key == "growth" else f"{self.label.lower()} {value:+g}%"


def sliders_of(
    settings: Settings, horizon: int, *, pay_known: bool, has_budget: bool, follows_demand: bool
) -> list[Slider]:
    """Those that can change this organisation's plan."""
    growth = settings.plans.grades.growth.headcount
    grows = "More than in the base, for " + (
        "the ceilings. The frontline follows demand." if follows_demand else "size and targets."
    )
    sliders = [
        Slider("growth", "Growth", "points a year", -20, 20, 0.5, growth, grows),
        Slider("budget", "Budget", "%", -25, 25, 0.5, 1, "On the payroll ceiling and each year's budget."),
        Slider("attrition", "Attrition", "%", -50, 100, 5, 1, "On the number who leave."),
        Slider("pay_rise", "Pay", "%", -10, 20, 0.5, hint="For everyone, with no more budget."),
        Slider("demand", "Demand", "%", -50, 50, 1, 1, "On the forecast of work."),
        Slider("hiring_freeze", "Freeze", f"{settings.period}s", 0, horizon, 1, hint="No outside hires, from today."),
    ]
    idle = {"budget": not has_budget, "pay_rise": not pay_known, "demand": not follows_demand}
    return [slider for slider in sliders if not idle.get(slider.key)]


def cell(kind: str, period: int, grade: int) -> str:
    return f"{kind}-{period}-{grade}"


@dataclass(frozen=True)
class Fields:
    sliders: list[Slider]
    grades: list[str]
    dates: list[pd.Timestamp]
    pins: dict[str, int]  # the base's own, by cell

    def scenario(self, form: Form) -> dict[str, Any]:
        """With only what differs from the base. Every bad value is refused at once."""
        scenario, said, errors, pins = dict[str, Any](), [], dict[str, str](), dict(self.pins)
        for slider in self.sliders:
            try:
                if slider.key in form.sliders and (value := slider.read(form.sliders[slider.key])) != 0:
                    scenario[slider.key] = slider.setting(value)
                    said.append(slider.described(value))
            except Refused as refusal:
                errors |= refusal.errors
        for key in form.pins.keys() & self._cells().keys():
            if not (text := form.pins[key].strip()):
                pins.pop(key, None)
            elif (
                re.fullmatch(r"[0-9]{1,9}|[0-9]{1,3}(,[0-9]{3}){1,2}", text)
                and int(text.replace(",", "")) <= limits.PINNED
            ):
                pins[key] = int(text.replace(",", ""))
            else:
                errors[key] = "Type a whole number of people, or clear it to let Cadre choose."
        if errors:
            raise Refused(errors)
        if pins != self.pins:
            scenario["plans"] = {"grades": {"fixed": self._fixed(pins)}}
            said.append(words.people(len(pins), "figure pinned", "figures pinned"))
        return {"description": words.capital(words.joined(said))} | scenario if scenario else {}

    def form(self, settings: Settings, name: str) -> Form | None:
        """The fields as they would stand for a scenario; None if it changes something that they cannot."""
        changes = settings.scenarios[name].model_dump(exclude_defaults=True, exclude={"description"})
        plans, fixed = changes.pop("plans", {}), settings.under(name).plans.grades.fixed
        sliders = {slider.key: slider for slider in self.sliders}
        if changes.keys() - sliders.keys() or any(isinstance(value, bool | dict) for value in changes.values()):
            return None
        pins = self.pins
        if plans:
            if list(plans) != ["grades"] or list(plans["grades"] or ()) != ["fixed"] or isinstance(fixed, str):
                return None
            pins = self._pins(fixed)
        form = Form(
            sliders={key: sliders[key].text(value) for key, value in changes.items()},
            pins=dict.fromkeys(self.pins, "") | {key: str(count) for key, count in pins.items()},
            name=name,
        )
        try:
            self.scenario(form)
        except Refused:
            return None
        return form if pins.keys() <= self._cells().keys() else None

    def _pins(self, fixed: Fixed) -> dict[str, int]:
        return {
            cell(move, period, self.grades.index(grade)): count
            for move in MOVES
            for grade, counts in getattr(fixed, move).items()
            for period, count in enumerate([counts] * len(self.dates) if isinstance(counts, int) else counts)
            if count is not None
        }

    def _cells(self) -> dict[str, tuple[str, int, int]]:
        places = product(MOVES, range(len(self.dates)), range(len(self.grades)))
        return {cell(*place): place for place in places}

    def _fixed(self, pins: dict[str, int]) -> dict[str, dict[str, list[int | None]]]:
        """A grade that the base pins is listed even if it is now empty, or the scenario would inherit its pins."""
        fixed: dict[str, dict[str, list[int | None]]] = {}
        for key, (move, period, grade) in self._cells().items():
            if key in pins or key in self.pins:
                counts = fixed.setdefault(move, {}).setdefault(self.grades[grade], [])
                if key in pins:
                    counts += [*[None] * (period - len(counts)), pins[key]]
        return fixed
