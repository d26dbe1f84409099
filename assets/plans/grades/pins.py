"""Checking the planner's own figures, cell by cell.

A new pin that cannot be carried out is refused. If an earlier run accepted it, events have overtaken it since. It is then
adapted and reported, so that a draft never stops a scheduled run.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from assets.families import families_of
from assets.plans.case import Case
from assets.plans.grades.listed_pins import Pin, PinError, listed_pins, states_its_own_pins
from data import words
from models.workforce import Organisation
from models.workforce.moves import DISMISSALS, HIRES, PROMOTIONS
from models.workforce.projection import project
from models.workforce.reference_plans import ReferencePlans
from models.workforce.settled import Settled

OPENED = "its vacancies are taken to have been opened in time"
SIGNED = "more have signed"
FROZEN = "hiring is now frozen then"
TOO_FEW = "too few people are there for it"


def pins_of(case: Case, horizon: int, settled: Settled, totals: Sequence[Pin] = ()) -> list[Pin]:
    """The whole organisation's pins, with the `totals` that its departments' pins come to.

    A scenario that inherits pins drops those that its own changes rule out.
    """
    listed = [pin for pin in listed_pins(case, horizon) if not pin.department]
    pins = []
    for pin in [*listed, *totals]:
        problem = _problem(case, pin, horizon, settled)
        if not problem:
            pins.append(pin)
        elif pin.was_accepted and pin.kind == HIRES and pin.period < horizon:
            pins.append(_adapted(case, pin, horizon, settled))
        elif states_its_own_pins(case):
            raise PinError(pin, problem)
        else:
            case.assumed.note(f"not used: {pin.place}", pin.count, "setting")
    if pins:
        case.assumed.note("figures pinned", len(pins), "setting")
    return pins


def _adapted(case: Case, pin: Pin, horizon: int, settled: Settled) -> Pin:
    """Adapt pinned hires that were accepted earlier, but can no longer be carried out as they stand."""
    signed = round(settled.starters[pin.period, pin.grade])
    if pin.count < signed:
        return pin.overtaken(signed, SIGNED)
    if case.changes.frozen(horizon)[pin.period, pin.grade]:
        return pin.overtaken(signed, FROZEN)
    return pin.overtaken(pin.count, OPENED)


def with_pins(settled: Settled, pins: list[Pin]) -> Settled:
    """What is settled, with these pins. Pinned hires that are due too soon to recruit are taken to have open vacancies."""
    counts = settled.pins.copy()
    for pin in pins:
        counts[pin.cell] = pin.count
    opened = np.nan_to_num(counts[HIRES] - settled.starters) * settled.too_soon
    return replace(settled, pins=counts, vacancies=np.maximum(settled.vacancies, opened))


def capped_at_people_available(case: Case, pins: list[Pin], organisation: Organisation) -> list[Pin]:
    """The pins, with no more promotions and dismissals than there are people for, however helpful the free figures are."""
    moves_people_in_post = any(pin.kind != HIRES and pin.count for pin in pins)
    if not (states_its_own_pins(case) and moves_people_in_post):
        return pins
    # A pin is allowed if it can be carried out either with plenty of other moves or with as few as possible.
    generous = ReferencePlans.of(organisation).larger.path.moves.copy()
    generous[HIRES] += organisation.bounds.least[PROMOTIONS].sum(axis=1).max()
    with_many = project(organisation, organisation.bounds.clip(generous)).path.moves
    with_few = project(organisation, organisation.bounds.clip(np.zeros_like(generous))).path.moves
    lowered = {}
    for pin in sorted(pins, key=lambda pin: pin.period):
        able = int(max(with_many[pin.cell], with_few[pin.cell]) + 1e-6)
        if pin.kind == HIRES or able >= pin.count:
            continue
        if not pin.was_accepted:
            raise PinError(pin, _too_few(case, organisation, pin, able))
        lowered[pin] = pin.overtaken(able, TOO_FEW)
    return [lowered.get(pin, pin) for pin in pins]


def _too_few(case: Case, organisation: Organisation, pin: Pin, able: int) -> str:
    """The message for a pin on promotions or dismissals that only `able` people are there for."""
    name = case.settings.grade_names[pin.grade]
    if pin.kind == DISMISSALS:
        return f"{pin.count:,} cannot be dismissed from {name}, as only {able:,} are expected to be there. Lower it."
    problem = f"{pin.count:,} cannot be promoted into {name}, as only {able:,}"
    if organisation.follows_course[pin.grade]:
        return f"{problem} will have finished their course. Lower it."
    return f"{problem} will be eligible. Lower it, or ease plans.grades.max_promotion_share or min_time_in_grade."


def _problem(case: Case, pin: Pin, horizon: int, settled: Settled) -> str | None:
    """Why a pin cannot be carried out, or None. Whether there are enough people for it is checked later."""
    name = case.settings.grade_names[pin.grade]
    at = (pin.period, pin.grade)
    if pin.period >= horizon:
        return f"is beyond the plan's {horizon} periods. Leave it out, or lengthen plans.grades.horizon."
    if pin.kind == DISMISSALS:
        return None
    if pin.kind == PROMOTIONS:
        is_lowest = families_of(case.settings).is_lowest[pin.grade]
        return f"nobody can be promoted into {name}, the lowest grade. Make it 0." if pin.count and is_lowest else None
    signed = round(settled.starters[at])
    in_hand = round(settled.starters[at] + settled.vacancies[at])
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
