"""Solving the steady plan, and its result as tables."""

from dataclasses import replace

import numpy as np
import pandas as pd

from assets.plans.grades import own_tables, steady_money
from assets.plans.grades.reasons import conflicts_table, dismissal_options_table, reasons_table
from assets.plans.grades.remarks import remarks
from assets.plans.grades.steady import Segment, SteadyJob
from assets.plans.grades.steady_risks import (
    binding_periods,
    comparisons,
    risk_index,
    risk_table,
    whole_risk,
    with_own_ceilings,
)
from assets.plans.grades.tables import dated, with_range
from assets.plans.model import Outcome
from models.base import Floats
from models.estimation.people_known import NOBODY
from models.workforce import Organisation, Result, solve
from models.workforce.apportioning import share_around_pins, share_whole_in_proportion
from models.workforce.comparisons import as_usual, in_the_same_shape
from models.workforce.futures import Futures, simulate
from models.workforce.moves import DISMISSALS, HIRES, PROMOTIONS
from models.workforce.projection import Path
from models.workforce.replanning import Replanning
from models.workforce.settled import Settled
from models.workforce.shape import off_need, share_misplaced
from models.workforce.solver import SimulatedPlan
from models.workforce.targets import measure_names, targets_of

DEPARTMENT_RUNS = 1000


def work(job: SteadyJob) -> Outcome:
    """Solve the plan and those that it is compared with, and write all of their tables."""
    organisation = job.organisation
    result = solve(organisation, job.seed)
    unpinned = None
    if job.pins:
        unpinned = solve(replace(organisation, settled=organisation.settled.unpinned()), job.seed)
    usual = as_usual(result)
    other_plans = {
        "usual": usual,
        "same_shape": in_the_same_shape(result),
        "unpinned": unpinned.plan if unpinned else None,
    }
    plans, risks = _by_segment(job, result, comparisons(result, other_plans))

    # The usual pace and the unpinned plan get tables of their own, and are costed as options beside the plan.
    without_pins = job.settled.unpinned()
    without_waiting = replace(without_pins, time_to_hire=np.zeros_like(without_pins.time_to_hire))
    by_period = {}
    options = {"plan": result.plan}
    levels = [steady_money.planned_levels(job, result, plans)]
    for name, settled in (("usual", without_waiting), ("unpinned", without_pins)):
        option = other_plans[name]
        if option:
            table = _plan_table(job, job.segments[0], *result.for_the_whole(option))
            [table] = _with_short_stays([table], job, settled)
            by_period[f"plans.{name}"] = table.drop(columns=["hire_up_to", "known_hires", "known_exits"])
            options[name] = option
            levels.append(steady_money.option_levels(job, result, name, table, option))

    pay_index = steady_money.pay_index(job).ravel()
    by_period |= {
        "plans.grades": pd.concat(plan.assign(pay_index=pay_index) for plan in plans),
        "plans.promotions": _promotions(result),
        "plans.risk": pd.concat(risks),
        "plans.conflicts": conflicts_table(job, result),
        "plans.reasons": reasons_table(job, result),
        "plans.pins": own_tables.pins(job),
        "plans.improvements": own_tables.improvements_table(job, result, unpinned) if unpinned else pd.DataFrame(),
        "plans.vacancies": own_tables.vacancies(job, plans[0]),
    }
    tables = dated(by_period, job.dates) | {
        "plans.dismissal_options": dismissal_options_table(job, result),
        "work.levels": pd.concat(levels),
        "work.year_ranges": steady_money.year_ranges(job, result, options),
    }
    return Outcome(result.status, remarks(job, result), result.gap, tables, _summary(result, usual), NOBODY)


def plan_alone(job: SteadyJob, segment: str) -> Outcome:
    """The plan and its chances as `work` gives them, for the whole organisation and one segment, with no comparisons."""
    result = solve(job.organisation, job.seed)
    plans, risks = _by_segment(job, result, {"replanned_miss_probability": result.replanned.chances}, only=segment)
    tables = {"plans.grades": pd.concat(plans), "plans.risk": pd.concat(risks), "plans.pins": own_tables.pins(job)}
    tables = dated(tables, job.dates) | {"work.levels": steady_money.planned_levels(job, result, plans)}
    return Outcome(result.status, remarks(job, result), result.gap, tables, {}, NOBODY)


