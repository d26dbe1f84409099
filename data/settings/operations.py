"""Settings of how Cadre is run: when, where its plans go, and for how long things are kept."""

from typing import Self

from pydantic import Field, model_validator

from data.settings.base import Positive, Section
from data.settings.inputs import Address, Variable, Zone


class Compute(Section):
    workers: int | None = Field(default=None, ge=1, le=256)  # local processes; one for each core by default
    scheduler: str | None = None  # the address of a Dask scheduler
    time_limit: float = Field(default=600, gt=0)  # seconds for each solve


class Schedule(Section):
    cron: str = "0 6 * * 1"
    timezone: Zone = "UTC"
    look_every_seconds: int = Field(default=30, ge=5, le=31 * 86_400)  # for the sensor


class Publish(Section):
    files: Address | None = None  # a folder, or an object store's URL
    database: Variable | None = None  # the environment variable that holds its URL
    database_schema: str | None = None
    timeout: Positive = Field(default=600, le=86_400)  # seconds for each of the two

    @model_validator(mode="after")
    def _schema_has_its_database(self) -> Self:
        if self.database_schema and not self.database:
            raise ValueError("database_schema goes with database; add that, or remove it")
        return self


class Retention(Section):
    """For ever, by default."""

    history_days: int | None = Field(default=None, ge=1, le=100_000)
    logs_days: int | None = Field(default=None, ge=1, le=100_000)
