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
from models.estimation.projects import FEWEST_PROJECTS, SIGNIFICANCE, come_in_bursts, estimate_arrivals, fit_team_sizes


@estimate("estimates.team_size", "estimates.team_size_fits", projects="work.projects")
def team_size(projects: pd.DataFrame, workspace: Workspace) -> Tables:
    """The distribution of team sizes: four candidates fitted by maximum likelihood and chosen by AIC."""
    fits = pd.DataFrame()
    chances = pd.DataFrame()
    if len(projects) >= FEWEST_PROJECTS:
        plan = workspace.settings.plans.bench
        wanted = plan.distribution if plan else None
        fits, chances = fit_team_sizes(projects.team_size.to_numpy(int), wanted)
    return {"estimates.team_size": chances.assign(segment=ALL), "estimates.team_size_fits": fits.assign(segment=ALL)}


@estimate("estimates.arrivals", projects="work.projects")
def arrivals(projects: pd.DataFrame, workspace: Workspace) -> Tables:
    """How often projects arrive, with a warning where they clearly do not arrive at random."""
    table = _arrivals_table(projects, workspace.settings)
    warnings = []
    if len(table) and table.p_value[0] < SIGNIFICANCE:
        warnings.append(_not_random_warning(table.p_value[0], table.dispersion[0]))
    issues = pd.DataFrame({"reason": warnings}).assign(action=WARNING, file=workspace.settings.label_of("projects"))
    return {"estimates.arrivals": table, "meta.data_issues": issues}


def _arrivals_table(projects: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """The one row of `estimates.arrivals`, or no rows where there are too few projects."""
    if settings.projects is None or len(projects) < FEWEST_PROJECTS or projects.start.nunique() < 2:
        return pd.DataFrame()

    def in_periods(day: date | None) -> float | None:
        return in_months(day) / MONTHS[settings.period] if day else None

    times = np.array([in_periods(day) for day in projects.start.dt.date])
    row = estimate_arrivals(times, in_periods(settings.projects.since), in_periods(settings.projects.until))
    return pd.DataFrame([row]).assign(segment=ALL)


def _not_random_warning(p_value: float, dispersion: float) -> str:
    sentences = [
        f"Projects do not arrive at a steady random rate: the counts vary {dispersion:.1f} times as much as they would."
    ]
    if come_in_bursts(p_value, dispersion):
        sentences.append("So the bench is chosen on the past projects themselves, resampled.")
    sentences.append("If the rate has changed, set projects.since.")
    return " ".join(sentences)
