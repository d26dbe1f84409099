"""`cadre.yaml`: its schema, and loading it."""

import re
from dataclasses import replace
from typing import Any, Literal, Self

from pydantic import Field, PrivateAttr, field_validator, model_validator

from data import limits
from data.errors import InputError
from data.inputs.reading.names import plain
from data.periods import DEFAULT_HORIZON, MONTHS, Period
from data.settings.base import Names, Positive, Section
from data.settings.bench import BenchPlan
from data.settings.exceptional import Exceptional
from data.settings.families import ladder_of, with_ladders_spelt_out
from data.settings.goals import TOTAL, names_a_total
from data.settings.grades import GradesPlan
from data.settings.hiring import HiringPlan
from data.settings.inputs import Catalogue, Demand, Files, People, Projects, Variable
from data.settings.names import check_names, check_scenario
from data.settings.operations import Compute, Publish, Retention, Schedule
from data.settings.scenarios import Scenario, overridden
from data.settings.technology import TechnologyPlan
from data.settings.validation import validate
from data.settings.valuation import ValuationPlan
from data.settings.yaml_file import Document, read_yaml
from data.store.folder import Project

FORMAT = 1
ALL = "all"
BASE = "base"


class Estimation(Section):
    loess_span: float | None = Field(default=None, gt=0, le=1)
    last_time_in_grade: int | None = Field(default=None, ge=1, le=400)
    frontline: Names = ()  # the grades that meet demand
    levels_from: Literal["output", "experience", "grades"] | None = None
    levels: int | None = Field(default=None, ge=1, le=8)


class Plans(Section):
    grades: GradesPlan = GradesPlan()
    hiring: HiringPlan | None = None
    valuation: ValuationPlan | None = None
    bench: BenchPlan | None = None
    technology: TechnologyPlan | None = None


class Archetypes(Section):
    columns: Names = Field(min_length=1, max_length=10)
    count: int = Field(default=3, ge=2, le=12)

    @field_validator("columns")
    @classmethod
    def _job_related(cls, headers: tuple[str, ...]) -> tuple[str, ...]:
        for header in headers:
            if re.search(
                r"gender|sex|race\b|racedesc|ethnic|hispanic|\bage\b|birth|\bdob\b|relig|marital|disab|citizen|nationality",
                header.lower().replace("_", " "),
            ):
                raise ValueError(f'"{header}" describes the person rather than the job; leave it out')
        return headers


