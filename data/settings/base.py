"""What every section of the settings shares."""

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
    return value if isinstance(value, list | tuple | dict) else [value]


def _year_as_day(value: Any) -> Any:
    return f"{value}-12-31" if str(value).isdecimal() else value


Names = Annotated[tuple[str, ...], BeforeValidator(one_or_many)]
Amounts = Annotated[tuple[Amount, ...], BeforeValidator(one_or_many), Field(max_length=240)]
Day = Annotated[date, BeforeValidator(_year_as_day)]
Horizon = Annotated[int, Field(ge=1, le=limits.PERIODS)]


class Section(BaseModel):
    """Frozen, and strict about unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _empty_means_default(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return {} if given is None else given
        return {key: value for key, value in given.items() if value is not None or key not in cls.model_fields}

    def given(self) -> dict[str, Any]:
        """The keys that have a value."""
        return {key: value for key, value in self if value}

    def source(self, key: str) -> str:
        """Whether a value was given or left at its default, as `meta.parameters` says it."""
        return "setting" if key in self.model_fields_set else "default"
