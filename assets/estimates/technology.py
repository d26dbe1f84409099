"""Estimates for the technology plan."""

import numpy as np
import pandas as pd

from assets.estimates.stage import estimate
from assets.runtime.resources import Workspace
from data.inputs.catalogue import catalogue_skills
from data.inputs.reading.names import plain, split_list
from data.settings import ALL, Settings
from data.store.warehouse import Tables
from models.estimation.skills import known_behind, skill_wages


@estimate("estimates.skills", "estimates.skill_wages", held="work.skills", catalogue="work.catalogue")
def skills(held: pd.DataFrame, catalogue: pd.DataFrame, workspace: Workspace) -> Tables:
    """Today's types of worker, and pay as a base plus a premium for each skill."""
    types, wages = _skills(held, catalogue_skills(catalogue), workspace.settings)
    return {"estimates.skills": types.assign(segment=ALL), "estimates.skill_wages": wages.assign(segment=ALL)}


def _skills(held: pd.DataFrame, known: dict[str, str], settings: Settings) -> tuple[pd.DataFrame, pd.DataFrame]:
    sets = [{plain(skill) for skill in split_list(text)} for text in held.skills]
    held = held.assign(skills=["; ".join(name for key, name in known.items() if key in each) for each in sets])
    types = held[held.skills != ""].groupby("skills", as_index=False)[["people", "fte", "paid", "pay"]].sum()
    if not types.paid.sum():
        return types[["skills", "people", "fte"]], pd.DataFrame()
    holds = np.array([[name in split_list(text) for name in known.values()] for text in types.skills])
    paid = types.paid.to_numpy(float)
    wages = skill_wages(holds, paid, types.pay.to_numpy(float)) / settings.periods_a_year
    return types[["skills", "people", "fte"]], pd.DataFrame(
        {
            "skill": [None, *known.values()],
            "people": [paid.sum(), *paid @ holds],
            "wage": wages,
            "pay_known": known_behind(holds, paid),
        }
    )
