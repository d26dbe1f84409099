"""The top level of the settings in `cadre.yaml`, and how the file is loaded. The sections have modules of their own."""

import math
from dataclasses import replace
from typing import Any, Self

from pydantic import Field, PrivateAttr, field_validator, model_validator

from data import limits
from data.errors import InputError
from data.inputs.reading.names import comparison_key
from data.periods import DEFAULT_HORIZON, MONTHS, Period
from data.settings.base import Names, Positive, Section
from data.settings.bench import BenchPlan
from data.settings.estimation import Archetypes, Estimation
from data.settings.exceptional import Exceptional
from data.settings.families import expand_families, titles_by_grade
from data.settings.goals import TOTAL, has_total_limit
from data.settings.grades import GradesPlan
from data.settings.hiring import HiringPlan
from data.settings.inputs import Catalogue, Demand, Files, People, Projects, Variable
from data.settings.names import check_names, check_scenario
from data.settings.operations import Compute, Publish, Retention, Schedule
from data.settings.scenarios import Scenario, apply_scenario
from data.settings.technology import TechnologyPlan
from data.settings.validation import validate
from data.settings.valuation import ValuationPlan
from data.settings.yaml_file import Document, read_yaml
from data.store.folder import Project

FORMAT = 1  # the version of the layout of cadre.yaml
ALL = "all"  # the name of the whole organisation, and of the only grade or family where none are listed
BASE = "base"  # the name of the scenario that overrides nothing


class Plans(Section):
    """The settings of each plan. Every plan but the grades plan is made only if it has a section here."""

    grades: GradesPlan = GradesPlan()
    hiring: HiringPlan | None = None
    valuation: ValuationPlan | None = None
    bench: BenchPlan | None = None
    technology: TechnologyPlan | None = None


