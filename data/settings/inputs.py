"""Settings that say where the input files are and how to read them."""

import codecs
import re
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from data.inputs.reading.names import comparison_key
from data.periods import Period
from data.settings.base import Amounts, Day, Names, Positive, Rate, Section, Share, one_or_many

URL = re.compile(r"[A-Za-z][A-Za-z0-9+]+://")


def _check_time_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError(f'"{name}" is not a time zone; use a name such as Europe/Berlin') from None
    return name


def _check_patterns_have_year(patterns: tuple[str, ...]) -> tuple[str, ...]:
    if any("%y" not in pattern.lower() for pattern in patterns):
        raise ValueError('should be a strptime pattern with a year, such as "%d/%m/%Y"')
    return patterns


def _check_variable_name(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z_]\w*", name):
        raise ValueError("should be the name of an environment variable, such as HR_DATABASE; put the URL in that")
    return name


def _check_no_credentials(address: str) -> str:
    if URL.match(address) and re.search(r"://[^/]*:[^/]*@|\?\S*=", address):
        raise ValueError("an address may not hold a password or a token; give credentials in the environment")
    return address


Variable = Annotated[str, AfterValidator(_check_variable_name)]  # the name of an environment variable
Address = Annotated[str, AfterValidator(_check_no_credentials)]  # a path, a pattern or a URL
Zone = Annotated[str, AfterValidator(_check_time_zone)]
DatePatterns = Annotated[Names, AfterValidator(_check_patterns_have_year)]


class Files(Section):
    """Where a table of input comes from, whether files or a database, and how to read it."""

    files: Annotated[tuple[Address, ...], BeforeValidator(one_or_many)] = ()
    database: Variable | None = None  # the environment variable that holds its URL
    query: str | None = None
    watch: str | None = None  # a cheap query whose answer changes when the database's records do
    timeout: Positive = Field(default=600, le=86_400)  # seconds for each answer from a server
    keep: dict[str, Names] = {}  # by header, the values of the rows to keep
    drop: dict[str, Names] = {}  # by header, the values of the rows to leave out
    header: Names = ()  # the names of the columns, for files that have no header row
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
        """Whether there are files or a database to read."""
        return bool(self.files or self.database)

    @property
    def label(self) -> str:
        """The name by which a message refers to the whole input: its files, or its database."""
        return ", ".join(self.files) or f"database {self.database}"

    @property
    def local_files(self) -> tuple[str, ...]:
        return tuple(pattern for pattern in self.files if not URL.match(pattern))

    @property
    def remote_files(self) -> tuple[str, ...]:
        return tuple(filter(URL.match, self.files))

    @model_validator(mode="after")
    def _check_files_or_database(self) -> Self:
        if self.files and self.database:
            raise ValueError("give either files or database, not both")
        if self.database and not self.query:
            raise ValueError("a database needs a query, such as SELECT * FROM staff")
        if self.watch and not self.database:
            raise ValueError("watch goes with database; files are watched without it")
        return self

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        """Require rows to read. `Demand` overrides this validator by name, because it may have values instead."""
        if not self.has_rows:
            raise ValueError("needs files, or a database and a query; add them")
        return self

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, name: str) -> str:
        try:
            # Codecs such as hex decode to bytes, which have no `isprintable`, so they are refused too.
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
    hours: Names = ()  # weekly hours, in place of fte
    service: Names = ()  # years of service, in place of hired
    sequence: Names = ()  # the order of a history's changes on one day


class Statuses(Section):
    """What the values in the status column mean."""

    in_post: Names = ()
    on_leave: Names = ()  # in post, but giving no work
    gone: Names = ()

    @model_validator(mode="after")
    def _check_no_overlap(self) -> Self:
        for status in self.gone:
            for kind in ("in_post", "on_leave"):
                if comparison_key(status) in map(comparison_key, getattr(self, kind)):
                    raise ValueError(f'"{status}" is under both {kind} and gone; keep one')
        return self


class People(Files):
    """The HR records: where they are, what shape they have and what their columns mean."""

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
        """Whether the records are a roster with years of service in place of dates."""
        return self.shape == "roster" and bool(self.columns.service) and not self.columns.hired

    @field_validator("person_pattern")
    @classmethod
    def _check_pattern_has_one_group(cls, pattern: str) -> str:
        try:
            groups = re.compile(pattern).groups
        except re.error:
            groups = 0
        if groups != 1:
            raise ValueError(r"should be a regular expression with one group in brackets, such as '0*(\d+)'")
        return pattern

    @model_validator(mode="after")
    def _check_shape_has_its_columns(self) -> Self:
        if self.undated and not (self.since and self.until and self.columns.status):
            raise ValueError(
                "with years of service in place of dates, columns.status must say who has left, and since and until "
                "the span in which they left; add them"
            )
        if self.shape == "roster" and not self.columns.hired and not self.undated:
            raise ValueError(
                "a roster needs columns.hired; add it, or give years of service as columns.service with since and until"
            )
        if self.shape == "history" and not self.columns.date:
            raise ValueError("a history needs columns.date; add it")
        if self.payroll_register and self.shape != "snapshots":
            raise ValueError("a payroll register has a row for each person in each pay run; set shape to snapshots")
        if self.since and self.until and self.since > self.until:
            raise ValueError("since is after until; swap them")
        return self


class DemandColumns(Section):
    """The header of each column in the records of demand."""

    date: Names = Field(min_length=1)
    volume: Names = ()
    segment: Names = ()
    family: Names = ()  # the job family that does the work
    time: Names = ()  # the time of day, where the date does not have it
    handle_time: Names = ()  # the length of a call, or the mean length of a row's calls
    wait_time: Names = ()  # the time until a call was answered or abandoned


class Demand(Files):
    """Past volumes to forecast from, or demand given directly."""

    columns: DemandColumns | None = None
    count_rows: bool = False  # whether each row is one unit, whatever numbers it holds
    # The demand in the coming periods, as one list or a list for each job family. The last value goes on, changing by `growth`.
    values: Amounts | dict[str, Annotated[Amounts, Field(min_length=1)]] = ()
    growth: Rate = 0
    variation: Share = 0

    @property
    def goes_by_family(self) -> bool:
        """Whether each job family has a demand of its own."""
        return isinstance(self.values, dict) or bool(self.columns and self.columns.family)

    @model_validator(mode="after")
    def _check_source(self) -> Self:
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
    """The header of each column in the records of projects."""

    start: Names = Field(min_length=1)
    team_size: Names = Field(min_length=1)


class Projects(Files):
    """The records of past projects, for the bench plan."""

    columns: ProjectColumns
    since: Day | None = None
    until: Day | None = None


class CatalogueColumns(Section):
    """The header of each column in the catalogue. By default it is the same as the key."""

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
    """The list of tools and courses, for the technology plan."""

    columns: CatalogueColumns = CatalogueColumns()
