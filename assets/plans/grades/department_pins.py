"""Pins for single departments. They become pins on the whole organisation's totals, and then steer the sharing out."""

from dataclasses import replace

import numpy as np

from assets.plans.case import Case
from assets.plans.common import plan_horizon
from assets.plans.grades import steady
from assets.plans.grades.department_goals import planned_as
from assets.plans.grades.listed_pins import Pin, PinError, listed_pins
from assets.plans.grades.parameters import departments as planned_departments
from data import words
from data.inputs.reading.names import plain
from models.base import Floats
from models.workforce import solve
from models.workforce.departments import Departments
from models.workforce.moves import HIRES


def prepare(case: Case, *, with_departments: bool = True) -> steady.SteadyJob:
    """The departments that are not pinned keep what they would have had."""
    horizon = plan_horizon(case, case.settings.plans.grades.horizon)
    if not (own := [pin for pin in listed_pins(case, horizon) if pin.department and not _has_closed(case, pin)]):
        return steady.prepare(case, with_departments=with_departments)
    free = steady.prepare(case)
    if (departments := free.organisation.departments) is None:
        raise PinError(
            own[0], "names a department, but none is planned. Leave it empty, or name people.columns.segment."
        )
    counts = _by_department(case, free, own, departments)
    net = counts.copy()
    net[:, HIRES] = np.round(net[:, HIRES] * free.organisation.lasting)
    others = np.array([path.moves for path in solve(free.organisation, free.seed).departments])
    others[:, HIRES] = np.maximum(np.round(others[:, HIRES] / free.organisation.lasting), departments.starters)
    sums, stated = np.where(np.isnan(counts), others, counts).sum(axis=0), {pin.cell: pin for pin in free.pins}
    for cell in stated.keys() & {pin.cell for pin in own}:
        if not stated[cell].was_accepted:
            _require_room(stated[cell], counts[:, *cell])
    totals = {
        pin.cell: replace(pin, count=round(sums[pin.cell]), department=None) for pin in own if pin.cell not in stated
    }
    job = steady.prepare(case, with_departments=with_departments, totals=list(totals.values()))
    dropped = np.isnan(job.settled.pins)  # by a scenario that rules them out
    planned = job.organisation.departments
    organisation = replace(
        job.organisation, departments=planned and replace(planned, pins=np.where(dropped, np.nan, net))
    )
    return replace(job, organisation=organisation, department_pins=np.where(dropped, np.nan, counts))


def _has_closed(case: Case, pin: Pin) -> bool:
    """Whether an accepted pin is for a department that nobody is in any more."""
    [name] = case.settings.merged_departments([str(pin.department)])
    has_closed = pin.was_accepted and plain(name) not in map(plain, planned_departments(case))
    if has_closed:
        case.assumed.note(f"not used, as its department is empty: {pin.place}", pin.count, "setting")
    return has_closed


def _by_department(case: Case, job: steady.SteadyJob, pins: list[Pin], departments: Departments) -> Floats:
    """[department, kind of move, period, grade], NaN where there is no pin."""
    counts, starters = np.full((len(departments.names), *job.settled.pins.shape), np.nan), departments.starters
    for pin in pins:
        index = departments.names.index(planned_as(case, str(pin.department), pin.place))
        if pin.period >= len(job.dates):
            raise PinError(pin, f"is beyond the plan's {len(job.dates)} periods. Leave it out.")
        signed = starters[index, pin.period, pin.grade] if pin.kind == HIRES else 0
        if pin.count < signed and not pin.was_accepted:
            raise PinError(
                pin, f"the records already hold {words.people(signed, 'starter', 'starters')} there. Allow for them."
            )
        # Departments may have been merged.
        counts[index, *pin.cell] = max(np.nan_to_num(counts[index, *pin.cell]) + pin.count, signed)
    return counts


def _require_room(total: Pin, parts: Floats) -> None:
    pinned = round(np.nansum(parts))
    if pinned > total.count or (pinned < total.count and not np.isnan(parts).any()):
        raise PinError(
            total, f"the departments' own rows come to {pinned:,}. Make them agree, or leave this one empty."
        )
