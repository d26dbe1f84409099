"""Estimates for the grades plan, for the whole organisation and for each segment."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from assets.estimates.stage import estimate
from assets.estimates.workforce import WorkforceEstimates
from assets.families import families_of
from assets.runtime.previews import Plot
from assets.runtime.resources import Workspace
from data.settings import ALL
from data.store.warehouse import Tables
from models.estimation.promotion import LATE_BANDS, Promotion, estimate_promotion
from models.estimation.retention import Retention

COHORTS = ["work.cohorts"]  # the table is read once for all of the assets below


def _workforce(workspace: Workspace) -> WorkforceEstimates:
    return workspace.once("workforce", lambda: WorkforceEstimates(workspace.read("work.cohorts"), workspace.settings))


def _by_segment(workspace: Workspace, table: Callable[[WorkforceEstimates, str], pd.DataFrame]) -> pd.DataFrame:
    """Every segment's `table`, one below the other. If all are empty, the result still has their columns."""
    workforce = _workforce(workspace)
    frames = [table(workforce, segment).assign(segment=segment) for segment in workforce.segments]
    frames_with_rows = [frame for frame in frames if len(frame)]
    return pd.concat(frames_with_rows or frames, ignore_index=True)


@estimate("estimates.retention", after=COHORTS, plot=Plot("time_in_grade", "smoothed", "grade"))
def retention(workspace: Workspace) -> pd.DataFrame:
    """Chance of staying one more period, by grade and time in grade: raw, and loess-smoothed with intervals."""
    return _by_segment(workspace, WorkforceEstimates.retention)


@estimate("estimates.wages", after=COHORTS)
def wages(workspace: Workspace) -> pd.DataFrame:
    """Base pay and increment by grade, in today's money."""
    return _by_segment(workspace, WorkforceEstimates.wages)


@estimate("estimates.productivity", after=COHORTS)
def productivity(workspace: Workspace) -> pd.DataFrame:
    """Output of one person as a grade factor times a time-in-grade profile; from the settings without output data."""
    return _by_segment(workspace, WorkforceEstimates.productivity)


@estimate("estimates.transitions", after=COHORTS)
def transitions(workspace: Workspace) -> pd.DataFrame:
    """Moves between grades and out of the organisation, with their counts."""
    return _by_segment(workspace, WorkforceEstimates.transitions)


@estimate("estimates.turnover", after=COHORTS, plot=Plot("date", "exits"))
def turnover(workspace: Workspace) -> pd.DataFrame:
    """Each past period's exits against those expected, which shows how much turnover varies between periods."""
    return _by_segment(workspace, WorkforceEstimates.turnover)


@estimate("estimates.promotion", "work.lateness", "work.stock", after=COHORTS, careers="work.careers")
def promotion(careers: pd.DataFrame, workspace: Workspace) -> Tables:
    """Who is promoted, by time in grade and service, and today's people in the same terms."""
    settings = workspace.settings
    retention_fit = _workforce(workspace).retention_fits[ALL]
    promotion_fit = estimate_promotion(careers[~careers.today], retention_fit, families_of(settings).is_promotion)
    return {
        "estimates.promotion": _promotion_table(promotion_fit, settings.grade_names),
        "work.lateness": pd.DataFrame({"service": LATE_BANDS, "factor": promotion_fit.late_career_factors}),
        "work.stock": _stock_table(careers[careers.today], retention_fit, settings.min_group_size),
    }


def _promotion_table(fit: Promotion, names: list[str]) -> pd.DataFrame:
    """One row for each pair of grades and time in grade at which promotion has any chance."""
    entered, left, time_in_grade = np.nonzero(fit.chances)
    return pd.DataFrame(
        {
            "from_grade": np.array(names)[left],
            "to_grade": np.array(names)[entered],
            "time_in_grade": time_in_grade,
            "at_risk": fit.at_risk[left, time_in_grade],
            "moves": fit.moves[entered, left, time_in_grade],
            "smoothed": fit.chances[entered, left, time_in_grade],
        }
    )


def _stock_table(today: pd.DataFrame, retention_fit: Retention, min_group_size: int) -> pd.DataFrame:
    """Today's people by grade, service, age and time in grade, with the censored spread over the times."""
    people = retention_fit.time_in_grade_shares(today) * today.people.to_numpy()[:, None]
    row, time_in_grade = np.nonzero(people)
    # As in the forecast of exits, the ages of a small grade shape nothing.
    is_large_grade = today.groupby("grade").people.transform("sum") >= min_group_size
    careers = pd.DataFrame(
        {"grade": today.grade, "service": today.years_served, "age": today.years_old.where(is_large_grade)}
    )
    return careers.iloc[row].assign(time_in_grade=time_in_grade, people=people[row, time_in_grade])
