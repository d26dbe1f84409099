"""Solving the steady plan, and its result as tables."""

from dataclasses import replace

import numpy as np
import pandas as pd

from assets.plans.grades import own_tables, steady_money
from assets.plans.grades.reasons import conflicts_table, dismissal_options_table, reasons_table
from assets.plans.grades.remarks import remarks
from assets.plans.grades.steady import Segment, SteadyJob
from assets.plans.grades.steady_risks import binding, comparisons, risk_index, risk_table, whole_risk, with_own_ceilings
from assets.plans.grades.tables import dated, with_range
from assets.plans.model import Outcome
from models.arrays import ratio
from models.base import Floats
from models.estimation.people_known import NOBODY
from models.workforce import Organisation, Result, solve
from models.workforce.comparisons import as_usual, in_the_same_shape
from models.workforce.futures import Futures, Replanning, simulate
from models.workforce.moves import HIRES, MOVES
from models.workforce.projection import Path
from models.workforce.settled import Settled
from models.workforce.shape import misplaced, off_need
from models.workforce.sharing import share_around, share_whole
from models.workforce.solver import Outlook
from models.workforce.targets import measure_names, targets_of

DEPARTMENT_RUNS = 1000


def work(job: SteadyJob) -> Outcome:
    organisation, whole = job.organisation, job.segments[0]
    result, free = solve(organisation, job.seed), job.settled.unpinned()
    unpinned = solve(replace(organisation, settled=organisation.settled.unpinned()), job.seed) if job.pins else None
    usual = as_usual(result)
    others = {"usual": usual, "same_shape": in_the_same_shape(result), "unpinned": unpinned.plan if unpinned else None}
    plans, risks = _by_segment(job, result, comparisons(result, others))
    compared, outlooks, levels = {}, {"plan": result.plan}, [steady_money.planned_levels(job, result, plans)]
    for name, settled in (("usual", replace(free, time_to_hire=0 * free.time_to_hire)), ("unpinned", free)):
        if outlook := others[name]:
            [table] = _with_short_stays([_plan(job, whole, *result.for_the_whole(outlook))], job, settled)
            compared[f"plans.{name}"] = table.drop(columns=["hire_up_to", "known_hires", "known_exits"])
            outlooks[name] = outlook
            levels.append(steady_money.option_levels(job, result, name, table, outlook))
    by_period = compared | {
        "plans.grades": pd.concat(plan.assign(pay_index=steady_money.pay_index(job).ravel()) for plan in plans),
        "plans.promotions": _promotions(result),
        "plans.risk": pd.concat(risks),
        "plans.conflicts": conflicts_table(job, result),
        "plans.reasons": reasons_table(job, result),
        "plans.pins": own_tables.pins(job),
        "plans.improvements": own_tables.better_figures(job, result, unpinned) if unpinned else pd.DataFrame(),
        "plans.vacancies": own_tables.vacancies(job, plans[0]),
    }
    tables = dated(by_period, job.dates) | {
        "plans.dismissal_options": dismissal_options_table(job, result),
        "work.levels": pd.concat(levels),
        "work.year_ranges": steady_money.year_ranges(job, result, outlooks),
    }
    return Outcome(result.status, remarks(job, result), result.gap, tables, _summary(result, usual), NOBODY)


def plan_alone(job: SteadyJob, segment: str) -> Outcome:
    """The same plan and chances, for the whole organisation and one segment, with nothing to compare them with."""
    result = solve(job.organisation, job.seed)
    plans, risks = _by_segment(job, result, {"replanned_miss_probability": result.replanned.chances}, only=segment)
    tables = {"plans.grades": pd.concat(plans), "plans.risk": pd.concat(risks), "plans.pins": own_tables.pins(job)}
    tables = dated(tables, job.dates) | {"work.levels": steady_money.planned_levels(job, result, plans)}
    return Outcome(result.status, remarks(job, result), result.gap, tables, {}, NOBODY)


def _by_segment(
    job: SteadyJob, result: Result, compared: dict[str, Floats], only: str | None = None
) -> tuple[list[pd.DataFrame], list[pd.DataFrame]]:
    """The plans and the risks of the whole organisation, and then of every department or `only` one."""
    posts = _posts(job.organisation)[:, : len(job.dates)]
    plans = [_plan(job, job.segments[0], *result.for_the_whole(result.plan)).assign(posts=posts.sum(axis=0).ravel())]
    risks = [whole_risk(job, result, compared)]
    for index, segment in enumerate(job.segments[1:]):
        path = result.departments[index]
        if only in (None, segment.name):
            plan, risk = _department(job, result, segment, path)
            plans.append(plan.assign(posts=posts[index].ravel()))
            risks.append(with_own_ceilings(risk, risks[0], segment.name))
        else:  # the others' hires decide this one's share of the short stays
            plans.append(pd.DataFrame({"hires": path.moves[HIRES, : len(job.dates)].ravel().round(6), "exits": 0.0}))
    return [plan for plan in _with_short_stays(plans, job, job.settled) if "grade" in plan], risks


def _posts(organisation: Organisation) -> Floats:
    """[department, period, grade] as they were asked for. With no departments, the whole stands for one."""
    departments, posts = organisation.departments, organisation.establishment.posts
    if departments is None:
        return posts[None]
    return departments.posts.asked if departments.posts else departments.shares * posts


