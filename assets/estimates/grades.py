"""Estimates for the grades plan, for the whole organisation and for each segment, and their backtest."""

from collections.abc import Callable
from typing import Any

import dagster as dg
import pandas as pd

from assets.estimates.workforce import Workforce
from assets.records.people import cohorts
from assets.runtime.checks import none_of
from assets.runtime.plots import plotted
from assets.runtime.resources import Workspace

FROM_COHORTS: dict[str, Any] = {"key_prefix": "estimates", "group_name": "estimates", "deps": [cohorts]}


def _workforce(workspace: Workspace) -> Workforce:
    return workspace.once("workforce", lambda: Workforce(workspace.read("work.cohorts"), workspace.settings))


def _by_segment(workspace: Workspace, estimate: Callable[[Workforce, str], pd.DataFrame]) -> pd.DataFrame:
    workforce = _workforce(workspace)
    frames = [estimate(workforce, segment).assign(segment=segment) for segment in workforce.segments]
    return pd.concat([frame for frame in frames if len(frame)] or frames, ignore_index=True)


@dg.asset(**FROM_COHORTS)
def retention(workspace: Workspace) -> dg.Output[pd.DataFrame]:
    """Chance of staying one more period, by grade and time in grade: raw, and loess-smoothed with intervals."""
    table = _by_segment(workspace, Workforce.retention)
    return dg.Output(table, metadata=plotted(table, "time_in_grade", "smoothed", "grade"))


chances_are_ordered = none_of(
    retention,
    "chances_are_ordered",
    "Every estimate lies within its interval, and every interval within 0 and 1.",
    """SELECT segment, grade, time_in_grade FROM estimates.retention
    WHERE (0 <= lower AND lower <= smoothed AND smoothed <= upper AND upper <= 1) IS NOT TRUE""",
)


@dg.asset(**FROM_COHORTS)
def wages(workspace: Workspace) -> pd.DataFrame:
    """Base pay and increment by grade, in today's money."""
    return _by_segment(workspace, Workforce.wages)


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
def productivity(workspace: Workspace) -> pd.DataFrame:
    """Output of one person as a grade factor times a time-in-grade profile; from the settings without output data."""
    return _by_segment(workspace, Workforce.productivity)


@dg.asset(**FROM_COHORTS)
def transitions(workspace: Workspace) -> pd.DataFrame:
    """Moves between grades and out of the organisation, with their counts."""
    return _by_segment(workspace, Workforce.transitions)


@dg.asset(**FROM_COHORTS)
def turnover(workspace: Workspace) -> dg.Output[pd.DataFrame]:
    """Each past period's exits against those expected, which shows how much turnover varies between periods."""
    table = _by_segment(workspace, Workforce.turnover)
    return dg.Output(table, metadata=plotted(table, "date", "exits"))


@dg.asset(key_prefix="backtest", group_name="estimates", deps=[cohorts])
def exits(workspace: Workspace) -> pd.DataFrame:
    """Each past period's exits, predicted from earlier records alone, beside what happened and a flat rate."""
    workforce = _workforce(workspace)
    return workspace.store("backtest").reuse(workforce.fingerprint(), workforce.backtest)
