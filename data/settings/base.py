"""The base class of every section of the settings, and the types of value that the sections share."""

from datetime import date
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from data import limits

Share = Annotated[float, Field(ge=0, le=1)]
Amount = Annotated[float, Field(ge=0)]
Positive = Annotated[float, Field(gt=0)]
Count = Annotated[int, Field(ge=0)]
Rate = Annotated[float, Field(gt=-1, le=1)]  # a change as a share: 0.02 is 2%


def one_or_many(value: Any) -> Any:
    """Read a single value as a list of one, so that `files: a.csv` means `files: [a.csv]`."""
    return value if isinstance(value, list | tuple | dict) else [value]


def _year_as_its_last_day(value: Any) -> Any:
    return f"{value}-12-31" if str(value).isdecimal() else value


Names = Annotated[tuple[str, ...], BeforeValidator(one_or_many)]
Amounts = Annotated[tuple[Amount, ...], BeforeValidator(one_or_many), Field(max_length=240)]
Day = Annotated[date, BeforeValidator(_year_as_its_last_day)]
Horizon = Annotated[int, Field(ge=1, le=limits.PERIODS)]


class Section(BaseModel):
    """A mapping in the settings. It cannot be changed once read, and an unknown key is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _empty_means_default(cls, raw: Any) -> Any:
        """Drop the keys that were left empty, so that they take their defaults. Unknown keys stay, to be reported."""
        if raw is None:
            return {}
        if not isinstance(raw, dict):
            return raw
        return {key: value for key, value in raw.items() if value is not None or key not in cls.model_fields}

    def given(self) -> dict[str, Any]:
        """The keys and their values, without those whose value is empty, zero or false."""
        return {key: value for key, value in self if value}

    def source(self, key: str) -> str:
        """The source of a value for `meta.parameters`: "setting" if cadre.yaml states it, or else "default"."""
        return "setting" if key in self.model_fields_set else "default"
