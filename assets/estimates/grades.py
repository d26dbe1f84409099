"""Estimates for the grades plan, for the whole organisation and for each segment."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from assets.estimates.stage import estimate
from assets.estimates.workforce import Workforce
from assets.families import families_of
from assets.runtime.previews import Plot
from assets.runtime.resources import Workspace
from data.settings import ALL
from data.store.warehouse import Tables
from models.estimation.promotion import LATE_BANDS, estimate_promotion, spread_over_time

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


@estimate("estimates.promotion", "work.lateness", "work.stock", after=COHORTS, careers="work.careers")
def promotion(careers: pd.DataFrame, workspace: Workspace) -> Tables:
    """Who is promoted, by time in grade and service, and today's people in the same terms."""
    fit, names, today = _workforce(workspace).fits[ALL], workspace.settings.grade_names, careers[careers.today]
    curves, lateness = estimate_promotion(careers[~careers.today], fit, families_of(workspace.settings).is_promotion)
    entered, left, time = np.nonzero(curves["smoothed"])
    pattern = {"from_grade": np.array(names)[left], "to_grade": np.array(names)[entered], "time_in_grade": time}
    people = spread_over_time(today, fit) * today.people.to_numpy()[:, None]
    row, times = np.nonzero(people)
    # As in the forecast of exits, the ages of a small grade shape nothing.
    age = today.years_old.where(today.groupby("grade").people.transform("sum") >= workspace.settings.min_group_size)
    stock = pd.DataFrame({"grade": today.grade, "service": today.years_served, "age": age}).iloc[row]
    return {
        "estimates.promotion": pd.DataFrame(
            pattern | {name: values[entered, left, time] for name, values in curves.items()}
        ),
        "work.lateness": pd.DataFrame({"service": LATE_BANDS, "factor": lateness}),
        "work.stock": stock.assign(time_in_grade=times, people=people[row, times]),
    }
