"""Settings that say where the input files are and how to read them."""

import codecs
from typing import Literal

from pydantic import Field, field_validator

from data.settings.base import Names, Section, Share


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
    grade: Names = ()
    salary: Names = ()
    output: Names = ()


class People(Files):
    shape: Literal["snapshots"]
    columns: PeopleColumns
