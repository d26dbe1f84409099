"""Estimates for the grades plan."""

from typing import Any

import dagster as dg
import pandas as pd

from assets.checks import none_of
from assets.productivity import productivity_table
from assets.resources import Workspace, table
from data.settings import ALL, Settings
from models.estimation.productivity import estimate_productivity
from models.estimation.retention import Retention, estimate_retention
from models.estimation.time_in_grade import last_bucket
from models.estimation.transitions import estimate_transitions
from models.estimation.turnover import exits_by_date
from models.estimation.wages import estimate_wages

FROM_COHORTS: dict[str, Any] = {
    "key_prefix": "estimates",
    "group_name": "estimates",
    "ins": {"cohorts": table("work.cohorts")},
}


def _fit(cohorts: pd.DataFrame, settings: Settings) -> Retention:
    """Wages and productivity need this too, because it places the people whose time in grade is censored."""
    last = settings.estimation.last_time_in_grade or last_bucket(cohorts, settings.periods_a_year)
    grades, span = len(settings.grade_names), settings.estimation.loess_span
    return estimate_retention(cohorts, grades, settings.periods_a_year, last, span)


@dg.asset(**FROM_COHORTS)
def retention(cohorts: pd.DataFrame, workspace: Workspace) -> pd.DataFrame:
    """Chance of staying one more period, by grade and time in grade: raw, and loess-smoothed with intervals."""
    return _fit(cohorts, workspace.settings).table(workspace.settings.grade_names).assign(segment=ALL)


chances_are_ordered = none_of(
    retention,
    "chances_are_ordered",
    "Every estimate lies within its interval, and every interval within 0 and 1.",
    """SELECT segment, grade, time_in_grade FROM estimates.retention
    WHERE (0 <= lower AND lower <= smoothed AND smoothed <= upper AND upper <= 1) IS NOT TRUE""",
)


@dg.asset(**FROM_COHORTS)
def wages(cohorts: pd.DataFrame, workspace: Workspace) -> pd.DataFrame:
    """Base pay and increment by grade, in today's money."""
    settings = workspace.settings
    return estimate_wages(cohorts, _fit(cohorts, settings), settings.grade_names).assign(segment=ALL)


payroll_reconciles = none_of(
    wages,
    "payroll_reconciles",
    "The fitted opening payroll is within 1% of the recorded one, with unknown pay taken at its grade's average.",
    """SELECT fitted, recorded
    FROM (SELECT sum(payroll) AS fitted FROM estimates.wages WHERE segment = 'all' AND people > 0), (
        SELECT sum(payroll) AS recorded FROM (
            SELECT sum(pay) / nullif(sum(paid), 0) * sum(people) AS payroll
            FROM work.cohorts WHERE segment = 'all' AND length IS NULL GROUP BY grade))
    WHERE abs(fitted / recorded - 1) > 0.01""",
    blocking=False,
)


@dg.asset(**FROM_COHORTS)
def productivity(cohorts: pd.DataFrame, workspace: Workspace) -> pd.DataFrame:
    """Output of one person as a grade factor times a time-in-grade profile; from the settings without output data."""
    fit = _fit(cohorts, workspace.settings)
    estimate = estimate_productivity(cohorts, fit)
    return productivity_table(estimate, workspace.settings, fit.people.shape[1]).assign(segment=ALL)


@dg.asset(**FROM_COHORTS)
def transitions(cohorts: pd.DataFrame, workspace: Workspace) -> pd.DataFrame:
    """Moves between grades and out of the organisation, with their counts."""
    return estimate_transitions(cohorts, workspace.settings.grade_names).assign(segment=ALL)


@dg.asset(**FROM_COHORTS)
def turnover(cohorts: pd.DataFrame, workspace: Workspace) -> pd.DataFrame:
    """Each past period's exits against those expected, which shows how much turnover varies between periods."""
    return exits_by_date(cohorts, _fit(cohorts, workspace.settings)).assign(segment=ALL)
