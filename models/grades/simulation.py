"""Carrying a plan out with whole people and random resignations. It shares no code with the solver.

Throughout, `staff[grade]` is the people in a grade, as [run, time in grade]. `unplaced[grade]` is the people who have been
taken out of a grade in this period and not yet promoted or transferred, as [run]. Whoever is left in it is dismissed.
"""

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
        """The amount by which the target is missed, which is at most zero where it is met, as [run]."""
        return self.goal - self.values if self.is_floor else self.values - self.goal


@dataclass(frozen=True)
class Simulation:
    people: Ints  # The people at each period's end, as [run, period, grade].
    outcomes: list[Outcome]

    def table(self) -> pd.DataFrame:
        """Each target's average, 90% range and chance of being missed."""
        rows = []
        for outcome in self.outcomes:
            low, high = np.quantile(outcome.values, [0.05, 0.95])
            missed = outcome.excess > 1e-9 * max(abs(outcome.goal), 1)
            rows.append((outcome.target, outcome.period, outcome.goal, outcome.values.mean(), low, high, missed.mean()))
        return pd.DataFrame(rows, columns=["target", "period", "goal", "expected", "low", "high", "miss_probability"])


def simulate(
    parameters: Parameters, plan: Plan, runs: int = RUNS, seed: int = 0, factors: Floats | None = None
) -> Simulation:
    """Follow the plan as written, without replanning. `factors[period, run, grade]` multiply the chances of leaving.

    Newcomers and each grade's promotions are rounded to the nearest person. Hires never exceed a grade's limit, and a
    grade that is filled by promotion alone takes whoever is promoted.
    """
    random = np.random.default_rng(seed)
    staff = [_whole_people(np.tile(grade.stock, (runs, 1)), random) for grade in parameters.grades]
    people = []
    outcomes = []
    for period in range(parameters.horizon):
        unplaced = []
        for index, grade in enumerate(parameters.grades):
            cohorts = staff[index][:, :-1]  # Whoever is at the last time in grade retires.
            taken_out = _taken_out(cohorts, plan.kept[index][period], random)
            unplaced.append(taken_out.sum(axis=1))
            quit_chance = 1 - grade.staying(period)
            if factors is not None:
                quit_chance = quit_chance * factors[period, :, index, None]
            kept = cohorts - taken_out
            stayers = kept - random.binomial(kept, np.minimum(quit_chance, 1))
            # Everyone's time in grade goes up by one, which leaves the first column for the newcomers.
            staff[index] = np.pad(stayers, ((0, 0), (1, 0)))
        for peers in parameters.rungs:
            _transfer(parameters, plan, period, peers, staff, unplaced, random)
        _promote_and_hire(parameters, plan, period, staff, unplaced)
        people.append(np.column_stack([cohorts.sum(axis=1) for cohorts in staff]))
        outcomes += _outcomes(parameters, staff, unplaced, period, random)
    return Simulation(np.stack(people, axis=1), outcomes)


def _taken_out(cohorts: Ints, kept_shares: Floats, random: np.random.Generator) -> Ints:
    """The whole people whom the plan takes out of one grade, as [run, time in grade]."""
    taken_out = np.zeros_like(cohorts)
    affected = np.flatnonzero(kept_shares < 1)
    if len(affected):
        planned = cohorts[:, affected] * (1 - kept_shares[affected])
        taken_out[:, affected] = np.minimum(_whole_people(planned, random), cohorts[:, affected])
    return taken_out


def _transfer(
    parameters: Parameters,
    plan: Plan,
    period: int,
    peers: list[int],
    staff: list[Ints],
    unplaced: list[Ints],
    random: np.random.Generator,
) -> None:
    """Move people between departments at one rung, sharing the senders' total among the receivers as planned."""
    all_sent = np.zeros(len(unplaced[0]), int)
    for grade in filter(parameters.sends_transfers, peers):
        if parameters.above(grade) is None:
            planned = np.maximum(unplaced[grade] - _nearest(plan.dismissals[period, grade]), 0)
        else:
            planned = _nearest(plan.transfers_out[period, grade])
        sent = np.minimum(planned, unplaced[grade])
        all_sent = all_sent + sent
        unplaced[grade] = unplaced[grade] - sent
    planned_in = plan.transfers_in[period, peers] + 1e-12
    received = _whole_people(np.outer(all_sent, planned_in / planned_in.sum()), random)
    for position, grade in enumerate(peers):
        staff[grade][:, 0] += received[:, position]