def _by_segment(
    job: SteadyJob, result: Result, more_risk_columns: dict[str, Floats], only: str | None = None
) -> tuple[list[pd.DataFrame], list[pd.DataFrame]]:
    """The plan tables and the risk tables: the whole organisation's, and then every department's or `only` one's."""
    horizon = len(job.dates)
    posts = _posts(job.organisation)[:, :horizon]
    whole_plan = _plan_table(job, job.segments[0], *result.for_the_whole(result.plan))
    plans = [whole_plan.assign(posts=posts.sum(axis=0).ravel())]
    risks = [whole_risk(job, result, more_risk_columns)]
    for index, segment in enumerate(job.segments[1:]):
        path = result.departments[index]
        if only in (None, segment.name):
            plan, risk = _department(job, result, segment, path)
            plans.append(plan.assign(posts=posts[index].ravel()))
            risks.append(with_own_ceilings(risk, risks[0], segment.name))
        else:  # a stand-in that is dropped below, as every department's hires decide the shares of the short stays
            plans.append(pd.DataFrame({"hires": path.moves[HIRES, :horizon].ravel().round(6), "exits": 0.0}))
    plans = _with_short_stays(plans, job, job.settled)
    return [plan for plan in plans if "grade" in plan], risks


def _posts(organisation: Organisation) -> Floats:
    """The posts that were asked for, as [department, period, grade]. With no departments, the whole stands for one."""
    departments = organisation.departments
    posts = organisation.establishment.posts
    if departments is None:
        return posts[None]
    return departments.posts.asked if departments.posts else departments.shares * posts


