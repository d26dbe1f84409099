"""The frontline's levels of learning, as the hiring and valuation plans take them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from assets.plans.attrition import frontline_turnover, in_the_coming_year, over_frontline, scaled_to
from assets.plans.case import Case
from assets.plans.demands import place_of_staffing, staffing_settings
from assets.plans.money.rates import calendar_of, recorded_rates
from assets.plans.refusals import Skipped, require_crowd
from models.arrays import extended
from models.estimation.people_known import NOBODY, behind_total
from models.finance.costs import Activity


def with_all_staff_costs(case: Case, wages: pd.Series) -> pd.Series:
    """A period's pay with bonus, on-costs and benefits, which make a hire dearer against overtime and outsourcing."""
    rates = replace(recorded_rates(case, calendar_of(case).today), kinds=("bonus", "on-costs", "benefits"))
    today, grades = np.array(rates.today), np.arange(len(case.settings.grade_names))
    share = float(over_frontline(case, rates.total(Activity(today, grades, pay=1))))
    a_year = float(over_frontline(case, rates.total(Activity(today, grades, person_years=1))))
    if share:
        case.assumed.note("on-costs, share of pay", share, "setting")
    if a_year:
        case.assumed.note("bonus and benefits for each person, a year", a_year, "setting")
    return wages * (1 + share) + a_year / case.settings.periods_a_year


def learning_levels(case: Case) -> pd.DataFrame:
    """The estimated levels, with capacities and wages from the settings where those are given, and the coming year's turnover."""
    levels, plan = case.tables["estimates.learning"].copy(), staffing_settings(case)
    place = place_of_staffing(case)
    if levels.empty:
        raise Skipped("Nobody is in the frontline. Check estimation.frontline in cadre.yaml.")
    if not levels.turnover.any():
        raise Skipped("Nobody leaves the frontline in the records. Add earlier records, or widen estimation.frontline.")
    if plan and plan.service and levels.capacity.isna().all():  # a queue needs only their speeds beside each other
        levels = levels.assign(capacity=1.0, output_known=NOBODY)
    for column, count, needs in (("capacity", "output_known", "output"), ("wage", "pay_known", "salary")):
        stated = getattr(plan, column, ())
        if len(stated) > len(levels):
            raise Skipped(
                f"{place}.{column} has {len(stated)} values for {len(levels)} levels ({', '.join(levels.name)}). Shorten it."
            )
        levels[count] = NOBODY if stated else levels[count].where(levels[column].notna()).ffill().bfill()
        levels[column] = extended(stated, len(levels)) if stated else levels[column].ffill().bfill()
        if np.isnan(levels[column]).any():
            raise Skipped(
                f"Name people.columns.{needs}, or give {place}.{column} for the levels {', '.join(levels.name)}."
            )
        for name, value, people in zip(levels.name, levels[column], levels[count], strict=True):
            label = f"{name}: {'output' if column == 'capacity' else 'pay'} of one person, a period"
            case.assumed.note(label, value, "setting" if stated else "estimated", people)
    require_crowd(case, behind_total(levels.people, levels.pay_known), "in the frontline")
    coming_year = frontline_turnover(case)[: case.settings.periods_a_year].mean()
    turnover = levels.turnover * scaled_to(coming_year, levels.turnover, levels.people)
    return levels.assign(wage=case.changes.pay(levels.wage), turnover=in_the_coming_year(case, turnover))