class Settings(Section):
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
    _variants: dict[str, "Settings"] = PrivateAttr(default_factory=dict)
    _titles_file: str | None = PrivateAttr(default=None)
    _given: dict[str, Any] = PrivateAttr(default_factory=dict)

    @property
    def as_given(self) -> dict[str, Any]:
        """As cadre.yaml has it, with the contents of any file of titles in place of its name."""
        return self._given

    @property
    def without_scenarios(self) -> dict[str, Any]:
        """As cadre.yaml has it."""
        return {key: value for key, value in self._given.items() if key != "scenarios"}

    @property
    def has_deliveries(self) -> bool:
        return bool(self.publish.files or self.publish.database or self.notify)

    def with_only(self, name: str, scenario: dict[str, Any]) -> "Settings":
        """As if this were the file's one scenario."""
        return settings_of(Document("cadre.yaml", self.without_scenarios | {"scenarios": {name: scenario}}, {}))

    def under(self, scenario: str) -> "Settings":
        """The settings with a scenario's overrides."""
        return self._variants.get(scenario, self)

    @property
    def variants(self) -> list["Settings"]:
        """These settings, and each scenario's."""
        return [self, *map(self.under, self.scenarios)]

    @property
    def longest_horizon(self) -> int:
        """Periods, over every plan and scenario."""
        plans = [variant.plans for variant in self.variants]
        stated = [plan.horizon or 0 for each in plans for plan in (each.grades, each.hiring, each.technology) if plan]
        valued = [each.valuation.periods(self.periods_a_year) for each in plans if each.valuation]
        return max(DEFAULT_HORIZON[self.period], *stated, *valued)

    def with_a_year_more(self, periods: int) -> int:
        """Periods, in whole years."""
        return (-(-periods // self.periods_a_year) + 1) * self.periods_a_year

    @property
    def grade_names(self) -> list[str]:
        return list(self.grades) or [ALL]

    @property
    def ladders(self) -> dict[str, tuple[str, ...]]:
        """Each family's grades. One ladder is a family called `all`."""
        return self.families or {ALL: tuple(self.grade_names)}

    @property
    def family_of(self) -> dict[str, str]:
        """By grade."""
        return {grade: family for family, grades in self.ladders.items() for grade in grades}

    @property
    def family_numbers(self) -> list[int]:
        """By the grade's position, its family's."""
        return [number for number, grades in enumerate(self.ladders.values()) for _ in grades]

    @property
    def titles_file(self) -> str | None:
        """The file that the families were read from, as the setting `grades` names it."""
        return self._titles_file

    def is_family(self, name: str) -> bool:
        """Where a grade has the same name, that is what is meant."""
        return name in self.families and name not in self.grades

    def jointly_limited(self, key: str) -> dict[str, tuple[str, ...]]:
        """The grades behind each name in one of the `LIMITS` that stands for several: a family, or all."""
        limit = getattr(self.plans.grades, key)
        named = limit if isinstance(limit, dict) else {}
        families = {name: self.families[name] for name in named if self.is_family(name)}
        return families | ({TOTAL: tuple(self.grade_names)} if names_a_total(limit, self.grade_names) else {})

    def closed_by(self, key: str) -> list[str]:
        """The grades that one of the `LIMITS` leaves out, where that means none: for dismissals, and for hires on one ladder."""
        limit = getattr(self.plans.grades, key)
        if not isinstance(limit, dict) or key == "promotions" or (key == "outside_hires" and self.families):
            return []
        covered = {grade for grades in self.jointly_limited(key).values() for grade in grades}
        return [name for name in self.grade_names if name not in limit and name not in covered]

    @property
    def demand_goes_by_family(self) -> bool:
        return bool(self.demand and self.demand.goes_by_family)

    @property
    def may_follow_demand(self) -> bool:
        """Whether the grades plan takes its posts from the hiring plan.

        Where each family has its own demand, the posts of whole families may be stated beside those that demand needs.
        """
        plan = self.plans.grades
        if plan.objective != "steady" or "output" in plan.stated_targets:
            return False
        given = plan.establishment
        if self.demand_goes_by_family:
            return not (given.total or given.file) and all(name in self.families for name in given.grades)
        return not given.is_stated

    @property
    def periods_a_year(self) -> int:
        return 12 // MONTHS[self.period]

    @property
    def inputs(self) -> dict[str, Files]:
        """Every input that has rows to read, by section."""
        return {name: section for name, section in self if isinstance(section, Files) and section.has_rows}

    def label_of(self, section: str) -> str:
        return self.inputs[section].label if section in self.inputs else ""

    def merged_departments(self, names: list[str]) -> list[str]:
        """The department under which each name is planned."""
        merged = {plain(name): whole for whole, parts in self.departments.items() for name in (whole, *parts)}
        return [merged.get(plain(name), name) for name in names]

    @model_validator(mode="before")
    @classmethod
    def _ladders(cls, given: Any) -> Any:
        return with_ladders_spelt_out(given)

    @field_validator("grades", mode="before")
    @classmethod
    def _as_mapping(cls, given: Any) -> Any:
        grades = ladder_of(given)
        if isinstance(grades, dict) and len(grades) > limits.GRADES:
            raise ValueError(
                f"there are {len(grades):,} grades, more than the limit of {limits.GRADES}; merge the small ones"
            )
        return grades

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        # Where the records name the family, a title need only be clear within its own.
        for ladder in self.ladders.values() if self.people.columns.family else [self.grades]:
            owners: dict[str, str] = {}
            for grade in ladder:
                for title in self.grades.get(grade) or (grade,):
                    if owners.setdefault(plain(title), grade) != grade:
                        remedy = ", or name people.columns.family" if self.families else ""
                        raise ValueError(
                            f'grades puts "{title}" under both {owners[plain(title)]} and {grade}; keep one{remedy}'
                        )
        if self.people.columns.family and not self.families:
            raise ValueError("people.columns.family is named, so families must list each family's grades")
        if ALL in self.families:
            raise ValueError(f'a family cannot be called "{ALL}"; rename it')
        merged: dict[str, str] = {}
        for department, names in self.departments.items():
            for name in (department, *names):
                if merged.setdefault(plain(name), department) != department:
                    raise ValueError(
                        f'departments puts "{name}" under both {merged[plain(name)]} and {department}; keep one'
                    )
        if self.exchange_rates and not self.currency:
            raise ValueError("exchange_rates need currency, the one in which they are given; add it")
        if any(plain(code) == plain(self.currency or "") and rate != 1 for code, rate in self.exchange_rates.items()):
            raise ValueError(f"exchange_rates are the worth of other currencies in {self.currency}; leave that one out")
        if BASE in self.scenarios:
            raise ValueError(f'the scenario "{BASE}" is the settings as they stand; give yours another name')
        if self.grades and not self.people.columns.grade:
            raise ValueError("grades are listed, so people.columns.grade must name the column that holds them")
        return self


def load_settings(project: Project) -> Settings:
    """Read and check a planning folder's settings."""
    if not project.settings_file.is_file():
        raise InputError(f"{project.settings_file}: not found. Create it with `cadre init`, or give the right folder.")
    document = read_yaml(project.settings_file, "cadre.yaml")
    if not isinstance(titles_file := document.data.get("grades"), str):
        return settings_of(document)
    from data.inputs.titles import load_ladders  # the readers import the settings

    settings = settings_of(
        replace(document, data=document.data | {"grades": load_ladders(project.folder, titles_file)})
    )
    settings._titles_file = titles_file
    return settings


def settings_of(document: Document) -> Settings:
    if document.data.get("format") not in (None, str(FORMAT)):
        raise InputError(
            f"{document.where(('format',))}: this version of Cadre reads format {FORMAT}, not "
            f"{document.data['format']}. Upgrade Cadre, or correct the number."
        )
    settings = validate(Settings, document, document.data)
    settings._given = document.data
    check_names(settings, document, ())
    for name, scenario in settings.scenarios.items():
        variant = settings._variants[name] = validate(
            Settings,
            document,
            overridden(document.data, scenario, settings.grade_names, has_families=bool(settings.families)),
            ("scenarios", name),
        )
        check_names(variant, document, ("scenarios", name))
        check_scenario(variant, scenario, document, ("scenarios", name))
        if isinstance(scenario.demand, dict) and variant.demand and variant.demand.has_rows:
            raise InputError(f"{document.where(('scenarios', name, 'demand'))}: give a factor such as 1.1, or values.")
    return settings
