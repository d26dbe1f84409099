"""The money settings, grade by grade."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from assets.fiscal import FiscalCalendar, by_grade_name
from assets.plans.case import Case, remembered
from data.settings import own_figures
from models.base import Floats
from models.finance.costs import STAFF_KINDS, Allowance, Rates


def by_grade(case: Case, setting: float | Mapping[str, float] | None, otherwise: float = 0) -> Floats:
    names = case.settings.grade_names
    stated = {} if setting is None else by_grade_name(setting, names)
    return np.array([stated.get(name, otherwise) for name in names], float)


def calendar_of(case: Case) -> FiscalCalendar:
    return FiscalCalendar(case.settings, _dates(case))


@remembered()
def _dates(case: Case) -> pd.DatetimeIndex:
    return FiscalCalendar.of(case.settings, case.whole["hr.headcount"]).dates


def is_pay_known(case: Case) -> bool:
    return not case.whole["estimates.wages"].empty


def recruiting_costs(case: Case) -> Floats | None:
    """[grade] for each hire. Where the money settings do not say, it is the hiring or technology plan's."""
    plans = case.settings.plans
    usual = next((plan.hire_cost for plan in (plans.hiring, plans.technology) if plan), None)
    stated = plans.grades.money.recruiting
    return None if stated is None and usual is None else by_grade(case, stated, usual or 0)


def severance_costs(case: Case) -> Floats | None:
    """[grade] for each dismissal, with a scenario's rise in pay."""
    stated = case.settings.plans.grades.money.severance
    return None if stated is None else case.changes.pay(by_grade(case, stated))


def recorded_rates(case: Case, until: float) -> Rates:
    """As the settings state them, with the rises up to a time."""
    money, calendar = case.settings.plans.grades.money, calendar_of(case)
    recruiting, on_costs = recruiting_costs(case), by_grade(case, money.on_costs)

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
        recruiting=0 * on_costs if recruiting is None else recruiting,
        severance=by_grade(case, money.severance),
        awards=calendar.index(money.pay_rises, until),
        inflation=calendar.index(money.inflation, until),
        today=calendar.today,
        priced_on=float(calendar.times([money.priced_on])[0]) if money.priced_on else None,
    )


def planned_rates(case: Case, recorded: Rates) -> Rates:
    """With a scenario's rise in pay, which starts today. The plan's payroll has it already."""
    return replace(recorded, severance=case.changes.pay(recorded.severance))
