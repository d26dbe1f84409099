"""Settings of the hiring plan."""

from typing import Any, Self

from pydantic import Field, model_validator

from data.settings.base import Amount, Amounts, Count, Horizon, Positive, Section, Share
from data.settings.scenarios import merged
from data.settings.service import Service, Shrinkage


class Overtime(Section):
    share: Share = 0  # of regular capacity
    unit_cost: Amount | None = None


class Schedule(Section):
    name: str = ""
    intervals: tuple[Count, ...]
    premium: Amount = 0


class Shifts(Section):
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
    long_leave: float | None = Field(
        default=None, ge=0, le=0.9
    )  # the share of people who are away; by default, estimated

    @property
    def stated_shrinkage(self) -> tuple[float, ...]:
        """Wherever it is given."""
        return self.shrinkage or (self.service.shrinkage if self.service else ())

    @property
    def rests_on_recorded_output(self) -> bool:
        """Whether a person's capacity comes from the records, rather than from a stated figure or a queue."""
        return not (self.service or self.capacity)

    @property
    def counts_absence(self) -> bool:
        return bool(self.service or self.shrinkage or self.long_leave is not None)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.shifts and self.overtime.share:
            raise ValueError("with shifts, give overtime as longer schedules with a premium, and leave out overtime")
        if self.shifts and self.service:
            raise ValueError("shifts and service both spread the demand over the day; keep one")
        if self.shrinkage and self.service and self.service.shrinkage:
            raise ValueError("shrinkage is given both here and under service; keep one")
        return self


class HiringPlan(Staffing):
    horizon: Horizon | None = None
    families: dict[str, Staffing] = {}  # each is these settings, with whatever differs for that job family

    def of_family(self, name: str) -> Staffing:
        return self.families.get(name, self)

    @model_validator(mode="before")
    @classmethod
    def _inherited(cls, given: Any) -> Any:
        if not isinstance(given, dict) or not isinstance(given.get("families"), dict):
            return given
        common = {key: value for key, value in given.items() if key in Staffing.model_fields}
        families = {name: _with_own(common, own) for name, own in given["families"].items()}
        return given | {"families": families}


def _with_own(common: dict[str, Any], own: Any) -> Any:
    """A family's own shrinkage replaces the common one, in whichever of its two places each is given."""
    if not isinstance(own, dict):
        return common if own is None else own
    service = own.get("service")
    if "shrinkage" in own and isinstance(common.get("service"), dict):
        common = merged(common, {"service": {"shrinkage": None}})
    if isinstance(service, dict) and "shrinkage" in service:
        common = common | {"shrinkage": None}
    return merged(common, own)
