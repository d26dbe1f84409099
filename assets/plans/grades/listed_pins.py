"""The planner's own hires, promotions and dismissals, from the settings or a file, each in its period of the plan."""

from dataclasses import dataclass, replace

import pandas as pd

from assets.plans.case import Case
from data import words
from data.errors import InputError
from data.periods import NEAR_DAYS, add_periods
from data.settings import BASE
from data.settings.scenarios import Scenario
from models.workforce.moves import MOVES


@dataclass(frozen=True)
class Pin:
    """One figure that the planner has fixed."""

    kind: int  # of move
    period: int  # from 0
    grade: int
    count: int
    place: str  # where it was written, for messages
    department: str | None = None
    was_accepted: bool = False  # by a run on earlier records, so that it is adapted rather than refused
    asked: int | None = None  # the planner's figure, where `count` has had to differ
    note: str | None = None  # why it has been adapted

    @property
    def cell(self) -> tuple[int, int, int]:
        return self.kind, self.period, self.grade

    def overtaken(self, count: int, note: str) -> "Pin":
        """This pin with a new count, as events have overtaken the planner's own."""
        return replace(self, count=count, asked=self.count if self.asked is None else self.asked, note=note)


class PinError(InputError):
    def __init__(self, pin: Pin, problem: str) -> None:
        super().__init__(f"{pin.place}: {problem}")
        self.pin = pin
        self.problem = problem


def states_its_own_pins(case: Case) -> bool:
    """Whether a case states its pins itself, rather than inheriting the base's."""
    is_the_base = case.scenario == BASE and case.change == Scenario()
    return is_the_base or "fixed" in (case.change.plans.get("grades") or {})


def listed_pins(case: Case, horizon: int) -> list[Pin]:
    fixed = case.settings.plans.grades.fixed
    if isinstance(fixed, str):
        return _from_file(case, case.whole["work.pins"][case.whole["work.pins"].file == fixed])
    return _from_settings(case, horizon)


def _from_settings(case: Case, horizon: int) -> list[Pin]:
    is_in_a_scenario = case.scenario != BASE and states_its_own_pins(case)
    prefix = f"scenarios.{case.scenario}." if is_in_a_scenario else ""
    earlier = case.whole["work.accepted_pins"]
    accepted = set(zip(earlier.place, earlier["count"], strict=True))
    pins = []
    for kind, move in enumerate(MOVES):
        for name, stated in getattr(case.settings.plans.grades.fixed, move).items():
            grade = case.settings.grade_names.index(name)
            counts = [stated] * horizon if isinstance(stated, int) else stated
            for period, count in enumerate(counts):
                if count is None:
                    continue
                setting = f"plans.grades.fixed.{move}.{name}[{period}]"
                place = f"cadre.yaml, {prefix}{setting}"
                was_accepted = (place, count) in accepted or (f"cadre.yaml, {setting}", count) in accepted
                pins.append(Pin(kind, period, grade, count, place, was_accepted=was_accepted))
    return pins


def _from_file(case: Case, rows: pd.DataFrame) -> list[Pin]:
    """The pins in a file's rows. Periods that the records have caught up with are passed over, so one draft serves all year."""
    is_past = rows.date <= pd.Timestamp(case.today) + pd.Timedelta(days=NEAR_DAYS)
    if is_past.any():
        case.assumed.note("pinned figures that are now past", int(is_past.sum()), "setting")
    earlier = case.whole["work.accepted_pins"]
    accepted = set(zip(earlier.place, earlier["count"], strict=True))
    accepted_cells = set(zip(earlier.date, earlier.grade, earlier.move, earlier["count"], strict=True))
    accepted_dates = set(earlier.date[earlier.place.isin(rows.place)])
    pins: dict[tuple[object, ...], Pin] = {}
    for row in rows[~is_past].to_dict("records"):
        department = row["department"] if pd.notna(row["department"]) else None
        was_accepted = (
            bool(is_past.any())  # the draft is older than the records
            or (row["place"], row["count"]) in accepted
            or (row["date"], row["grade"], row["move"], row["count"]) in accepted_cells
            or (department is not None and bool(accepted_dates))  # history keeps only the departments' totals
        )
        period = _period_of(case, row, was_accepted=was_accepted)
        grade = case.settings.grade_names.index(row["grade"])
        pin = Pin(MOVES.index(row["move"]), period, grade, row["count"], row["place"], department, was_accepted)
        same_cell = pins.get((*pin.cell, department))
        if same_cell:
            pin = replace(pin, count=pin.count + same_cell.count)
        if period >= 0:
            pins[*pin.cell, department] = pin
    return list(pins.values())


def _period_of(case: Case, row: dict, *, was_accepted: bool) -> int:
    """The period of the plan that ends on a row's date, counted from 0.

    Where the records now end partway through a draft's period, it is the nearest one, which may be past.
    """
    day = row["date"].date()
    period = case.settings.period
    ahead = round((day - case.today).days / 365.25 * case.settings.periods_a_year)
    end = add_periods(case.today, max(ahead, 1), period)
    if abs(end - day).days > NEAR_DAYS and not was_accepted:
        raise InputError(
            f"{row['place']}: no {period} of the plan ends on {words.day(day)}. Use the nearest that does, {words.day(end)}."
        )
    return ahead - 1
