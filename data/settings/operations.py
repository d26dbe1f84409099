"""Settings of how Cadre is run: when, where its plans go, and for how long things are kept."""

from typing import Self

from pydantic import Field, model_validator

from data.settings.base import Positive, Section
from data.settings.inputs import Address, Variable, Zone


class Compute(Section):
    """Where the models are solved, and how long each solve may take."""

    workers: int | None = Field(default=None, ge=1, le=256)  # local processes; one for each core by default
    scheduler: str | None = None  # the address of a Dask scheduler
    time_limit: float = Field(default=600, gt=0)  # seconds for each solve


class Schedule(Section):
    """When the plan is refreshed."""

    cron: str = "0 6 * * 1"
    timezone: Zone = "UTC"
    look_every_seconds: int = Field(default=30, ge=5, le=31 * 86_400)  # how often the sensor looks for changed inputs


class Publish(Section):
    """Where the published files and tables are copied after each run."""

    files: Address | None = None  # a folder, or an object store's URL
    database: Variable | None = None  # the environment variable that holds its URL
    database_schema: str | None = None
    timeout: Positive = Field(default=600, le=86_400)  # seconds allowed for the files, and again for the database

    @model_validator(mode="after")
    def _check_schema_has_its_database(self) -> Self:
        if self.database_schema and not self.database:
            raise ValueError("database_schema goes with database; add that, or remove it")
        return self


class Retention(Section):
    """The days for which earlier plans and logs are kept. By default they are kept for ever."""

    history_days: int | None = Field(default=None, ge=1, le=100_000)
    logs_days: int | None = Field(default=None, ge=1, le=100_000)