class Settings(Section):
    """Everything in cadre.yaml. Only `people` is required."""

    format: int = FORMAT
    name: str = "Workforce plan"
    synthetic: bool = False
    seed: int = Field(default=0, ge=0)
    period: Period = "year"
    grades: dict[str, Names] = {}  # each grade's titles in the records, family by family and lowest first
    families: dict[str, Names] = {}  # each one's grades; none where all grades make one ladder
    departments: dict[str, Names] = {}  # the other names that each one has in the records
    year_starts: int = Field(default=1, ge=1, le=12)
    currency: str | None = None
    exchange_rates: dict[str, Positive] = {}  # the worth of one unit of each, in `currency`
    people: People
    demand: Demand | None = None
    projects: Projects | None = None
    technology: Catalogue | None = None
    exceptional: tuple[Exceptional, ...] = Field(default=(), max_length=100)
    estimation: Estimation = Estimation()
    plans: Plans = Plans()
    archetypes: Archetypes | None = None
    min_group_size: int = Field(default=5, ge=1)
    scenarios: dict[str, Scenario] = Field(default={}, max_length=limits.SCENARIOS)
    compute: Compute = Compute()
    schedule: Schedule = Schedule()
    publish: Publish = Publish()
    notify: Variable | None = None  # the environment variable that holds Apprise URLs
    retention: Retention = Retention()
    _by_scenario: dict[str, "Settings"] = PrivateAttr(default_factory=dict)
    _titles_file: str | None = PrivateAttr(default=None)
    _raw: dict[str, Any] = PrivateAttr(default_factory=dict)

    @property
    def as_given(self) -> dict[str, Any]:
        """The raw settings as cadre.yaml has them, with the contents of any file of titles in place of its name."""
        return self._raw

    @property
    def without_scenarios(self) -> dict[str, Any]:
        """The raw settings as cadre.yaml has them, less the key `scenarios`."""
        return {key: value for key, value in self._raw.items() if key != "scenarios"}

    @property
    def has_deliveries(self) -> bool:
        """Whether a published plan is to be copied or announced anywhere."""
        return bool(self.publish.files or self.publish.database or self.notify)

    def with_only_scenario(self, name: str, scenario: dict[str, Any]) -> "Settings":
        """The settings that would be loaded if `scenario` were the only one in cadre.yaml."""
        raw = self.without_scenarios | {"scenarios": {name: scenario}}
        return settings_from_document(Document("cadre.yaml", raw, {}))

    def for_scenario(self, scenario: str) -> "Settings":
        """The settings with a scenario's overrides applied. The base scenario has none."""
        return self._by_scenario.get(scenario, self)

    @property
    def variants(self) -> list["Settings"]:
        """The base settings, followed by the settings under each scenario."""
        return [self, *map(self.for_scenario, self.scenarios)]

    @property
    def longest_horizon(self) -> int:
        """The most periods that any plan looks ahead in any scenario, and at least the default horizon."""
        horizons = [DEFAULT_HORIZON[self.period]]
        for variant in self.variants:
            plans = variant.plans
            for plan in (plans.grades, plans.hiring, plans.technology):
                if plan and plan.horizon:
                    horizons.append(plan.horizon)
            if plans.valuation:
                horizons.append(plans.valuation.periods(self.periods_a_year))
        return max(horizons)

    def with_a_year_more(self, periods: int) -> int:
        """A number of periods, rounded up to whole years and extended by one more year. Five quarters give twelve."""
        years = math.ceil(periods / self.periods_a_year)
        return (years + 1) * self.periods_a_year

    @property
    def grade_names(self) -> list[str]:
        """The grades, family by family and lowest first. If none are listed, there is one called `all`."""
        return list(self.grades) or [ALL]

    @property
    def ladders(self) -> dict[str, tuple[str, ...]]:
        """Each family's grades, lowest first. If no families are listed, there is one called `all`."""
        return self.families or {ALL: tuple(self.grade_names)}

    @property
    def family_of(self) -> dict[str, str]:
        """The name of each grade's family, by the grade's name."""
        return {grade: family for family, grades in self.ladders.items() for grade in grades}

    @property
    def family_numbers(self) -> list[int]:
        """The position of each grade's family in `ladders`, as [grade]."""
        return [number for number, grades in enumerate(self.ladders.values()) for _ in grades]

    @property
    def titles_file(self) -> str | None:
        """The file that the families were read from, as the setting `grades` names it."""
        return self._titles_file

    def is_family(self, name: str) -> bool:
        """Whether a name stands for a job family. If a grade has the same name, it stands for the grade."""
        return name in self.families and name not in self.grades

    def groups_sharing_limit(self, key: str) -> dict[str, tuple[str, ...]]:
        """The groups of grades that share one limit on a kind of move, by the group's name: a family's, or `all`.

        `key` is one of `LIMITS`, such as "outside_hires".
        """
        limit = getattr(self.plans.grades, key)
        if not isinstance(limit, dict):
            return {}
        groups = {name: self.families[name] for name in limit if self.is_family(name)}
        if has_total_limit(limit, self.grade_names):
            groups[TOTAL] = tuple(self.grade_names)
        return groups

    def grades_closed_by(self, key: str) -> list[str]:
        """The grades that may have no moves of a kind, because the limit by grade under `key` leaves them out.

        Leaving a grade out closes it to dismissals, and to outside hires if there are no job families. It never closes it to
        promotions. A grade that shares a limit with others is not left out.
        """
        limit = getattr(self.plans.grades, key)
        omitted_stay_open = key == "promotions" or (key == "outside_hires" and self.families)
        if not isinstance(limit, dict) or omitted_stay_open:
            return []
        in_a_group = {grade for grades in self.groups_sharing_limit(key).values() for grade in grades}
        return [grade for grade in self.grade_names if grade not in limit and grade not in in_a_group]

    @property
    def demand_goes_by_family(self) -> bool:
        """Whether each job family has a demand of its own."""
        return bool(self.demand and self.demand.goes_by_family)

    @property
    def may_follow_demand(self) -> bool:
        """Whether the grades plan takes its posts from the hiring plan.

        Where each family has its own demand, the posts of whole families may be stated beside those that demand needs.
        """
        plan = self.plans.grades
        if plan.objective != "steady" or "output" in plan.stated_targets:
            return False
        establishment = plan.establishment
        if not self.demand_goes_by_family:
            return not establishment.is_stated
        if establishment.total or establishment.file:
            return False
        return all(name in self.families for name in establishment.grades)

    @property
    def periods_a_year(self) -> int:
        return 12 // MONTHS[self.period]

    @property
    def inputs(self) -> dict[str, Files]:
        """Every input that has rows to read, by section."""
        return {name: section for name, section in self if isinstance(section, Files) and section.has_rows}

    def label_of(self, section: str) -> str:
        """The name by which messages refer to the input of a section, or "" if it has no rows to read."""
        return self.inputs[section].label if section in self.inputs else ""

    def merged_departments(self, names: list[str]) -> list[str]:
        """For each department name in the records, the department under which it is planned."""
        department_of = {}
        for department, aliases in self.departments.items():
            for name in (department, *aliases):
                department_of[comparison_key(name)] = department
        return [department_of.get(comparison_key(name), name) for name in names]

    @model_validator(mode="before")
    @classmethod
    def _expand_families(cls, raw: Any) -> Any:
        return expand_families(raw)

    @field_validator("grades", mode="before")
    @classmethod
    def _grades_as_mapping(cls, raw: Any) -> Any:
        grades = titles_by_grade(raw)
        if isinstance(grades, dict) and len(grades) > limits.GRADES:
            raise ValueError(
                f"there are {len(grades):,} grades, more than the limit of {limits.GRADES}; merge the small ones"
            )
        return grades

    @model_validator(mode="after")
    def _check_consistency(self) -> Self:
        self._check_each_title_has_one_grade()
        if self.people.columns.family and not self.families:
            raise ValueError("people.columns.family is named, so families must list each family's grades")
        if ALL in self.families:
            raise ValueError(f'a family cannot be called "{ALL}"; rename it')
        self._check_each_alias_has_one_department()
        self._check_exchange_rates()
        if BASE in self.scenarios:
            raise ValueError(f'the scenario "{BASE}" is the settings as they stand; give yours another name')
        if self.grades and not self.people.columns.grade:
            raise ValueError("grades are listed, so people.columns.grade must name the column that holds them")
        return self

    def _check_each_title_has_one_grade(self) -> None:
        # Where the records name each person's family, a title need only be unique within its family.
        groups_of_grades = self.ladders.values() if self.people.columns.family else [self.grades]
        for grades in groups_of_grades:
            grade_of_title: dict[str, str] = {}
            for grade in grades:
                titles = self.grades.get(grade) or (grade,)
                for title in titles:
                    first_grade = grade_of_title.setdefault(comparison_key(title), grade)
                    if first_grade != grade:
                        remedy = ", or name people.columns.family" if self.families else ""
                        raise ValueError(
                            f'grades puts "{title}" under both {first_grade} and {grade}; keep one{remedy}'
                        )

    def _check_each_alias_has_one_department(self) -> None:
        department_of: dict[str, str] = {}
        for department, aliases in self.departments.items():
            for name in (department, *aliases):
                first_department = department_of.setdefault(comparison_key(name), department)
                if first_department != department:
                    raise ValueError(
                        f'departments puts "{name}" under both {first_department} and {department}; keep one'
                    )

    def _check_exchange_rates(self) -> None:
        if not self.exchange_rates:
            return
        if not self.currency:
            raise ValueError("exchange_rates need currency, the one in which they are given; add it")
        for code, rate in self.exchange_rates.items():
            if comparison_key(code) == comparison_key(self.currency) and rate != 1:
                raise ValueError(
                    f"exchange_rates are the worth of other currencies in {self.currency}; leave that one out"
                )


