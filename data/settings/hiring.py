"""Settings of the hiring plan."""

from typing import Any, Self

from pydantic import Field, model_validator

from data.settings.base import Amount, Amounts, Count, Horizon, Positive, Section, Share
from data.settings.scenarios import merged
from data.settings.service import Service, Shrinkage


class Overtime(Section):
    """How much overtime may be worked, and its cost for each unit of demand."""

    share: Share = 0  # the most overtime, as a share of regular capacity
    unit_cost: Amount | None = None


class Schedule(Section):
    """One pattern of work: the intervals that it covers, and the premium paid for it."""

    name: str = ""
    intervals: tuple[Count, ...]
    premium: Amount = 0


class Shifts(Section):
    """How demand is spread over the intervals of a day, and the schedules that people may work."""

    demand_shares: Amounts
    length: Positive
    schedules: tuple[Schedule, ...]


class Staffing(Section):
    """How one frontline meets its demand."""

    hire_cost: Amount
    outsourcing_cost: Amount  # for each unit of demand that staff cannot meet
    overtime: Overtime = Overtime()
    shifts: Shifts | None = None
    training_periods: int = Field(default=0, ge=0, le=12)
    capacity: Amounts = ()  # by level; the last value holds for those above
    wage: Amounts = ()
    discount_rate: float = Field(default=0.08, ge=0, le=1)
    service: Service | None = None
    shrinkage: Shrinkage = ()  # the share of paid hours lost to leave, sickness, breaks and meetings
    # The share of people who are away on long leave. By default it is estimated from the records.
    long_leave: float | None = Field(default=None, ge=0, le=0.9)

    @property
    def stated_shrinkage(self) -> tuple[float, ...]:
        """The shrinkage, whether it is stated in this section or under `service`."""
        if self.shrinkage:
            return self.shrinkage
        return self.service.shrinkage if self.service else ()

    @property
    def rests_on_recorded_output(self) -> bool:
        """Whether a person's capacity comes from the records, rather than from a stated figure or a queue."""
        return not (self.service or self.capacity)

    @property
    def counts_absence(self) -> bool:
        """Whether the settings call for an allowance for absence: they state a queue, shrinkage or long leave."""
        return bool(self.service or self.shrinkage or self.long_leave is not None)

    @model_validator(mode="after")
    def _check_consistency(self) -> Self:
        if self.shifts and self.overtime.share:
            raise ValueError("with shifts, give overtime as longer schedules with a premium, and leave out overtime")
        if self.shifts and self.service:
            raise ValueError("shifts and service both spread the demand over the day; keep one")
        if self.shrinkage and self.service and self.service.shrinkage:
            raise ValueError("shrinkage is given both here and under service; keep one")
        return self


class HiringPlan(Staffing):
    """The costs and rules for staffing the frontline. Under `families`, a job family may override any but the horizon."""

    horizon: Horizon | None = None
    families: dict[str, Staffing] = {}  # each is these settings, with whatever differs for that job family

    def of_family(self, name: str) -> Staffing:
        """The settings that apply to one job family's frontline."""
        return self.families.get(name, self)

    @model_validator(mode="before")
    @classmethod
    def _inherit_common_settings(cls, raw: Any) -> Any:
        if not isinstance(raw, dict) or not isinstance(raw.get("families"), dict):
            return raw
        common = {key: value for key, value in raw.items() if key in Staffing.model_fields}
        families = {name: _with_family_overrides(common, overrides) for name, overrides in raw["families"].items()}
        return raw | {"families": families}


def _with_family_overrides(common: dict[str, Any], overrides: Any) -> Any:
    """The common settings with one family's overrides merged in.

    Shrinkage may stand either in the section or under `service`, but not in both. So a family that states it in one place
    does not inherit it from the other.
    """
    if overrides is None:
        return common
    if not isinstance(overrides, dict):
        return overrides  # for the schema to refuse
    if "shrinkage" in overrides and isinstance(common.get("service"), dict):
        common = merged(common, {"service": {"shrinkage": None}})
    service = overrides.get("service")
    if isinstance(service, dict) and "shrinkage" in service:
        common = common | {"shrinkage": None}
    return merged(common, overrides)
