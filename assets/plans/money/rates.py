"""The money settings, grade by grade."""

from dataclasses import replace

import numpy as np
import pandas as pd

from assets.fiscal import FiscalCalendar, MoneySetting, by_grade_name
from assets.plans.case import Case, cached_across_scenarios
from data.settings import own_figures
from models.base import Floats
from models.finance.costs import STAFF_KINDS, Allowance, Rates


def by_grade(case: Case, setting: MoneySetting | None, otherwise: float = 0) -> Floats:
    """A money setting as [grade], with `otherwise` for the grades that it does not cover."""
    names = case.settings.grade_names
    stated = {} if setting is None else by_grade_name(setting, names)
    return np.array([stated.get(name, otherwise) for name in names], float)


def calendar_of(case: Case) -> FiscalCalendar:
    return FiscalCalendar(case.settings, _record_dates(case))


@cached_across_scenarios()
def _record_dates(case: Case) -> pd.DatetimeIndex:
    return FiscalCalendar.of(case.settings, case.whole["hr.headcount"]).dates


def is_pay_known(case: Case) -> bool:
    """Whether anyone's pay is on record."""
    return not case.whole["estimates.wages"].empty


def recruiting_costs(case: Case) -> Floats | None:
    """The cost of one hire, as [grade], or None if no setting gives one.

    Where the money settings do not state it, it is the hiring plan's `hire_cost`, or else the technology plan's.
    """
    plans = case.settings.plans
    stated = plans.grades.money.recruiting
    other_plan = plans.hiring or plans.technology
    if other_plan:
        return by_grade(case, stated, other_plan.hire_cost)
    return None if stated is None else by_grade(case, stated)


def severance_costs(case: Case) -> Floats | None:
    """The cost of one dismissal with the scenario's pay rise, as [grade], or None if it is not stated."""
    stated = case.settings.plans.grades.money.severance
    return None if stated is None else case.changes.pay(by_grade(case, stated))


def recorded_rates(case: Case, until: float) -> Rates:
    """The rates as the settings state them, with the pay awards and inflation up to the time `until`.

    They leave out the scenario's pay rise, so they suit the records.
    """
    money = case.settings.plans.grades.money
    calendar = calendar_of(case)
    recruiting = recruiting_costs(case)
    on_costs = by_grade(case, money.on_costs)

    def allowance(stated: own_figures.Allowance) -> Allowance:
        return Allowance(by_grade(case, stated.share), by_grade(case, stated.per_person))

    has_pay = is_pay_known(case)
    is_counted = {
        "pay": has_pay,
        "bonus": has_pay and bool(money.bonus.given()),
        "on-costs": has_pay and on_costs.any(),
        "benefits": has_pay and bool(money.benefits.given()),
        "recruiting": recruiting is not None,
        "severance": money.severance is not None,
    }
    return Rates(
        kinds=tuple(kind for kind in STAFF_KINDS if is_counted[kind]),
        bonus=allowance(money.bonus),
        benefits=allowance(money.benefits),
        on_costs=on_costs,
        recruiting=np.zeros_like(on_costs) if recruiting is None else recruiting,
        severance=by_grade(case, money.severance),
        awards=calendar.index(money.pay_rises, until),
        inflation=calendar.index(money.inflation, until),
        today=calendar.today,
        priced_on=float(calendar.times([money.priced_on])[0]) if money.priced_on else None,
    )


def planned_rates(case: Case, recorded: Rates) -> Rates:
    """The rates with the scenario's pay rise, which starts today. Only severance changes: the planned payroll has it already."""
    return replace(recorded, severance=case.changes.pay(recorded.severance))
