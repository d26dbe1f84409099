"""Estimates for the bench plan."""

from datetime import date

import numpy as np
import pandas as pd

from assets.estimates.stage import estimate
from assets.runtime.resources import Workspace
from data.inputs.reading.issues import WARNING
from data.periods import MONTHS, in_months
from data.settings import ALL, Settings
from data.store.warehouse import Tables
from models.estimation.projects import CLEARLY, FEWEST, come_in_bursts, estimate_arrivals, fit_team_sizes


@estimate("estimates.team_size", "estimates.team_size_fits", projects="work.projects")
def team_size(projects: pd.DataFrame, workspace: Workspace) -> Tables:
    """The distribution of team sizes: four candidates fitted by maximum likelihood and chosen by AIC."""
    fits, chances = pd.DataFrame(), pd.DataFrame()
    if len(projects) >= FEWEST:
        plan = workspace.settings.plans.bench
        fits, chances = fit_team_sizes(projects.team_size.to_numpy(int), plan.distribution if plan else None)
    return {"estimates.team_size": chances.assign(segment=ALL), "estimates.team_size_fits": fits.assign(segment=ALL)}


@estimate("estimates.arrivals", projects="work.projects")
def arrivals(projects: pd.DataFrame, workspace: Workspace) -> Tables:
    """How often projects arrive, with a warning where they clearly do not arrive at random."""
    found, warnings = _arrivals(projects, workspace.settings), []
    if len(found) and found.p_value[0] < CLEARLY:
        said = "Projects do not arrive at a steady random rate: "
        said += f"the counts vary {found.dispersion[0]:.1f} times as much as they would."
        if come_in_bursts(found.p_value[0], found.dispersion[0]):
            said += " So the bench is chosen on the past projects themselves, resampled."
        warnings.append(f"{said} If the rate has changed, set projects.since.")
    files = workspace.settings.label_of("projects")
    return {
        "estimates.arrivals": found,
        "meta.data_issues": pd.DataFrame({"reason": warnings}).assign(action=WARNING, file=files),
    }


def _arrivals(projects: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    if settings.projects is None or len(projects) < FEWEST or projects.start.nunique() < 2:
        return pd.DataFrame()

    def clock(day: date | None) -> float | None:
        return in_months(day) / MONTHS[settings.period] if day else None

    times = np.array([clock(day) for day in projects.start.dt.date])
    return pd.DataFrame(
        [estimate_arrivals(times, clock(settings.projects.since), clock(settings.projects.until))]
    ).assign(segment=ALL)