def _promote_and_hire(parameters: Parameters, plan: Plan, period: int, staff: list[Ints], unplaced: list[Ints]) -> None:
    """Fill each grade's places for newcomers from the grade below first, and then from outside."""
    for grade in range(len(staff)):
        below = parameters.below(grade)
        most_hires = parameters.outside_limit(grade)[period]
        offered = 0 if below is None else unplaced[below]
        if below is not None and not most_hires:
            newcomers = np.maximum(offered - _nearest(plan.dismissals[period, below]), 0)
        else:
            newcomers = np.minimum(_nearest(plan.newcomers[period, grade]), offered + most_hires).astype(int)
        if below is not None:
            unplaced[below] = np.maximum(offered - newcomers, 0)
        staff[grade][:, 0] += newcomers


def _outcomes(
    parameters: Parameters, staff: list[Ints], dismissed: list[Ints], period: int, random: np.random.Generator
) -> list[Outcome]:
    """The outcome of every target at the end of one period."""
    grades_and_staff = list(zip(parameters.grades, staff, strict=True))
    headcounts = {grade.name: cohorts.sum(axis=1) for grade, cohorts in grades_and_staff}
    outcomes = []
    for name, goals in parameters.targets.series.items():
        if name == "headcount":
            by_grade = list(headcounts.values())
        elif name == "budget":
            by_grade = [cohorts @ np.array(grade.wage) for grade, cohorts in grades_and_staff]
        else:
            by_grade = [_draw_output(grade, name, cohorts, random) for grade, cohorts in grades_and_staff]
        is_floor = name in parameters.targets.measures
        outcomes.append(Outcome(name, period + 1, goals[period], np.sum(by_grade, axis=0), is_floor))
    for index, (grade, cohorts) in enumerate(grades_and_staff):
        if grade.supervises:
            supervised = sum(headcounts[name] for name in set(grade.supervises))
            uncovered = supervised - cohorts @ np.array(grade.span)
            outcomes.append(Outcome(f"span: {grade.name}", period + 1, 0, uncovered))
        goal = parameters.dismissal_goal(index)
        outcomes.append(Outcome(f"dismissals: {grade.name}", period + 1, goal, dismissed[index].astype(float)))
    return outcomes


def _draw_output(grade: Grade, measure: str, cohorts: Ints, random: np.random.Generator) -> Floats:
    """A grade's total output, as [run]. It is one gamma variable with the mean and variance of the sum over its people."""
    productivity = np.array(grade.measures[measure])
    if not (grade.productivity_variation and productivity.any()):
        return cohorts @ productivity
    mean, sum_of_squares = (cohorts @ np.column_stack([productivity, productivity**2])).T
    variance = np.maximum(sum_of_squares, 1e-300) * grade.productivity_variation**2
    scale = variance / np.where(mean > 0, mean, 1)
    return random.gamma(mean / np.maximum(scale, 1e-300), scale)


def _whole_people(amounts: Floats, random: np.random.Generator) -> Ints:
    """Round the total of each run's row to the nearest person, and share it among the columns by systematic sampling."""
    cumulative = np.cumsum(amounts, axis=1)
    total = cumulative[:, -1:]
    to_whole_total = np.divide(_nearest(total), total, out=np.zeros(total.shape), where=total > 0)
    cumulative = np.round(cumulative * to_whole_total, 9)
    whole_cumulative = np.floor(cumulative + random.random(total.shape))
    return np.diff(whole_cumulative, axis=1, prepend=0).astype(int)


def _nearest(amount: Floats) -> Ints:
    """The nearest whole number, with halves rounded up."""
    return np.floor(amount + 0.5).astype(int)
