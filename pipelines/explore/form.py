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


class Form(BaseModel):
    model_config = ConfigDict(extra="forbid")

    sliders: dict[str, str] = {}
    pins: dict[str, str] = {}  # by `cell`; those left out are as in the base
    segment: str = ALL
    family: str = ALL
    name: str = ""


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
                if slider.key in form.sliders and (value := slider.read(form.sliders[slider.key])) != slider.start:
                    scenario = merged(scenario, slider.change(value))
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
            scenario = merged(scenario, {"plans": {"grades": {"fixed": self._fixed(pins)}}})
            said.append(words.people(len(pins), "figure pinned", "figures pinned"))
        return {"description": words.capital(words.joined(said))} | scenario if scenario else {}

    def form(self, settings: Settings, name: str) -> Form | None:
        """The fields as they would stand for a scenario; None if it changes something that they cannot."""
        changes = settings.scenarios[name].model_dump(exclude_defaults=True, exclude={"description"})
        fixed, pins, texts = settings.under(name).plans.grades.fixed, self.pins, {}
        sliders = {slider.place: slider for slider in self.sliders}
        for place, value in _leaves(changes):
            if place[:3] == ("plans", "grades", "fixed") and not isinstance(fixed, str):
                pins = self._pins(fixed)
            elif place in sliders and type(value) in (int, float, str):
                texts[sliders[place].key] = sliders[place].text(float(value))
            else:
                return None
        pinned = dict.fromkeys(self.pins, "") | {key: str(count) for key, count in pins.items()}
        form = Form(sliders=texts, pins=pinned, name=name)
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


def _leaves(changes: dict[str, Any]) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Each value in nested mappings, with the keys that lead to it."""
    for key, value in changes.items():
        if isinstance(value, dict) and value:
            yield from (((key, *place), leaf) for place, leaf in _leaves(value))
        else:
            yield (key,), value
