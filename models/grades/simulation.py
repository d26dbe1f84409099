"""Carrying a plan out with whole people and random resignations. Shares no code with the solver."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.base import Floats, Ints
from models.grades.parameters import Grade, Parameters
from models.grades.result import Plan

RUNS = 4000


@dataclass(frozen=True)
class Outcome:
    """What became of one target in one period."""

    target: str
    period: int
    goal: float
    values: Floats  # [run]
    is_floor: bool = False

    @property
    def excess(self) -> Floats:
        """[run] by how much the target is missed; at most zero where it is met."""
        return self.goal - self.values if self.is_floor else self.values - self.goal


@dataclass(frozen=True)
class Simulation:
    people: Ints  # [run, period, grade]
    outcomes: list[Outcome]

    def table(self) -> pd.DataFrame:
        """Each target's average, 90% range and chance of being missed."""
        rows = [
            (o.target, o.period, o.goal, o.values.mean(), *np.quantile(o.values, [0.05, 0.95]), _missed(o).mean())
            for o in self.outcomes
        ]
        return pd.DataFrame(rows, columns=["target", "period", "goal", "expected", "low", "high", "miss_probability"])


def simulate(
    parameters: Parameters, plan: Plan, runs: int = RUNS, seed: int = 0, factors: Floats | None = None
) -> Simulation:
    """Follow the plan as written, without replanning. `factors[period, run, grade]` multiply the chances of leaving.

    Newcomers and each grade's promotions are rounded to the nearest person. Hires never exceed a grade's limit, and a
    grade that is filled by promotion alone takes whoever is promoted.
    """
    random = np.random.default_rng(seed)
    staff = [_whole(np.tile(grade.stock, (runs, 1)), random) for grade in parameters.grades]  # [run, time in grade]
    people, outcomes = [], []
    for period in range(parameters.horizon):
        spare = []  # [grade][run] taken out, and not yet placed
        for index, grade in enumerate(parameters.grades):
            cohorts = staff[index][:, :-1]  # whoever is at the last time in grade retires
            leaving, moving = np.zeros_like(cohorts), np.flatnonzero(plan.kept[index][period] < 1)
            if len(moving):
                planned = cohorts[:, moving] * (1 - plan.kept[index][period][moving])
                leaving[:, moving] = np.minimum(_whole(planned, random), cohorts[:, moving])
            quitting = (1 - grade.staying(period)) * (1 if factors is None else factors[period, :, index, None])
            staff[index] = np.pad(
                cohorts - leaving - random.binomial(cohorts - leaving, np.minimum(quitting, 1)), ((0, 0), (1, 0))
            )
            spare.append(leaving.sum(axis=1))
        for peers in parameters.rungs:
            _transfer(parameters, plan, period, peers, staff, spare, random)
        for index in range(len(staff)):
            below, limit = parameters.below(index), parameters.outside_limit(index)[period]
            offered = 0 if below is None else spare[below]
            newcomers = np.minimum(_nearest(plan.newcomers[period, index]), offered + limit).astype(int)
            if below is not None:
                newcomers = newcomers if limit else np.maximum(offered - _nearest(plan.dismissals[period, below]), 0)
                spare[below] = np.maximum(offered - newcomers, 0)
            staff[index][:, 0] += newcomers
        people.append(np.column_stack([cohorts.sum(axis=1) for cohorts in staff]))
        outcomes += _measure(parameters, staff, spare, period, random)
    return Simulation(np.stack(people, axis=1), outcomes)


def _transfer(
    parameters: Parameters,
    plan: Plan,
    period: int,
    peers: list[int],
    staff: list[Ints],
    spare: list[Ints],
    random: np.random.Generator,
) -> None:
    """Move people between departments at one rung, sharing the senders' total among the receivers as planned."""
    pool = np.zeros(len(spare[0]), int)
    for grade in filter(parameters.sends, peers):
        planned = _nearest(plan.transfers_out[period, grade])
        if parameters.above(grade) is None:
            planned = np.maximum(spare[grade] - _nearest(plan.dismissals[period, grade]), 0)
        sent = np.minimum(planned, spare[grade])
        pool, spare[grade] = pool + sent, spare[grade] - sent
    shares = plan.transfers_in[period, peers] + 1e-12
    for grade, arriving in zip(peers, _whole(np.outer(pool, shares / shares.sum()), random).T, strict=True):
        staff[grade][:, 0] += arriving


def _measure(
    parameters: Parameters, staff: list[Ints], dismissed: list[Ints], period: int, random: np.random.Generator
) -> list[Outcome]:
    pairs = list(zip(parameters.grades, staff, strict=True))
    heads = {grade.name: cohorts.sum(axis=1) for grade, cohorts in pairs}
    outcomes = []
    for name, goals in parameters.targets.series.items():
        if name == "headcount":
            parts = list(heads.values())
        elif name == "budget":
            parts = [cohorts @ np.array(grade.wage) for grade, cohorts in pairs]
        else:
            parts = [_output(grade, name, cohorts, random) for grade, cohorts in pairs]
        is_floor = name in parameters.targets.measures
        outcomes.append(Outcome(name, period + 1, goals[period], np.sum(parts, axis=0), is_floor))
    for index, (grade, cohorts) in enumerate(pairs):
        if grade.supervises:
            uncovered = sum(heads[name] for name in set(grade.supervises)) - cohorts @ np.array(grade.span)
            outcomes.append(Outcome(f"span: {grade.name}", period + 1, 0, uncovered))
        goal = parameters.dismissal_goal(index)
        outcomes.append(Outcome(f"dismissals: {grade.name}", period + 1, goal, dismissed[index] * 1.0))
    return outcomes


def _output(grade: Grade, measure: str, cohorts: Ints, random: np.random.Generator) -> Floats:
    """A sum of individual outputs, drawn as one gamma variable with the same mean and variance."""
    each = np.array(grade.measures[measure])
    if not (grade.productivity_variation and each.any()):
        return cohorts @ each
    mean, squares = (cohorts @ np.column_stack([each, each**2])).T
    scale = np.maximum(squares, 1e-300) * grade.productivity_variation**2 / np.where(mean > 0, mean, 1)
    return random.gamma(mean / np.maximum(scale, 1e-300), scale)


def _whole(amounts: Floats, random: np.random.Generator) -> Ints:
    """Round each run's total to the nearest person, and share it out among cohorts by systematic sampling."""
    running = np.cumsum(amounts, axis=1)
    total = running[:, -1:]
    running = running * np.divide(_nearest(total), total, out=np.zeros(total.shape), where=total > 0)
    return np.diff(np.floor(np.round(running, 9) + random.random(total.shape)), axis=1, prepend=0).astype(int)


def _nearest(amount: Floats) -> Ints:
    return np.floor(amount + 0.5).astype(int)


def _missed(outcome: Outcome) -> Floats:
    return 1.0 * (outcome.excess > 1e-9 * max(abs(outcome.goal), 1))
