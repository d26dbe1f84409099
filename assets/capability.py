"""Estimates for the bench and technology plans."""

from datetime import date

import dagster as dg
import numpy as np
import pandas as pd

from assets.frontline import ESTIMATE
from assets.resources import Workspace, table
from data.catalogue import catalogue_skills
from data.periods import MONTHS, in_months
from data.reading.issues import WARNING
from data.reading.names import plain, split_list
from data.settings import ALL, Settings
from data.warehouse import Tables
from models.estimation.projects import CLEARLY, FEWEST, estimate_arrivals, fit_team_sizes
from models.estimation.skills import skill_wages


@dg.asset(**ESTIMATE, ins={"projects": table("work.projects")})
def team_size(projects: pd.DataFrame, workspace: Workspace) -> Tables:
    """The distribution of team sizes: four candidates fitted by maximum likelihood and chosen by AIC."""
    fits, chances = pd.DataFrame(), pd.DataFrame()
    if len(projects) >= FEWEST:
        plan = workspace.settings.plans.bench
        fits, chances = fit_team_sizes(projects.team_size.to_numpy(int), plan.distribution if plan else None)
    return {"estimates.team_size": chances.assign(segment=ALL), "estimates.team_size_fits": fits.assign(segment=ALL)}


@dg.asset(**ESTIMATE, ins={"projects": table("work.projects")})
def arrivals(projects: pd.DataFrame, workspace: Workspace) -> Tables:
    """How often projects arrive, with a warning where they clearly do not arrive at random."""
    found, warnings = _arrivals(projects, workspace.settings), []
    if len(found) and found.p_value[0] < CLEARLY:
        warnings.append(
            "Projects do not arrive at a steady random rate, as the bench model assumes: the counts vary "
            f"{found.dispersion[0]:.1f} times as much as they would. If the rate has changed, set projects.since."
        )
    files = ", ".join(workspace.settings.input_files.get("projects", ()))
    return {
        "estimates.arrivals": found,
        "meta.data_issues": pd.DataFrame({"reason": warnings}).assign(action=WARNING, file=files),
    }


@dg.asset(**ESTIMATE, ins={"held": table("work.skills"), "catalogue": table("work.catalogue")})
def skills(held: pd.DataFrame, catalogue: pd.DataFrame, workspace: Workspace) -> Tables:
    """Today's types of worker, and pay as a base plus a premium for each skill."""
    types, wages = _skills(held, catalogue_skills(catalogue), workspace.settings)
    return {"estimates.skills": types.assign(segment=ALL), "estimates.skill_wages": wages.assign(segment=ALL)}


def _arrivals(projects: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    if settings.projects is None or len(projects) < FEWEST or projects.start.nunique() < 2:
        return pd.DataFrame()

    def clock(day: date | None) -> float | None:
        return in_months(day) / MONTHS[settings.period] if day else None

    times = np.array([clock(day) for day in projects.start.dt.date])
    return pd.DataFrame(
        [estimate_arrivals(times, clock(settings.projects.since), clock(settings.projects.until))]
    ).assign(segment=ALL)


def _skills(held: pd.DataFrame, known: dict[str, str], settings: Settings) -> tuple[pd.DataFrame, pd.DataFrame]:
    sets = [{plain(skill) for skill in split_list(text)} for text in held.skills]
    held = held.assign(skills=["; ".join(name for key, name in known.items() if key in each) for each in sets])
    types = held[held.skills != ""].groupby("skills", as_index=False)[["people", "paid", "pay"]].sum()
    if not types.paid.sum():
        return types[["skills", "people"]], pd.DataFrame()
    holds = np.array([[name in split_list(text) for name in known.values()] for text in types.skills])
    paid = types.paid.to_numpy(float)
    wages = skill_wages(holds, paid, types.pay.to_numpy(float)) / settings.periods_a_year
    return types[["skills", "people"]], pd.DataFrame(
        {"skill": [None, *known.values()], "people": [paid.sum(), *paid @ holds], "wage": wages}
    )
