"""The frontline's levels of learning, as the hiring and valuation plans take them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from assets.plans.attrition import frontline_mean, frontline_turnover, scaling_factors, with_scenario_attrition
from assets.plans.case import Case
from assets.plans.demands import staffing_settings, staffing_settings_path
from assets.plans.money.rates import calendar_of, recorded_rates
from assets.plans.refusals import Skipped, require_min_group_size
from data.settings.hiring import Staffing
from models.arrays import extended
from models.estimation.people_known import NOBODY, people_behind_total
from models.finance.costs import Activity


@dataclass(frozen=True)
class _Figure:
    """A figure that each level has, and that the settings may state in place of its estimate."""

    column: str  # its name in `estimates.learning`, and in the hiring plan's settings
    count_column: str  # the column of `estimates.learning` that counts the people behind it
    records_column: str  # the key under `people.columns` that it is estimated from
    label: str  # its name among the assumptions


_CAPACITY = _Figure(column="capacity", count_column="output_known", records_column="output", label="output")
_WAGE = _Figure(column="wage", count_column="pay_known", records_column="salary", label="pay")


def with_all_staff_costs(case: Case, wages: pd.Series) -> pd.Series:
    """A period's pay with bonus, on-costs and benefits, which make a hire dearer against overtime and outsourcing."""
    all_rates = recorded_rates(case, calendar_of(case).today)
    rates = replace(all_rates, kinds=("bonus", "on-costs", "benefits"))
    today = np.array(rates.today)
    grades = np.arange(len(case.settings.grade_names))
    # The costs are linear, so costing one unit of pay and then one person-year gives their two coefficients.
    share_of_pay = float(frontline_mean(case, rates.total(Activity(today, grades, pay=1))))
    per_person_year = float(frontline_mean(case, rates.total(Activity(today, grades, person_years=1))))
    if share_of_pay:
        case.assumed.note("on-costs, share of pay", share_of_pay, "setting")
    if per_person_year:
        case.assumed.note("bonus and benefits for each person, a year", per_person_year, "setting")
    return wages * (1 + share_of_pay) + per_person_year / case.settings.periods_a_year


def learning_levels(case: Case) -> pd.DataFrame:
    """The rows of `estimates.learning` under the scenario.

    Capacities and wages come from the settings where those state them. Turnover is scaled to the coming year's forecast.
    """
    levels = case.tables["estimates.learning"].copy()
    plan = staffing_settings(case)
    if levels.empty:
        raise Skipped("Nobody is in the frontline. Check estimation.frontline in cadre.yaml.")
    if not levels.turnover.any():
        raise Skipped("Nobody leaves the frontline in the records. Add earlier records, or widen estimation.frontline.")
    if plan and plan.service and levels.capacity.isna().all():
        # A queue needs only the levels' relative speeds, so with no output on record they are taken to be equal.
        levels = levels.assign(capacity=1.0, output_known=NOBODY)
    _fill_in(case, plan, levels, _CAPACITY)
    _fill_in(case, plan, levels, _WAGE)
    require_min_group_size(case, people_behind_total(levels.people, levels.pay_known), "in the frontline")

    forecast_turnover = frontline_turnover(case)[: case.settings.periods_a_year].mean()
    turnover = levels.turnover * scaling_factors(forecast_turnover, levels.turnover, levels.people)
    return levels.assign(wage=case.changes.pay(levels.wage), turnover=with_scenario_attrition(case, turnover))


def _fill_in(case: Case, plan: Staffing | None, levels: pd.DataFrame, figure: _Figure) -> None:
    """Give every level a value of the figure, in place, and note each value as an assumption.

    Stated values come first, and the last of them holds for the levels above. Otherwise a level with no estimate takes that
    of the nearest level below it, or failing that above it, along with the count of people behind that estimate.
    """
    column = figure.column
    setting = f"{staffing_settings_path(case)}.{column}"
    stated = getattr(plan, column) if plan else ()
    if len(stated) > len(levels):
        raise Skipped(
            f"{setting} has {len(stated)} values for {len(levels)} levels ({', '.join(levels.name)}). Shorten it."
        )
    if stated:
        levels[figure.count_column] = NOBODY
        levels[column] = extended(stated, len(levels))
    else:
        has_estimate = levels[column].notna()
        levels[figure.count_column] = levels[figure.count_column].where(has_estimate).ffill().bfill()
        levels[column] = levels[column].ffill().bfill()
    if np.isnan(levels[column]).any():
        raise Skipped(
            f"Name people.columns.{figure.records_column}, or give {setting} for the levels {', '.join(levels.name)}."
        )

    source = "setting" if stated else "estimated"
    for name, value, people_known in zip(levels.name, levels[column], levels[figure.count_column], strict=True):
        case.assumed.note(f"{name}: {figure.label} of one person, a period", value, source, people_known)
