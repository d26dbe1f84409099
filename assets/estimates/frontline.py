"""Estimates about the frontline, for the hiring and valuation plans."""

import numpy as np
import pandas as pd

from assets.estimates.stage import estimate
from assets.records.people import PANEL
from assets.runtime.resources import Workspace
from data.inputs.people import frontline
from data.settings import ALL, Settings
from data.store.warehouse import Tables
from models.base import Floats
from models.estimation import learning as levels
from models.estimation.experience import estimate_experience
from models.estimation.learning_curve import estimate_learning_curve


@estimate("estimates.learning_curve", service="work.service", changes="work.output_changes")
def learning_curve(service: pd.DataFrame, changes: pd.DataFrame, workspace: Workspace) -> pd.DataFrame:
    """Output by length of service: the hyperbolic learning curve beside a free profile, chosen on held-out error."""
    return estimate_learning_curve(
        service[service.segment == ALL], changes, workspace.settings.periods_a_year, workspace.settings.min_group_size
    ).assign(segment=ALL)


@estimate("estimates.learning", service="work.service", curve="estimates.learning_curve", moves="work.output_moves")
def learning(service: pd.DataFrame, curve: pd.DataFrame, moves: pd.DataFrame, workspace: Workspace) -> pd.DataFrame:
    """Levels of learning, with each one's capacity, wage, and chances of learning and of leaving."""
    return _learning(service, curve, moves, workspace.settings)


@estimate(
    "estimates.family_learning", "work.family_frontlines", after=[*PANEL, "inputs.demand"], volumes="work.volumes"
)
def family_learning(volumes: pd.DataFrame, workspace: Workspace) -> Tables:
    """The frontline and its levels of learning, in each job family that has a demand of its own."""
    settings, db = workspace.settings, workspace.db
    with_demand = set(volumes.family)
    if settings.demand and isinstance(settings.demand.values, dict):
        with_demand |= settings.demand.values.keys()
    learnt, frontlines = [pd.DataFrame()], [pd.DataFrame()]
    for family in (name for name in settings.families if name in with_demand):
        grades = frontline.frontline_of_family(db, settings, family)
        service = frontline.by_service(db, grades)
        if service.empty:
            continue
        changes = frontline.output_changes(db, grades, settings)
        whole = service[service.segment == ALL]
        curve = estimate_learning_curve(whole, changes, settings.periods_a_year, settings.min_group_size)
        learnt.append(_learning(service, curve, frontline.by_output(db, grades), settings).assign(family=family))
        frontlines.append(service.groupby(["segment", "grade"], as_index=False).today.sum().assign(family=family))
    return {"estimates.family_learning": pd.concat(learnt), "work.family_frontlines": pd.concat(frontlines)}


@estimate("estimates.experience", service="work.service", curve="estimates.learning_curve")
def experience(service: pd.DataFrame, curve: pd.DataFrame, workspace: Workspace) -> pd.DataFrame:
    """Retention, wage and output by years of experience."""
    settings = workspace.settings
    return estimate_experience(
        service[service.segment == ALL],
        curve,
        _stated_output(settings),
        settings.periods_a_year,
        settings.min_group_size,
    ).assign(segment=ALL)


def _learning(service: pd.DataFrame, curve: pd.DataFrame, moves: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """From output where people clearly climb through clusters of it; else from experience; with no output, from grades."""
    if service.empty:
        return pd.DataFrame()
    method, count, yearly = settings.estimation.levels_from, settings.estimation.levels, settings.periods_a_year
    if method in (None, "output") and len(moves) and (found := levels.from_output(moves, count, insist=bool(method))):
        return levels.level_table(found, "output", yearly)
    if method == "grades" or (method is None and moves.empty and service.grade.nunique() > 1):
        return levels.level_table(levels.from_grades(service, settings.grade_names), "grades", yearly)
    return levels.level_table(
        levels.from_experience(service, curve, count, settings.period, yearly), "experience", yearly
    )


def _stated_output(settings: Settings) -> Floats | None:
    stated = settings.plans.grades.productivity
    return np.array([stated.get(name, 1.0) for name in settings.grade_names]) if stated else None
