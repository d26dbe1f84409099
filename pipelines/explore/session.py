"""What the page can ask of a planning folder. Everything is answered from the newest published run."""

import threading
from contextlib import suppress
from dataclasses import asdict
from functools import cache, partial

from assets.plans.case import base_case
from assets.plans.grades.listed_pins import PinError
from assets.plans.last_run import LastRun
from assets.plans.what_if import Answer, NoPlan, WhatIf
from data import words
from data.errors import InputError
from data.settings import ALL, BASE, load_settings
from data.settings.adding import add_scenario
from data.store.folder import Project
from models.base import Json
from models.workforce.moves import MOVES
from models.workforce.targets import YEAR_BUDGET
from pipelines.explore.form import Fields, Form, cell
from pipelines.explore.sliders import Refused, sliders_of
from pipelines.explore.view import view

LONGEST_NAME = 60
UNUSABLE = "The newest run cannot be used here, so the figures are from an earlier one. Start cadre explore again."
RISK_INDEX = (
    "The objective is risk_index, which values neither shape nor pace and may promote far more than is sensible."
)
CHANGED = "cadre.yaml has changed since this run. The figures use the earlier settings until you run Cadre again."


class Loaded:
    """One run, with its base plan."""

    def __init__(self, run: LastRun) -> None:
        self.run, settings = run, run.settings
        self.what_if = WhatIf(settings, base_case(settings, run.tables).by_segment)
        self.base = cache(partial(self.what_if.answer, {}))
        try:
            base = self.base(ALL)
        except NoPlan as reason:
            raise InputError(f"The last run has no plan to explore. {reason}") from None
        dates, grades = sorted(set(base.plan.date)), settings.grade_names
        pins = {
            cell(row["move"], dates.index(row["date"]), grades.index(row["grade"])): row["asked"]
            for row in base.pins.to_dict("records")
        }
        sliders = sliders_of(
            settings,
            len(dates),
            people=int(base.today.sum()),
            has_targets=base.risk.stated.any(),
            pay_known=(base.risk.target == "budget").any(),
            has_budget=base.risk.stated[base.risk.target.isin(["budget", YEAR_BUDGET])].any(),
            follows_demand=base.follows_demand,
        )
        self.fields = Fields(sliders, grades, dates, pins)

    def layout(self) -> Json:
        settings, fields, records = self.run.settings, self.fields, self.what_if.base.today
        ran = f"{words.day(self.run.time)} at {self.run.time:%H:%M} UTC"
        return {
            "run": self.run.id,
            "name": settings.name,
            "synthetic": settings.synthetic,
            "source": f"From the run of {ran}, with records to {words.day(records)}.",
            "warnings": [
                *self.run.warnings,
                *([RISK_INDEX] if settings.plans.grades.objective == "risk_index" else []),
            ],
            "sliders": list(map(asdict, fields.sliders)),
            "departments": self.what_if.departments,
            "grades": fields.grades,
            "families": list(settings.families),
            "family_of": list(settings.family_of.values()),
            "dates": list(map(words.month, fields.dates)),
            "pins": fields.pins,
            "can_pin": settings.plans.grades.objective == "steady",
            "dismisses": bool(settings.plans.grades.dismissals)
            or any(key.startswith("dismissals") for key in fields.pins),
            "least": settings.min_group_size,
        }

    def answer(self, scenario: Json, segment: str) -> Answer:
        if segment not in (ALL, *self.what_if.departments):
            raise Refused({"segment": "The last run has no such department. Choose another."})
        try:
            return self.what_if.answer(scenario, segment) if scenario else self.base(segment)
        except PinError as error:
            raise Refused(
                {cell(MOVES[error.pin.kind], error.pin.period, error.pin.grade): words.capital(error.problem)}
            ) from None
        except (NoPlan, InputError) as error:
            raise Refused({"plan": str(error)}) from None


class Session:
    def __init__(self, project: Project) -> None:
        self.project, self.turn = project, threading.Lock()
        self.seen, self.loaded = self._stamp(), Loaded(LastRun.read(project))
        self.trouble = ""

    def state(self) -> Json:
        with self.turn:
            self._catch_up()
            return self.loaded.layout() | self._from_the_file()

    def plan(self, form: Form) -> Json:
        with self.turn:
            self._catch_up()
            loaded = self.loaded
            own, base = (loaded.answer(scenario, form.segment) for scenario in (loaded.fields.scenario(form), {}))
            if family := loaded.run.settings.families.get(form.family):
                own, base = own.of_family(form.family, family), base.of_family(form.family, family)
            return view(own, base, loaded.run.settings) | {"run": loaded.run.id}

    def save(self, form: Form) -> Json:
        with self.turn:
            scenario, name = self.loaded.fields.scenario(form), " ".join(form.name.split())
            if not scenario:
                raise Refused({"name": "This is the base plan. Change something first."})
            if not (0 < len(name) <= LONGEST_NAME and name.isprintable()) or name == BASE:
                raise Refused({"name": f'Type a name of up to {LONGEST_NAME} letters, other than "{BASE}".'})
            self.loaded.answer(scenario, ALL)  # one that cannot be planned would stop the next run
            try:
                add_scenario(self.project, name, scenario)
            except InputError as error:
                raise Refused({"name": str(error)}) from None
            except OSError as error:
                raise Refused({"name": f"cadre.yaml cannot be written ({error.strerror}), and is unchanged."}) from None
            return {"saved": f'Saved as "{name}" in cadre.yaml. The next run will report it.'}

    def _stamp(self) -> tuple[int, int] | None:
        with suppress(OSError):
            found = self.project.last_run.stat()
            return found.st_ino, found.st_mtime_ns
        return None

    def _catch_up(self) -> None:
        if (stamp := self._stamp()) != self.seen:
            self.seen, self.trouble = stamp, ""
            try:
                self.loaded = Loaded(LastRun.read(self.project))
            except InputError:
                self.trouble = UNUSABLE

    def _from_the_file(self) -> Json:
        """What cadre.yaml says now. Its scenarios can be opened as long as the rest of it is that of the run."""
        settings, notice = self.loaded.run.settings, ""
        try:
            if (now := load_settings(self.project)).without_scenarios == settings.without_scenarios:
                settings = now
            else:
                notice = CHANGED
        except InputError as error:
            notice = str(error)
        forms = (self.loaded.fields.form(settings, name) for name in settings.scenarios)
        return {"notice": self.trouble or notice, "scenarios": [form.model_dump() for form in forms if form]}
