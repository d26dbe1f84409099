"""Estimates for the technology plan."""

import numpy as np
import pandas as pd

from assets.estimates.stage import estimate
from assets.runtime.resources import Workspace
from data.inputs.catalogue import catalogue_skills
from data.inputs.reading.names import comparison_key, split_list
from data.settings import ALL, Settings
from data.store.warehouse import Tables
from models.estimation.skills import people_behind_wages, skill_wages


@estimate("estimates.skills", "estimates.skill_wages", held="work.skills", catalogue="work.catalogue")
def skills(held: pd.DataFrame, catalogue: pd.DataFrame, workspace: Workspace) -> Tables:
    """Today's types of worker, and pay as a base plus a premium for each skill."""
    skill_names = catalogue_skills(catalogue)
    worker_types = _worker_types(held, skill_names)
    wages = _skill_wages_table(worker_types, list(skill_names.values()), workspace.settings)
    return {
        "estimates.skills": worker_types[["skills", "people", "fte"]].assign(segment=ALL),
        "estimates.skill_wages": wages.assign(segment=ALL),
    }


def _worker_types(held: pd.DataFrame, skill_names: dict[str, str]) -> pd.DataFrame:
    """People counted by the set of the catalogue's skills that they hold. Those who hold none are left out.

    `skill_names` gives the catalogue's name for each skill, by its plain spelling.
    """

    def in_catalogue_terms(listed_skills: str) -> str:
        spellings = {comparison_key(skill) for skill in split_list(listed_skills)}
        return "; ".join(name for spelling, name in skill_names.items() if spelling in spellings)

    held = held.assign(skills=[in_catalogue_terms(listed_skills) for listed_skills in held.skills])
    return held[held.skills != ""].groupby("skills", as_index=False)[["people", "fte", "paid", "pay"]].sum()


def _skill_wages_table(worker_types: pd.DataFrame, skill_names: list[str], settings: Settings) -> pd.DataFrame:
    """The base wage a period, in a row with no skill, and then each skill's premium. It is empty where no pay is recorded."""
    if not worker_types.paid.sum():
        return pd.DataFrame()
    skills_by_type = [split_list(listed_skills) for listed_skills in worker_types.skills]
    holds = np.array([[name in type_skills for name in skill_names] for type_skills in skills_by_type])
    paid = worker_types.paid.to_numpy(float)
    holders = paid @ holds
    return pd.DataFrame(
        {
            "skill": [None, *skill_names],
            "people": [paid.sum(), *holders],
            "wage": skill_wages(holds, paid, worker_types.pay.to_numpy(float)) / settings.periods_a_year,
            "pay_known": people_behind_wages(holds, paid),
        }
    )