def _department(job: SteadyJob, result: Result, segment: Segment, path: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Its plan and its risks. A target binds it where that binds the whole organisation."""
    organisation = job.organisation
    targets = targets_of(segment.parameters, organisation.stated, organisation.periods)
    factors = segment.uncertainty.factors(DEPARTMENT_RUNS, len(job.dates), np.random.default_rng([job.seed, 1]))

    def futures(factors: Floats, replanning: Replanning | None = None) -> Futures:
        return simulate(path, targets, factors, job.seed, organisation.trains_for, replanning)

    blind = futures(factors)
    more = {
        "replanned_miss_probability": futures(factors, Replanning.of_department(organisation)).chances,
        "independent_miss_probability": futures(np.ones_like(factors)).chances,
    }
    return _plan(job, segment, path, blind), risk_table(job, segment, targets, path, blind, more, binding(result))


def _summary(result: Result, usual: Outlook) -> dict[str, float | None]:
    """The objective is the last goal's, which is the distance from the posts, the mix and the usual ways."""
    organisation, last = result.organisation, result.found.reached[-1]
    futures = {
        "highest_chance": result.plan.futures,
        "highest_replanned_chance": result.replanned,
        "highest_usual_chance": usual.futures,
    }
    objective, in_whole_people = (
        sum(rows.cost(moves) for rows in last.rows) / last.after.size**2
        for moves in (last.after.moves, result.plan.path.moves)
    )
    return {
        "risk": risk_index(result),
        "risk_lower_bound": None,
        "shortfall": result.easing.shortfall,
        "objective": objective,
        "objective_lower_bound": objective * (1 - last.gap),
        "objective_in_whole_people": in_whole_people,
        "misplaced": float(misplaced(organisation, result.plan.path)[-1]),
        "off_need": off_need(organisation, result.plan.path),
        **{name: organisation.highest(each.chances) for name, each in futures.items()},
    }


def _plan(job: SteadyJob, segment: Segment, path: Path, futures: Futures) -> pd.DataFrame:
    names, measures, horizon = segment.parameters.names, measure_names(segment.parameters), len(job.dates)
    columns = dict(zip((*MOVES, "transfers_in", "transfers_out"), (*path.moves, *path.transfers), strict=True))
    columns |= dict(zip(("family_moves_in", "family_moves_out"), path.family_moves, strict=True))
    columns |= {"people": path.people, "exits": path.exits, "hire_up_to": np.floor(path.people + 0.5)}
    columns |= {"cost": path.totals[:, measures.index("budget")] if "budget" in measures else 0 * path.people}
    columns |= {"fte": path.people * segment.fte, "known_hires": segment.starters, "known_exits": path.notices}
    index = pd.MultiIndex.from_product([range(1, horizon + 1), names], names=["period", "grade"])
    table = pd.DataFrame({name: values[:horizon].ravel() for name, values in columns.items()}, index).reset_index()
    return with_range(table, futures.people[:horizon].swapaxes(0, 1).round()).assign(
        segment=segment.name, pay_known=segment.pay_known[:horizon].ravel()
    )


def _with_short_stays(plans: list[pd.DataFrame], job: SteadyJob, settled: Settled) -> list[pd.DataFrame]:
    """Add those who are hired and leave within a period, to the whole organisation's plan and then its departments'."""
    lasting, limits = job.organisation.lasting, job.organisation.limits
    hires = np.array([plan.hires for plan in plans])  # [segment, row]
    more = np.round(hires[0] * np.resize(1 / lasting - 1, hires.shape[1]))
    # Rounding must not move a figure that the planner or the records gave.
    bounds = settled.bounds(replace(limits, by_grade=np.full(limits.by_grade.shape, np.inf)))
    least, most = (bound[HIRES].ravel()[: len(more)] for bound in (bounds.least, bounds.most))
    at_least = hires[0] <= np.round(least * np.resize(lasting, len(more)))
    more = np.where(at_least, least, np.minimum(hires[0] + more, most)) - hires[0]
    parts = [
        share_whole(total, own * ratio(total, own.sum()), np.full(len(own), np.inf))
        for total, own in zip(more, hires[1:].T, strict=True)
        if len(own)
    ]
    if job.department_pins is not None and parts:
        for row, pins in enumerate(job.department_pins[:, HIRES, : len(job.dates)].reshape(len(plans) - 1, -1).T):
            if not np.isnan(pins).all():
                own = hires[1:, row]
                parts[row] = (
                    share_around(pins, hires[0, row] + more[row], own + parts[row], np.full(len(own), np.inf)) - own
                )
    return [
        plan.assign(hires=plan.hires + own, exits=plan.exits + own)
        for plan, own in zip(plans, [more, *np.transpose(parts)], strict=True)
    ]


def _promotions(result: Result) -> pd.DataFrame:
    organisation, before = result.organisation, result.plan.path.before[: result.organisation.horizon]
    # With departments planned as parts, each one's share counts by its people.
    weights = before + 1e-9
    promoted = result.plan.projection.promoted[: organisation.horizon].transpose(2, 0, 1)  # [time, period, grade]
    shares = (organisation.summed(promoted * weights) / organisation.summed(weights)).transpose(1, 2, 0)
    period, grade, time = np.nonzero(shares > 1e-4)
    return pd.DataFrame(
        {
            "period": period + 1,
            "grade": np.array(organisation.whole.parameters.names)[grade],
            "time_in_grade": time,
            "share": shares[period, grade, time],
        }
    )
