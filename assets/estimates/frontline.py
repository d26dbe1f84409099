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
from models.estimation.experience import estimate_experience
from models.estimation.learning import from_experience, from_grades, from_output, level_table
from models.estimation.learning_curve import estimate_learning_curve


@estimate("estimates.learning_curve", service="work.service", changes="work.output_changes")
def learning_curve(service: pd.DataFrame, changes: pd.DataFrame, workspace: Workspace) -> pd.DataFrame:
    """Output by length of service: the hyperbolic learning curve beside a free profile, chosen on held-out error."""
    return _learning_curve(service, changes, workspace.settings).assign(segment=ALL)


@estimate("estimates.learning", service="work.service", curve="estimates.learning_curve", moves="work.output_moves")
def learning(service: pd.DataFrame, curve: pd.DataFrame, moves: pd.DataFrame, workspace: Workspace) -> pd.DataFrame:
    """Levels of learning, with each one's capacity, wage, and chances of learning and of leaving."""
    return _levels_of_learning(service, curve, moves, workspace.settings)


@estimate(
    "estimates.family_learning", "work.family_frontlines", after=[*PANEL, "inputs.demand"], volumes="work.volumes"
)
def family_learning(volumes: pd.DataFrame, workspace: Workspace) -> Tables:
    """The frontline and its levels of learning, in each job family that has a demand of its own."""
    settings = workspace.settings
    db = workspace.db
    level_tables = [pd.DataFrame()]
    headcounts = [pd.DataFrame()]
    for family in _families_with_demand(volumes, settings):
        grades = frontline.frontline_of_family(db, settings, family)
        service = frontline.by_service(db, grades)
        if service.empty:
            continue
        curve = _learning_curve(service, frontline.output_changes(db, grades, settings), settings)
        levels = _levels_of_learning(service, curve, frontline.by_output(db, grades), settings)
        level_tables.append(levels.assign(family=family))
        headcounts.append(service.groupby(["segment", "grade"], as_index=False).today.sum().assign(family=family))
    return {"estimates.family_learning": pd.concat(level_tables), "work.family_frontlines": pd.concat(headcounts)}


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


def _families_with_demand(volumes: pd.DataFrame, settings: Settings) -> list[str]:
    """The job families that have a demand of their own, in the files or in the settings."""
    with_demand = set(volumes.family)
    if settings.demand and isinstance(settings.demand.values, dict):
        with_demand |= settings.demand.values.keys()
    return [family for family in settings.families if family in with_demand]


def _learning_curve(service: pd.DataFrame, changes: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """The whole organisation's learning curve."""
    whole = service[service.segment == ALL]
    return estimate_learning_curve(whole, changes, settings.periods_a_year, settings.min_group_size)


def _levels_of_learning(
    service: pd.DataFrame, curve: pd.DataFrame, moves: pd.DataFrame, settings: Settings
) -> pd.DataFrame:
    """The table of levels, found by the method that the settings name or else by the first that fits.

    They come from output where people clearly climb through clusters of it, from grades where there are several and no output
    is recorded, and otherwise from experience.
    """
    if service.empty:
        return pd.DataFrame()
    method = settings.estimation.levels_from
    count = settings.estimation.levels
    periods_a_year = settings.periods_a_year
    if method in (None, "output") and len(moves):
        levels = from_output(moves, count, required=method == "output")
        if levels is not None:
            return level_table(levels, "output", periods_a_year)
    if method == "grades" or (method is None and moves.empty and service.grade.nunique() > 1):
        return level_table(from_grades(service, settings.grade_names), "grades", periods_a_year)
    levels = from_experience(service, curve, count, settings.period, periods_a_year)
    return level_table(levels, "experience", periods_a_year)


def _stated_output(settings: Settings) -> Floats | None:
    """One person's output as the settings state it, as [grade], or None if they state none."""
    stated = settings.plans.grades.productivity
    if not stated:
        return None
    return np.array([stated.get(name, 1.0) for name in settings.grade_names])
