"""Pins for single departments. They become pins on the whole organisation's totals, and then steer the sharing out."""

from dataclasses import replace

import numpy as np

from assets.plans.case import Case
from assets.plans.common import plan_horizon
from assets.plans.grades import steady
from assets.plans.grades.department_goals import department_named
from assets.plans.grades.listed_pins import Pin, PinError, listed_pins
from assets.plans.grades.parameters import departments as planned_departments
from data import words
from data.inputs.reading.names import comparison_key
from models.base import Floats
from models.workforce import solve
from models.workforce.departments import Departments
from models.workforce.moves import HIRES


def prepare(case: Case, *, with_departments: bool = True) -> steady.SteadyJob:
    """The steady plan's job, with any departments' pins. The departments that are not pinned keep what they would have had."""
    horizon = plan_horizon(case, case.settings.plans.grades.horizon)
    pins = [pin for pin in listed_pins(case, horizon) if pin.department and not _has_closed(case, pin)]
    if not pins:
        return steady.prepare(case, with_departments=with_departments)

    without_them = steady.prepare(case)
    departments = without_them.organisation.departments
    if departments is None:
        problem = "names a department, but none is planned. Leave it empty, or name people.columns.segment."
        raise PinError(pins[0], problem)
    counts = _by_department(case, without_them, pins, departments)
    totals = _pins_on_totals(without_them, pins, counts, departments)
    job = steady.prepare(case, with_departments=with_departments, totals=totals)

    is_dropped = np.isnan(job.settled.pins)  # by a scenario that rules them out
    net_counts = counts.copy()
    net_counts[:, HIRES] = np.round(counts[:, HIRES] * without_them.organisation.lasting)
    organisation = job.organisation
    if organisation.departments:
        pinned_departments = replace(organisation.departments, pins=np.where(is_dropped, np.nan, net_counts))
        organisation = replace(organisation, departments=pinned_departments)
    return replace(job, organisation=organisation, department_pins=np.where(is_dropped, np.nan, counts))


def _pins_on_totals(job: steady.SteadyJob, pins: list[Pin], counts: Floats, departments: Departments) -> list[Pin]:
    """A pin on the whole organisation for each cell that has only departments' pins.

    It adds their `counts` to what the other departments get in the `job`, which has none of the departments' pins.
    """
    planned = np.array([path.moves for path in solve(job.organisation, job.seed).departments])
    planned[:, HIRES] = np.maximum(np.round(planned[:, HIRES] / job.organisation.lasting), departments.starters)
    sums = np.where(np.isnan(counts), planned, counts).sum(axis=0)
    stated_totals = {pin.cell: pin for pin in job.pins}
    for cell in stated_totals.keys() & {pin.cell for pin in pins}:
        if not stated_totals[cell].was_accepted:
            _require_agreement(stated_totals[cell], counts[:, *cell])
    totals = {}
    for pin in pins:
        if pin.cell not in stated_totals:
            totals[pin.cell] = replace(pin, count=round(sums[pin.cell]), department=None)
    return list(totals.values())


def _has_closed(case: Case, pin: Pin) -> bool:
    """Whether an accepted pin is for a department that nobody is in any more."""
    [name] = case.settings.merged_departments([str(pin.department)])
    has_closed = pin.was_accepted and comparison_key(name) not in map(comparison_key, planned_departments(case))
    if has_closed:
        case.assumed.note(f"not used, as its department is empty: {pin.place}", pin.count, "setting")
    return has_closed


def _by_department(case: Case, job: steady.SteadyJob, pins: list[Pin], departments: Departments) -> Floats:
    """The pinned counts, as [department, kind of move, period, grade], with NaN where there is no pin."""
    counts = np.full((len(departments.names), *job.settled.pins.shape), np.nan)
    for pin in pins:
        index = departments.names.index(department_named(case, str(pin.department), pin.place))
        if pin.period >= len(job.dates):
            raise PinError(pin, f"is beyond the plan's {len(job.dates)} periods. Leave it out.")
        signed = departments.starters[index, pin.period, pin.grade] if pin.kind == HIRES else 0
        if pin.count < signed and not pin.was_accepted:
            raise PinError(
                pin, f"the records already hold {words.people(signed, 'starter', 'starters')} there. Allow for them."
            )
        # Departments may have been merged.
        counts[index, *pin.cell] = max(np.nan_to_num(counts[index, *pin.cell]) + pin.count, signed)
    return counts


def _require_agreement(total: Pin, parts: Floats) -> None:
    """Refuse a pinned total that the departments' pins, `parts[department]`, exceed or cannot make up."""
    pinned = round(np.nansum(parts))
    if pinned > total.count or (pinned < total.count and not np.isnan(parts).any()):
        raise PinError(
            total, f"the departments' own rows come to {pinned:,}. Make them agree, or leave this one empty."
        )