def _department(job: SteadyJob, result: Result, segment: Segment, path: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A department's plan table and risk table. A target binds it where that binds the whole organisation."""
    organisation = job.organisation
    targets = targets_of(segment.parameters, organisation.stated, organisation.periods)
    factors = segment.uncertainty.factors(DEPARTMENT_RUNS, len(job.dates), np.random.default_rng([job.seed, 1]))

    def futures(factors: Floats, replanning: Replanning | None = None) -> Futures:
        return simulate(path, targets, factors, job.seed, organisation.trains_for, replanning)

    unadjusted = futures(factors)
    more_columns = {
        "replanned_miss_probability": futures(factors, Replanning.of_department(organisation)).chances,
        "independent_miss_probability": futures(np.ones_like(factors)).chances,
    }
    plan = _plan_table(job, segment, path, unadjusted)
    risk = risk_table(job, segment, targets, path, unadjusted, more_columns, binding_periods(result))
    return plan, risk


def _summary(result: Result, usual: SimulatedPlan) -> dict[str, float | None]:
    """The figures of `plans.summary`. The objective is the last goal's: the distance from the posts, mix and usual ways."""
    organisation = result.organisation
    last_goal = result.solution.outcomes[-1]

    def objective_at(moves: Floats) -> float:
        return sum(rows.cost(moves) for rows in last_goal.rows) / last_goal.region.size**2

    objective = objective_at(last_goal.region.moves)
    return {
        "risk": risk_index(result),
        "risk_lower_bound": None,
        "shortfall": result.easing.shortfall,
        "objective": objective,
        "objective_lower_bound": objective * (1 - last_goal.gap),
        "objective_in_whole_people": objective_at(result.plan.path.moves),
        "misplaced": float(share_misplaced(organisation, result.plan.path)[-1]),
        "off_need": off_need(organisation, result.plan.path),
        "highest_chance": result.highest_chance,
        "highest_replanned_chance": organisation.highest_miss_chance(result.replanned.chances),
        "highest_usual_chance": organisation.highest_miss_chance(usual.futures.chances),
    }


def _plan_table(job: SteadyJob, segment: Segment, path: Path, futures: Futures) -> pd.DataFrame:
    """One segment's rows of `plans.grades`, before the short stays are added."""
    horizon = len(job.dates)
    measures = measure_names(segment.parameters)
    transfers_in, transfers_out = path.transfers
    family_moves_in, family_moves_out = path.family_moves
    columns = {
        "hires": path.moves[HIRES],
        "promotions": path.moves[PROMOTIONS],
        "dismissals": path.moves[DISMISSALS],
        "transfers_in": transfers_in,
        "transfers_out": transfers_out,
        "family_moves_in": family_moves_in,
        "family_moves_out": family_moves_out,
        "people": path.people,
        "exits": path.exits,
        "hire_up_to": np.floor(path.people + 0.5),
        "cost": path.totals[:, measures.index("budget")] if "budget" in measures else np.zeros_like(path.people),
        "fte": path.people * segment.fte,
        "known_hires": segment.starters,
        "known_exits": path.notices,
    }
    index = pd.MultiIndex.from_product([range(1, horizon + 1), segment.parameters.names], names=["period", "grade"])
    table = pd.DataFrame({name: values[:horizon].ravel() for name, values in columns.items()}, index).reset_index()
    table = with_range(table, futures.people[:horizon].swapaxes(0, 1).round())
    return table.assign(segment=segment.name, pay_known=segment.pay_known[:horizon].ravel())


def _with_short_stays(plans: list[pd.DataFrame], job: SteadyJob, settled: Settled) -> list[pd.DataFrame]:
    """Add those who are hired and leave within a period to the hires and exits of the whole's plan and its departments'."""
    net_hires = np.array([plan.hires for plan in plans])  # [segment, row of the table]
    in_whole = _short_stays(job, settled, net_hires[0])
    short_stays = [in_whole]
    if len(plans) > 1:
        short_stays += list(_short_stays_by_department(job, net_hires, in_whole))
    return [
        plan.assign(hires=plan.hires + extra, exits=plan.exits + extra)
        for plan, extra in zip(plans, short_stays, strict=True)
    ]


def _short_stays(job: SteadyJob, settled: Settled, net_hires: Floats) -> Floats:
    """The whole organisation's short stays in each row of its plan table, in whole people."""
    lasting = np.resize(job.organisation.lasting, len(net_hires))
    rounded = np.round(net_hires * (1 / lasting - 1))
    # Rounding must not move a figure that the planner or the records gave.
    limits = job.organisation.limits
    bounds = settled.bounds(replace(limits, by_grade=np.full(limits.by_grade.shape, np.inf)))
    least = bounds.least[HIRES].ravel()[: len(net_hires)]
    most = bounds.most[HIRES].ravel()[: len(net_hires)]
    is_at_least = net_hires <= np.round(least * lasting)
    return np.where(is_at_least, least, np.minimum(net_hires + rounded, most)) - net_hires


def _short_stays_by_department(job: SteadyJob, net_hires: Floats, in_whole: Floats) -> Floats:
    """Share the short stays like the hires, as [department, row], keeping any department's pinned hires as they were stated."""
    departments = len(net_hires) - 1
    if job.department_pins is None:
        pins = np.full((departments, len(in_whole)), np.nan)
    else:
        pins = job.department_pins[:, HIRES, : len(job.dates)].reshape(departments, -1)
    has_pins = ~np.isnan(pins).all(axis=0)
    no_limit = np.full(departments, np.inf)
    by_row = []
    for row, total in enumerate(in_whole):
        hires = net_hires[1:, row]
        shares = share_whole_in_proportion(total, hires)
        if has_pins[row]:
            shares = share_around_pins(pins[:, row], net_hires[0, row] + total, hires + shares, no_limit) - hires
        by_row.append(shares)
    return np.transpose(by_row)


def _promotions(result: Result) -> pd.DataFrame:
    """The rows of `plans.promotions`: the share promoted out of each grade, by time in grade."""
    organisation = result.organisation
    # With departments planned as parts, each one's share counts by its people.
    weights = result.plan.path.people_at_start[: organisation.horizon] + 1e-9
    promoted = result.plan.projection.promoted[: organisation.horizon].transpose(2, 0, 1)  # [time, period, grade]
    means = organisation.sum_over_parts(promoted * weights) / organisation.sum_over_parts(weights)
    shares = means.transpose(1, 2, 0)  # [period, grade, time]
    period, grade, time = np.nonzero(shares > 1e-4)
    return pd.DataFrame(
        {
            "period": period + 1,
            "grade": np.array(organisation.whole.parameters.names)[grade],
            "time_in_grade": time,
            "share": shares[period, grade, time],
        }
    )
