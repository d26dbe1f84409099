"""The planner's own hires, promotions and dismissals, checked cell by cell."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from assets.families import families_of
from assets.plans.case import Case
from data import words
from data.errors import InputError
from data.periods import NEAR_DAYS, add_periods
from data.settings import BASE
from data.settings.scenarios import Scenario
from models.workforce import Organisation
from models.workforce.moves import DISMISSALS, HIRES, MOVES, PROMOTIONS
from models.workforce.outline import Outline
from models.workforce.projection import project
from models.workforce.settled import Settled


@dataclass(frozen=True)
class Pin:
    kind: int
    period: int  # from 0
    grade: int
    count: int
    place: str
    department: str | None = None

    @property
    def cell(self) -> tuple[int, int, int]:
        return self.kind, self.period, self.grade


class PinError(InputError):
    def __init__(self, pin: Pin, problem: str) -> None:
        super().__init__(f"{pin.place}: {problem}")
        self.pin, self.problem = pin, problem


def pins_of(case: Case, horizon: int, settled: Settled, totals: Sequence[Pin] = ()) -> list[Pin]:
    """The whole organisation's, with the `totals` that its departments' pins come to.

    A scenario that inherits pins drops those that its own changes rule out. Any other that cannot be is refused.
    """
    pins = []
    for pin in [*(pin for pin in listed_pins(case, horizon) if not pin.department), *totals]:
        if not (problem := _problem(case, pin, horizon, settled)):
            pins.append(pin)
        elif _are_its_own(case):
            raise PinError(pin, problem)
        else:
            case.assumed.note(f"not used: {pin.place}", pin.count, "setting")
    if pins:
        case.assumed.note("figures pinned", len(pins), "setting")
    return pins


def as_array(pins: list[Pin], settled: Settled) -> Settled:
    counts = settled.pins.copy()
    for pin in pins:
        counts[pin.cell] = pin.count
    return replace(settled, pins=counts)


def require_people(case: Case, pins: list[Pin], organisation: Organisation) -> None:
    """Refuse promotions and dismissals for which there is nobody, even if the free figures are as helpful as can be."""
    pins = [pin for pin in pins if pin.kind != HIRES and pin.count]
    if not (pins and _are_its_own(case)):
        return
    generous = Outline.of(organisation).larger.path.moves.copy()
    generous[HIRES] += organisation.bounds.least[PROMOTIONS].sum(axis=1).max()
    tries = [project(organisation, organisation.bounds.clip(moves)).path.moves for moves in (generous, 0 * generous)]
    for pin in sorted(pins, key=lambda pin: pin.period):
        able, name = int(max(moves[pin.cell] for moves in tries) + 1e-6), case.settings.grade_names[pin.grade]
        if able >= pin.count:
            continue
        if pin.kind == DISMISSALS:
            problem = f"cannot be dismissed from {name}, as only {able:,} are expected to be there. Lower it."
        elif organisation.follows_course[pin.grade]:
            problem = f"cannot be promoted into {name}, as only {able:,} will have finished their course. Lower it."
        else:
            problem = (
                f"cannot be promoted into {name}, as only {able:,} will be eligible. "
                "Lower it, or ease plans.grades.max_promotion_share or min_time_in_grade."
            )
        raise PinError(pin, f"{pin.count:,} {problem}")


def _are_its_own(case: Case) -> bool:
    return "fixed" in (case.change.plans.get("grades") or {}) or (case.scenario == BASE and case.change == Scenario())


def listed_pins(case: Case, horizon: int) -> list[Pin]:
    fixed, names = case.settings.plans.grades.fixed, case.settings.grade_names
    if isinstance(fixed, str):
        return _from_file(case, case.whole["work.pins"][case.whole["work.pins"].file == fixed])
    under = f"scenarios.{case.scenario}." * (case.scenario != BASE and _are_its_own(case))
    return [
        Pin(kind, period, names.index(grade), count, f"cadre.yaml, {under}plans.grades.fixed.{move}.{grade}[{period}]")
        for kind, move in enumerate(MOVES)
        for grade, counts in getattr(fixed, move).items()
        for period, count in enumerate([counts] * horizon if isinstance(counts, int) else counts)
        if count is not None
    ]


def _from_file(case: Case, rows: pd.DataFrame) -> list[Pin]:
    """Periods that the records have caught up with are passed over, so that one draft serves all year."""
    pins, coming = [], rows[rows.date > pd.Timestamp(case.today) + pd.Timedelta(days=NEAR_DAYS)]
    if len(coming) < len(rows):
        case.assumed.note("pinned figures that are now past", len(rows) - len(coming), "setting")
    for row in coming.to_dict("records"):
        day = row["date"].date()
        ahead = max(round((day - case.today).days / 365.25 * case.settings.periods_a_year), 1)
        if abs((end := add_periods(case.today, ahead, case.settings.period)) - day).days > NEAR_DAYS:
            raise InputError(
                f"{row['place']}: no {case.settings.period} of the plan ends on {words.day(day)}. "
                f"Use the nearest that does, {words.day(end)}."
            )
        grade, department = (
            case.settings.grade_names.index(row["grade"]),
            row["department"] if pd.notna(row["department"]) else None,
        )
        pins.append(Pin(MOVES.index(row["move"]), ahead - 1, grade, row["count"], row["place"], department))
    return pins


def _problem(case: Case, pin: Pin, horizon: int, settled: Settled) -> str | None:
    name, at = case.settings.grade_names[pin.grade], (pin.period, pin.grade)
    if pin.period >= horizon:
        return f"is beyond the plan's {horizon} periods. Leave it out, or lengthen plans.grades.horizon."
    if pin.kind == DISMISSALS:
        return None
    if pin.kind == PROMOTIONS:
        is_lowest = families_of(case.settings).is_lowest[pin.grade]
        return f"nobody can be promoted into {name}, the lowest grade. Make it 0." if pin.count and is_lowest else None
    signed, in_hand = round(settled.starters[at]), round(settled.starters[at] + settled.vacancies[at])
    if pin.count < signed:
        return f"the records already hold {words.people(signed, 'starter', 'starters')} for {name}. Make it {signed} or more."
    if pin.count > signed and case.changes.frozen(horizon)[at]:
        return f"hiring is frozen then. Make it {signed}, or shorten the freeze."
    if pin.count > in_hand and settled.too_soon[at]:
        return (
            f"with the time to hire, only those already signed or advertised can start by then, and there are {in_hand}. "
            "Move the others later, or list them in plans.grades.vacancies."
        )
    return None
