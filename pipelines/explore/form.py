"""The page's fields, and the scenario that they stand for. Values arrive as the text that was typed."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import pandas as pd
from pydantic import BaseModel, ConfigDict

from data import limits, words
from data.settings import ALL, Settings
from data.settings.own_figures import Fixed
from data.settings.scenarios import merged
from models.workforce.moves import MOVES
from pipelines.explore.sliders import Refused, Slider

WHOLE_NUMBER = r"[0-9]{1,9}|[0-9]{1,3}(,[0-9]{3}){1,2}"  # with or without thousands separators


class Form(BaseModel):
    """What the page sends: the text in each of its fields."""

    model_config = ConfigDict(extra="forbid")

    sliders: dict[str, str] = {}
    pins: dict[str, str] = {}  # by `cell_key`; those left out are as in the base
    segment: str = ALL
    family: str = ALL
    name: str = ""


def cell_key(kind: str, period: int, grade: int) -> str:
    """The key of a cell in the page's table, such as "hires-0-2". Periods and grades are counted from 0."""
    return f"{kind}-{period}-{grade}"


@dataclass(frozen=True)
class Fields:
    """The fields that the page has for one run. They turn a form into a scenario, and a scenario into a form."""

    sliders: list[Slider]
    grades: list[str]
    dates: list[pd.Timestamp]
    pins: dict[str, int]  # the base plan's, by `cell_key`

    def scenario(self, form: Form) -> dict[str, Any]:
        """The scenario that a form stands for, with only what differs from the base. All bad values are refused at once."""
        slider_values, slider_errors = self._read_sliders(form)
        pins, pin_errors = self._read_pins(form)
        if slider_errors or pin_errors:
            raise Refused(slider_errors | pin_errors)

        scenario: dict[str, Any] = {}
        descriptions = []
        for slider, value in slider_values:
            if value != slider.start:
                scenario = merged(scenario, slider.scenario_change(value))
                descriptions.append(slider.describe(value))
        if pins != self.pins:
            scenario = merged(scenario, {"plans": {"grades": {"fixed": self._fixed_setting(pins)}}})
            descriptions.append(words.people(len(pins), "figure pinned", "figures pinned"))
        if not scenario:
            return {}
        return {"description": words.capital(words.joined(descriptions))} | scenario

    def form(self, settings: Settings, name: str) -> Form | None:
        """The form that stands for a scenario of the settings, or None if the fields cannot express all of it."""
        changes = settings.scenarios[name].model_dump(exclude_defaults=True, exclude={"description"})
        fixed = settings.for_scenario(name).plans.grades.fixed
        sliders_by_path = {slider.setting_path: slider for slider in self.sliders}
        pins = self.pins
        slider_texts = {}
        for path, value in _leaves(changes):
            if path[:3] == ("plans", "grades", "fixed") and not isinstance(fixed, str):
                pins = self._pins_by_cell(fixed)
            elif path in sliders_by_path and type(value) in (int, float, str):
                slider = sliders_by_path[path]
                slider_texts[slider.key] = slider.text_for(float(value))
            else:
                return None

        # A pin of the base's that the scenario drops needs an empty cell, as one that is left out stays pinned.
        pin_texts = dict.fromkeys(self.pins, "") | {key: str(count) for key, count in pins.items()}
        form = Form(sliders=slider_texts, pins=pin_texts, name=name)
        try:
            self.scenario(form)
        except Refused:
            return None
        has_cell_for_each_pin = pins.keys() <= self._cells().keys()
        return form if has_cell_for_each_pin else None

    def _read_sliders(self, form: Form) -> tuple[list[tuple[Slider, float]], dict[str, str]]:
        """Each slider in the form with its value, and the errors by field."""
        values = []
        errors: dict[str, str] = {}
        for slider in self.sliders:
            if slider.key in form.sliders:
                try:
                    values.append((slider, slider.parse(form.sliders[slider.key])))
                except Refused as refusal:
                    errors |= refusal.errors
        return values, errors

    def _read_pins(self, form: Form) -> tuple[dict[str, int], dict[str, str]]:
        """The base's pins as the form has changed them, and the errors by field."""
        pins = dict(self.pins)
        errors = {}
        for key in form.pins.keys() & self._cells().keys():
            text = form.pins[key].strip()
            digits = text.replace(",", "")
            if not text:
                pins.pop(key, None)
            elif re.fullmatch(WHOLE_NUMBER, text) and int(digits) <= limits.PINNED:
                pins[key] = int(digits)
            else:
                errors[key] = "Type a whole number of people, or clear it to let Cadre choose."
        return pins, errors

    def _cells(self) -> dict[str, tuple[str, int, int]]:
        """The move, period and grade of every cell that can be pinned, by its key."""
        positions = product(MOVES, range(len(self.dates)), range(len(self.grades)))
        return {cell_key(*position): position for position in positions}

    def _pins_by_cell(self, fixed: Fixed) -> dict[str, int]:
        """The pins of a `plans.grades.fixed` setting. A single number there pins every period."""
        pins = {}
        for move in MOVES:
            for grade, stated in getattr(fixed, move).items():
                counts = [stated for _ in self.dates] if isinstance(stated, int) else stated
                for period, count in enumerate(counts):
                    if count is not None:
                        pins[cell_key(move, period, self.grades.index(grade))] = count
        return pins

    def _fixed_setting(self, pins: dict[str, int]) -> dict[str, dict[str, list[int | None]]]:
        """The pins as a `plans.grades.fixed` setting: by move and grade, a list with None for each period left free.

        A grade that the base pins is listed even if its list is now empty, or the scenario would inherit its pins.
        """
        fixed: dict[str, dict[str, list[int | None]]] = {}
        for key, (move, period, grade) in self._cells().items():
            if key not in pins and key not in self.pins:
                continue
            counts = fixed.setdefault(move, {}).setdefault(self.grades[grade], [])
            if key in pins:
                while len(counts) < period:
                    counts.append(None)
                counts.append(pins[key])
        return fixed


def _leaves(changes: dict[str, Any]) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Each value in nested mappings, after the path of keys that leads to it."""
    for key, value in changes.items():
        if isinstance(value, dict) and value:
            for path, leaf in _leaves(value):
                yield (key, *path), leaf
        else:
            yield (key,), value