def load_settings(project: Project) -> Settings:
    """Read and check a planning folder's settings."""
    if not project.settings_file.is_file():
        raise InputError(f"{project.settings_file}: not found. Create it with `cadre init`, or give the right folder.")
    document = read_yaml(project.settings_file, "cadre.yaml")
    titles_file = document.data.get("grades")
    if not isinstance(titles_file, str):  # the grades are listed in cadre.yaml itself
        return settings_from_document(document)

    from data.inputs.titles import load_ladders  # imported late, because the file readers import the settings

    ladders = load_ladders(project.folder, titles_file)
    settings = settings_from_document(replace(document, data=document.data | {"grades": ladders}))
    settings._titles_file = titles_file
    return settings


def settings_from_document(document: Document) -> Settings:
    """Check a parsed cadre.yaml, both as it stands and under each of its scenarios, and return its settings."""
    if document.data.get("format") not in (None, str(FORMAT)):
        raise InputError(
            f"{document.where(('format',))}: this version of Cadre reads format {FORMAT}, not "
            f"{document.data['format']}. Upgrade Cadre, or correct the number."
        )
    settings = validate(Settings, document, document.data)
    settings._raw = document.data
    check_names(settings, document, ())
    for name in settings.scenarios:
        settings._by_scenario[name] = _scenario_settings(settings, name, document)
    return settings


def _scenario_settings(base: Settings, name: str, document: Document) -> Settings:
    """Apply one scenario's overrides to the raw settings, and check the result as if it had been written in full."""
    scenario = base.scenarios[name]
    place = ("scenarios", name)
    raw = apply_scenario(document.data, scenario, base.grade_names, has_families=bool(base.families))
    settings = validate(Settings, document, raw, place)
    check_names(settings, document, place)
    check_scenario(settings, scenario, document, place)
    if isinstance(scenario.demand, dict) and settings.demand and settings.demand.has_rows:
        raise InputError(f"{document.where((*place, 'demand'))}: give a factor such as 1.1, or values.")
    return settings
