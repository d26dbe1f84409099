"""Settings that say where the input files are and how to read them."""

import codecs
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from data.periods import Period
from data.settings.base import Amounts, Day, Names, Rate, Section, Share


class Files(Section):
    """Any tabular input."""

    files: Names = Field(min_length=1)
    date_format: Names = ()
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    sheet: str | None = None
    max_bad_share: Share = 0.05

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str) -> str:
        try:
            codecs.decode(b"\0\0\0\0", name).isprintable()
        except (LookupError, AttributeError, ValueError, TypeError):
            raise ValueError(f'"{name}" is not an encoding; try utf-8, cp1252 or cp1250') from None
        return name

    @field_validator("date_format")
    @classmethod
    def _is_pattern(cls, patterns: tuple[str, ...]) -> tuple[str, ...]:
        if any("%y" not in pattern.lower() for pattern in patterns):
            raise ValueError('should be a strptime pattern with a year, such as "%d/%m/%Y"')
        return patterns


class PeopleColumns(Section):
    """The header of each column, or several where it differs between files."""

    person: Names = Field(min_length=1)
    date: Names = ()
    hired: Names = ()
    left: Names = ()
    born: Names = ()
    grade: Names = ()
    salary: Names = ()
    pay_basis: Names = ()
    fte: Names = ()
    segment: Names = ()
    exit_reason: Names = ()
    status: Names = ()
    output: Names = ()
    skills: Names = ()


class People(Files):
    shape: Literal["snapshots", "roster", "history"]
    columns: PeopleColumns
    since: Day | None = None
    until: Day | None = None
    pay_basis: Literal["annual", "monthly", "semimonthly", "biweekly", "weekly", "daily", "hourly"] = "annual"
    hours_a_week: float = Field(default=40, gt=1, le=100)
    salary_is_full_time: bool | None = None
    output_per: Period | None = None
    dismissal_reasons: Names | None = None

    @model_validator(mode="after")
    def _shape_has_its_columns(self) -> Self:
        needed = {"roster": "hired", "history": "date"}.get(self.shape)
        if needed and not getattr(self.columns, needed):
            raise ValueError(f"a {self.shape} needs columns.{needed}; add it")
        if self.since and self.until and self.since > self.until:
            raise ValueError("since is after until; swap them")
        return self


class DemandColumns(Section):
    date: Names = Field(min_length=1)
    volume: Names = ()  # without it, each row counts one
    segment: Names = ()


class Demand(Files):
    """Past volumes to forecast from, or demand given directly."""

    files: Names = ()
    columns: DemandColumns | None = None
    values: Amounts = ()  # for the coming periods; the last one goes on, changing by `growth`
    growth: Rate = 0
    variation: Share = 0

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if bool(self.files) == bool(self.values):
            raise ValueError("give either files, to forecast from, or values")
        if self.files and not self.columns:
            raise ValueError("files need columns, such as {date: day, volume: calls}")
        if self.files and (self.growth or self.variation):
            raise ValueError("growth and variation go with values; with files the forecast supplies them")
        return self


class ProjectColumns(Section):
    start: Names = Field(min_length=1)
    team_size: Names = Field(min_length=1)


class Projects(Files):
    columns: ProjectColumns
    since: Day | None = None
    until: Day | None = None


class CatalogueColumns(Section):
    """Each is found under its own name unless another header is given."""

    kind: Names = ("kind",)
    name: Names = ("name",)
    skills: Names = ("skills",)
    cost: Names = ("cost",)
    capacity: Names = ("capacity",)
    upkeep: Names = ("upkeep",)
    discard_cost: Names = ("discard_cost",)
    owned: Names = ("owned",)
    periods: Names = ("periods",)


class Catalogue(Files):
    columns: CatalogueColumns = CatalogueColumns()
