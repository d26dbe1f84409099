"""What the page can ask of a planning folder. Everything is answered from the newest published run."""

import threading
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
from pipelines.explore.form import Fields, Form, cell_key
from pipelines.explore.sliders import Refused, available_sliders
from pipelines.explore.view import view

LONGEST_NAME = 60
UNUSABLE_RUN_NOTICE = (
    "The newest run cannot be used here, so the figures are from an earlier one. Start cadre explore again."
)
RISK_INDEX_WARNING = (
    "The objective is risk_index, which values neither shape nor pace and may promote far more than is sensible."
)
CHANGED_SETTINGS_NOTICE = (
    "cadre.yaml has changed since this run. The figures use the earlier settings until you run Cadre again."
)


class LoadedRun:
    """One run made ready for what-ifs, with its base plan and the page's fields."""

    def __init__(self, run: LastRun) -> None:
        self.run = run
        self.what_if = WhatIf(run.settings, base_case(run.settings, run.tables).by_segment)
        self.base_answer = cache(partial(self.what_if.answer, {}))  # called with a segment
        try:
            base = self.base_answer(ALL)
        except NoPlan as reason:
            raise InputError(f"The last run has no plan to explore. {reason}") from None
        self.fields = self._fields_for(base)

    def _fields_for(self, base: Answer) -> Fields:
        dates = sorted(set(base.plan.date))
        grades = self.run.settings.grade_names
        pins = {
            cell_key(pin["move"], dates.index(pin["date"]), grades.index(pin["grade"])): pin["asked"]
            for pin in base.pins.to_dict("records")
        }
        sliders = available_sliders(
            self.run.settings,
            horizon=len(dates),
            people=int(base.today.sum()),
            has_targets=base.risk.stated.any(),
            has_pay=(base.risk.target == "budget").any(),
            has_budget=base.risk.stated[base.risk.target.isin(["budget", YEAR_BUDGET])].any(),
            follows_demand=base.follows_demand,
        )
        return Fields(sliders, grades, dates, pins)

    def layout(self) -> Json:
        """What the page needs to draw its heading and its fields."""
        settings = self.run.settings
        fields = self.fields
        run_time = f"{words.day(self.run.time)} at {self.run.time:%H:%M} UTC"
        records_until = words.day(self.what_if.base.today)
        warnings = list(self.run.warnings)
        if settings.plans.grades.objective == "risk_index":
            warnings.append(RISK_INDEX_WARNING)
        pins_dismissals = any(key.startswith("dismissals") for key in fields.pins)
        return {
            "run": self.run.id,
            "name": settings.name,
            "synthetic": settings.synthetic,
            "source": f"From the run of {run_time}, with records to {records_until}.",
            "warnings": warnings,
            "sliders": list(map(asdict, fields.sliders)),
            "departments": self.what_if.departments,
            "grades": fields.grades,
            "families": list(settings.families),
            "family_of": list(settings.family_of.values()),
            "dates": list(map(words.month, fields.dates)),
            "pins": fields.pins,
            "can_pin": settings.plans.grades.objective == "steady",
            "dismisses": bool(settings.plans.grades.dismissals) or pins_dismissals,
            "least": settings.min_group_size,
        }

    def answer(self, scenario: Json, segment: str) -> Answer:
        """A segment's plan under a scenario, or under the base if that is empty. An error is tied to its field."""
        if segment not in (ALL, *self.what_if.departments):
            raise Refused({"segment": "The last run has no such department. Choose another."})
        try:
            return self.what_if.answer(scenario, segment) if scenario else self.base_answer(segment)
        except PinError as error:
            key = cell_key(MOVES[error.pin.kind], error.pin.period, error.pin.grade)
            raise Refused({key: words.capital(error.problem)}) from None
        except (NoPlan, InputError) as error:
            raise Refused({"plan": str(error)}) from None


class Session:
    """Answers the page's requests one at a time, and moves on to each new run as it is published."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self._lock = threading.Lock()
        self._run_file_stamp = self._read_run_file_stamp()
        self.loaded = LoadedRun(LastRun.read(project))
        self._run_notice = ""

    def state(self) -> Json:
        """The page's layout, any notice for the user, and the saved scenarios that can be opened."""
        with self._lock:
            self._load_newest_run()
            return self.loaded.layout() | self._notice_and_scenarios()

    def plan(self, form: Form) -> Json:
        """The form's what-if beside the base, ready to draw."""
        with self._lock:
            self._load_newest_run()
            loaded = self.loaded
            what_if = loaded.answer(loaded.fields.scenario(form), form.segment)
            base = loaded.answer({}, form.segment)
            family_grades = loaded.run.settings.families.get(form.family)
            if family_grades:
                what_if = what_if.of_family(form.family, family_grades)
                base = base.of_family(form.family, family_grades)
            return view(what_if, base, loaded.run.settings) | {"run": loaded.run.id}

    def save(self, form: Form) -> Json:
        """Add the form's what-if to cadre.yaml as a scenario."""
        with self._lock:
            scenario = self.loaded.fields.scenario(form)
            name = " ".join(form.name.split())
            if not scenario:
                raise Refused({"name": "This is the base plan. Change something first."})
            if not (0 < len(name) <= LONGEST_NAME and name.isprintable()) or name == BASE:
                raise Refused({"name": f'Type a name of up to {LONGEST_NAME} letters, other than "{BASE}".'})
            self.loaded.answer(scenario, ALL)  # a scenario that cannot be planned would stop the next run
            try:
                add_scenario(self.project, name, scenario)
            except InputError as error:
                raise Refused({"name": str(error)}) from None
            except OSError as error:
                raise Refused({"name": f"cadre.yaml cannot be written ({error.strerror}), and is unchanged."}) from None
            return {"saved": f'Saved as "{name}" in cadre.yaml. The next run will report it.'}

    def _read_run_file_stamp(self) -> tuple[int, int] | None:
        """The inode and time of the last run's file, which change when another run is published."""
        try:
            status = self.project.last_run.stat()
        except OSError:
            return None
        return status.st_ino, status.st_mtime_ns

    def _load_newest_run(self) -> None:
        stamp = self._read_run_file_stamp()
        if stamp == self._run_file_stamp:
            return
        self._run_file_stamp = stamp
        self._run_notice = ""
        try:
            self.loaded = LoadedRun(LastRun.read(self.project))
        except InputError:
            self._run_notice = UNUSABLE_RUN_NOTICE

    def _notice_and_scenarios(self) -> Json:
        """The scenarios come from cadre.yaml as it is now, as long as the rest of it is still that of the run."""
        settings = self.loaded.run.settings
        settings_notice = ""
        try:
            current_settings = load_settings(self.project)
            if current_settings.without_scenarios == settings.without_scenarios:
                settings = current_settings
            else:
                settings_notice = CHANGED_SETTINGS_NOTICE
        except InputError as error:
            settings_notice = str(error)
        forms = [self.loaded.fields.form(settings, name) for name in settings.scenarios]
        return {
            "notice": self._run_notice or settings_notice,
            "scenarios": [form.model_dump() for form in forms if form],
        }
