"""Estimates for the grades plan, for the whole organisation and for each segment."""

from collections.abc import Callable

import pandas as pd

from assets.estimates.stage import estimate
from assets.estimates.workforce import Workforce
from assets.runtime.previews import Plot
from assets.runtime.resources import Workspace

COHORTS = ["work.cohorts"]  # read once for all of these


def _workforce(workspace: Workspace) -> Workforce:
    return workspace.once("workforce", lambda: Workforce(workspace.read("work.cohorts"), workspace.settings))


def _by_segment(workspace: Workspace, table: Callable[[Workforce, str], pd.DataFrame]) -> pd.DataFrame:
    workforce = _workforce(workspace)
    frames = [table(workforce, segment).assign(segment=segment) for segment in workforce.segments]
    return pd.concat([frame for frame in frames if len(frame)] or frames, ignore_index=True)


@estimate("estimates.retention", after=COHORTS, plot=Plot("time_in_grade", "smoothed", "grade"))
def retention(workspace: Workspace) -> pd.DataFrame:
    """Chance of staying one more period, by grade and time in grade: raw, and loess-smoothed with intervals."""
    return _by_segment(workspace, Workforce.retention)


@estimate("estimates.wages", after=COHORTS)
def wages(workspace: Workspace) -> pd.DataFrame:
    """Base pay and increment by grade, in today's money."""
    return _by_segment(workspace, Workforce.wages)


@estimate("estimates.productivity", after=COHORTS)
def productivity(workspace: Workspace) -> pd.DataFrame:
    """Output of one person as a grade factor times a time-in-grade profile; from the settings without output data."""
    return _by_segment(workspace, Workforce.productivity)


@estimate("estimates.transitions", after=COHORTS)
def transitions(workspace: Workspace) -> pd.DataFrame:
    """Moves between grades and out of the organisation, with their counts."""
    return _by_segment(workspace, Workforce.transitions)


@estimate("estimates.turnover", after=COHORTS, plot=Plot("date", "exits"))
def turnover(workspace: Workspace) -> pd.DataFrame:
    """Each past period's exits against those expected, which shows how much turnover varies between periods."""
    return _by_segment(workspace, Workforce.turnover)
