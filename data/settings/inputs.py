"""Settings that say where the input files are and how to read them."""

import codecs
import re
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from data.inputs.reading.names import plain
from data.periods import Period
from data.settings.base import Amounts, Day, Names, Positive, Rate, Section, Share, one_or_many

URL = re.compile(r"[A-Za-z][A-Za-z0-9+]+://")


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError(f'"{name}" is not a time zone; use a name such as Europe/Berlin') from None
    return name


def _with_year(patterns: tuple[str, ...]) -> tuple[str, ...]:
    if any("%y" not in pattern.lower() for pattern in patterns):
        raise ValueError('should be a strptime pattern with a year, such as "%d/%m/%Y"')
    return patterns


def _is_variable(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z_]\w*", name):
        raise ValueError("should be the name of an environment variable, such as HR_DATABASE; put the URL in that")
    return name


def _without_credentials(address: str) -> str:
    if URL.match(address) and re.search(r"://[^/]*:[^/]*@|\?\S*=", address):
        raise ValueError("an address may not hold a password or a token; give credentials in the environment")
    return address


Variable = Annotated[str, AfterValidator(_is_variable)]
Address = Annotated[str, AfterValidator(_without_credentials)]  # a path, a pattern or a URL
Zone = Annotated[str, AfterValidator(_known_zone)]
DatePatterns = Annotated[Names, AfterValidator(_with_year)]


class Files(Section):
    """Any tabular input."""

    files: Annotated[tuple[Address, ...], BeforeValidator(one_or_many)] = ()
    database: Variable | None = None  # the environment variable that holds its URL
    query: str | None = None
    watch: str | None = None  # a cheap query whose answer changes when the database's records do
    timeout: Positive = Field(default=600, le=86_400)  # seconds for each answer from a server
    keep: dict[str, Names] = {}  # values by header
    drop: dict[str, Names] = {}
    header: Names = ()  # for files that have no header row
    date_format: DatePatterns = ()
    date_format_of: dict[str, DatePatterns] = {}  # by header
    no_date: Names = ()
    timezone: Zone | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    sheet: Names = ()
    max_bad_share: Share = 0.05

    @property
    def has_rows(self) -> bool:
        return bool(self.files or self.database)

    @property
    def label(self) -> str:
        """What a remark about the whole input gives as its file."""
        return ", ".join(self.files) or f"database {self.database}"

    @property
    def local_files(self) -> tuple[str, ...]:
        return tuple(pattern for pattern in self.files if not URL.match(pattern))

    @property
    def remote_files(self) -> tuple[str, ...]:
        return tuple(filter(URL.match, self.files))

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if self.files and self.database:
            raise ValueError("give either files or database, not both")
        if self.database and not self.query:
            raise ValueError("a database needs a query, such as SELECT * FROM staff")
        if self.watch and not self.database:
            raise ValueError("watch goes with database; files are watched without it")
        return self

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if not self.has_rows:
            raise ValueError("needs files, or a database and a query; add them")
        return self

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str) -> str:
        try:
            codecs.decode(b"\0\0\0\0", name).isprintable()
        except (LookupError, AttributeError, ValueError, TypeError):
            raise ValueError(f'"{name}" is not an encoding; try utf-8, cp1252 or cp1250') from None
        return name


class PeopleColumns(Section):
    """The header of each column, or several where it differs between files."""

    person: Names = Field(min_length=1)
    date: Names = ()
    hired: Names = ()
    left: Names = ()
    born: Names = ()
    grade: Names = ()
    family: Names = ()  # where one grade is found in several families
    salary: Names = ()
    pay_basis: Names = ()
    fte: Names = ()
    segment: Names = ()
    exit_reason: Names = ()
    status: Names = ()
    output: Names = ()
    skills: Names = ()
    rehired: Names = ()
    contract_end: Names = ()
    currency: Names = ()
    hours: Names = ()  # a week, in place of fte
    service: Names = ()  # years, in place of hired
    sequence: Names = ()  # the order of a history's changes on one day


class Statuses(Section):
    in_post: Names = ()
    on_leave: Names = ()  # in post, but giving no work
    gone: Names = ()

    @model_validator(mode="after")
    def _apart(self) -> Self:
        for word in self.gone:
            for kind in ("in_post", "on_leave"):
                if plain(word) in map(plain, getattr(self, kind)):
                    raise ValueError(f'"{word}" is under both {kind} and gone; keep one')
        return self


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
    transfer_reasons: Names | None = None
    statuses: Statuses = Statuses()
    several_rows: Literal["shares", "versions"] | None = None  # what one person's rows on one date are
    payroll_register: bool = False  # whether snapshots list who was paid, rather than who was in post
    person_pattern: str | None = None  # a regular expression, whose group is the part that identifies a person

    @property
    def undated(self) -> bool:
        """Whether it is a roster with years of service in place of dates."""
        return self.shape == "roster" and bool(self.columns.service) and not self.columns.hired

    @field_validator("person_pattern")
    @classmethod
    def _has_group(cls, pattern: str) -> str:
        try:
            groups = re.compile(pattern).groups
        except re.error:
            groups = 0
        if groups != 1:
            raise ValueError(r"should be a regular expression with one group in brackets, such as '0*(\d+)'")
        return pattern

    @model_validator(mode="after")
    def _shape_has_its_columns(self) -> Self:
        needed = {"roster": "hired", "history": "date"}.get(self.shape)
        if self.undated and not (self.since and self.until and self.columns.status):
            raise ValueError(
                "with years of service in place of dates, columns.status must say who has left, and since and until "
                "the span in which they left; add them"
            )
        if needed and not getattr(self.columns, needed) and not self.undated:
            other = (
                ", or give years of service as columns.service with since and until" if self.shape == "roster" else ""
            )
            raise ValueError(f"a {self.shape} needs columns.{needed}; add it{other}")
        if self.payroll_register and self.shape != "snapshots":
            raise ValueError("a payroll register has a row for each person in each pay run; set shape to snapshots")
        if self.since and self.until and self.since > self.until:
            raise ValueError("since is after until; swap them")
        return self


class DemandColumns(Section):
    date: Names = Field(min_length=1)
    volume: Names = ()
    segment: Names = ()
    family: Names = ()  # the job family that does the work
    time: Names = ()  # of day, where the date does not have it
    handle_time: Names = ()  # of a call, or the mean of a row's calls
    wait_time: Names = ()  # until a call was answered or abandoned


class Demand(Files):
    """Past volumes to forecast from, or demand given directly."""

    columns: DemandColumns | None = None
    count_rows: bool = False  # whether each row is one unit, whatever numbers it holds
    # For the coming periods, once or by job family. The last one goes on, changing by `growth`.
    values: Amounts | dict[str, Annotated[Amounts, Field(min_length=1)]] = ()
    growth: Rate = 0
    variation: Share = 0

    @property
    def goes_by_family(self) -> bool:
        return isinstance(self.values, dict) or bool(self.columns and self.columns.family)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.has_rows == bool(self.values):
            raise ValueError("give either files or a database, to forecast from, or values")
        if self.has_rows and not self.columns:
            raise ValueError("files need columns, such as {date: day, volume: calls}")
        if self.count_rows and self.columns and self.columns.volume:
            raise ValueError("count_rows and columns.volume both say how much a row is; keep one")
        if self.columns and self.columns.wait_time and (self.columns.volume or not self.columns.handle_time):
            raise ValueError(
                "columns.wait_time needs a row for each call, with columns.handle_time and no columns.volume"
            )
        if self.has_rows and (self.growth or self.variation):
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
