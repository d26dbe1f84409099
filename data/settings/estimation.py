"""Settings of what is estimated from the records."""

import re
from typing import Literal

from pydantic import Field, field_validator

from data.settings.base import Names, Section

# This matches the header of a column that holds a personal characteristic, by which people must not be grouped.
PERSONAL_HEADER = re.compile(
    r"gender|sex|race\b|racedesc|ethnic|hispanic|\bage\b|birth|\bdob\b|relig|marital|disab|citizen|nationality"
)


class Estimation(Section):
    """Choices for the estimates of retention and learning. Whatever is left out is chosen from the data."""

    loess_span: float | None = Field(default=None, gt=0, le=1)
    last_time_in_grade: int | None = Field(default=None, ge=1, le=400)
    frontline: Names = ()  # the grades that meet demand
    levels_from: Literal["output", "experience", "grades"] | None = None
    levels: int | None = Field(default=None, ge=1, le=8)


class Archetypes(Section):
    """The columns by which to group people who are alike in their jobs, and the number of groups."""

    columns: Names = Field(min_length=1, max_length=10)
    count: int = Field(default=3, ge=2, le=12)

    @field_validator("columns")
    @classmethod
    def _check_job_related(cls, headers: tuple[str, ...]) -> tuple[str, ...]:
        for header in headers:
            if PERSONAL_HEADER.search(header.lower().replace("_", " ")):
                raise ValueError(f'"{header}" describes the person rather than the job; leave it out')
        return headers
