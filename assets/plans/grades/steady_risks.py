"""The steady plan's targets and their chances of a miss, as rows of `plans.risk`."""

import numpy as np
import pandas as pd

from assets.plans.grades.steady import Segment, SteadyJob
from assets.plans.grades.tables import GUARANTEED
from data.ceilings import RANKED_CEILINGS
from models.arrays import ratio
from models.base import Flags, Floats
from models.estimation.people_known import NOBODY
from models.workforce import Result
from models.workforce.futures import Futures
from models.workforce.moves import DISMISSALS
from models.workforce.projection import Path
from models.workforce.solver import SimulatedPlan
from models.workforce.targets import Target

TIGHT = 0.05  # people; a target binds where the plan is no further than this from the edge of its margin


def whole_risk(job: SteadyJob, result: Result, more_columns: dict[str, Floats]) -> pd.DataFrame:
    """The whole organisation's rows, with `more_columns` as [target, period]."""
    organisation = result.organisation
    path, futures = result.for_the_whole(result.plan)
    risk = risk_table(job, job.segments[0], organisation.targets, path, futures, more_columns, binding_periods(result))
    if organisation.establishment.follows_demand:
        # The plan works towards the output that demand calls for, by way of the people.
        risk.loc[risk.target == "output", "stated"] = True
    return risk


def with_own_ceilings(risk: pd.DataFrame, whole: pd.DataFrame, department: str) -> pd.DataFrame:
    """A department's risks, with the rows for its own ceilings in place of those for its share of the whole's."""
    names = {f"{measure}: {department}": measure for measure in RANKED_CEILINGS}
    own = whole[whole.target.isin(names)]
    own = own.assign(target=own.target.map(names), segment=department)
    if own.empty:
        return risk
    others = risk[~risk.target.isin(own.target)]
    return pd.concat([own, others]).sort_values("period", kind="stable")


def binding_periods(result: Result) -> dict[str, Flags]:
    """For each stated target, whether it has no room to spare beyond its margin in each period.

    A period can be held back by a ceiling that binds only in a later one, because people who are hired stay on. With ceilings
    of 110 and then 100, no dismissals and 5% leaving in a period, the first period can end with only about 105 people, or the
    second would be over. The ceiling is flagged in the second period alone, though it is why the first is short.
    """
    solution = result.solution
    by_target = {}
    for target in solution.goals.stated:
        excess_with_margin = solution.projection.path.excess(target) + solution.margins.wanted[target.name]
        by_target[target.name] = excess_with_margin > -TIGHT * result.organisation.units_per_person(target)
    return by_target


def risk_index(result: Result) -> float | None:
    """The paper's index of this plan, taking each outcome as normal; None if a stated target is missed on average.

    It is the largest, over stated targets and periods, of variance / (-2 * mean * scale / importance), where the mean and the
    variance are those of the target's excess if people leave independently.
    """
    organisation = result.organisation
    indices = []
    for target, excess in zip(organisation.targets, result.independent.excess[:, : organisation.horizon], strict=True):
        if target.importance:
            mean = excess.mean(axis=1)
            if (mean >= 0).any():
                return None
            scale = target.scale[: len(excess)] / target.importance
            indices.append((excess.var(axis=1) / (-2 * mean * scale)).max())
    return float(max(indices)) if indices else None


def comparisons(result: Result, other_plans: dict[str, SimulatedPlan | None]) -> dict[str, Floats]:
    """Further columns of the whole organisation's risks, each as [target, period]."""
    horizon = result.organisation.horizon
    columns = {
        "replanned_miss_probability": result.replanned.chances,
        "independent_miss_probability": result.independent.chances,
    }
    for name, plan in other_plans.items():
        if plan:
            columns[f"{name}_miss_probability"] = plan.futures.chances
            columns[f"{name}_expected"] = plan.futures.expected
    index = risk_index(result)
    if index:
        targets = result.organisation.targets
        scales = np.array([target.scale[:horizon] / (target.importance or np.nan) for target in targets])
        guarantees = -np.log(GUARANTEED) * index * scales
        chance_beyond = (result.plan.futures.excess[:, :horizon] > guarantees[..., None]).mean(axis=2)
        columns["guarantee"] = guarantees
        columns["beyond_guarantee_probability"] = np.where(np.isnan(guarantees), np.nan, chance_beyond)
    return columns


def risk_table(
    job: SteadyJob,
    segment: Segment,
    targets: list[Target],
    path: Path,
    futures: Futures,
    more_columns: dict[str, Floats],
    binds: dict[str, Flags],
) -> pd.DataFrame:
    """One segment's rows: each target in each period that it is in force, and each grade's dismissals."""
    horizon = len(job.dates)
    low, high = np.quantile(futures.counts, [0.05, 0.95], axis=2)
    columns = {
        "goal": [target.goals for target in targets],
        "expected": futures.expected,
        "low": low,
        "high": high,
        "miss_probability": futures.chances,
        "stated": [np.full(horizon, bool(target.importance)) for target in targets],
        "binding": [binds.get(target.name, np.zeros(horizon, bool)) for target in targets],
        "in_force": [target.in_force for target in targets],
    }
    index = pd.MultiIndex.from_product(
        [[target.name for target in targets], range(1, horizon + 1)], names=["target", "period"]
    )
    flat = {}
    for name, by_target in (columns | more_columns).items():
        flat[name] = np.concatenate([by_period[:horizon] for by_period in by_target])
    table = pd.DataFrame(flat, index).reset_index()
    in_force = table.pop("in_force")
    table = pd.concat([table[in_force], _dismissals(job, segment, path)])
    table = table.sort_values("period", kind="stable")
    return table.assign(
        segment=segment.name, people_known=table.target.map(segment.people_known_by_target).fillna(NOBODY)
    )


def _dismissals(job: SteadyJob, segment: Segment, path: Path) -> pd.DataFrame:
    """The rows for dismissals, which carry no risk as the plan decides them. A department's goal is its share of the limit."""
    limits = job.organisation.limits
    names = segment.parameters.names
    horizon = len(job.dates)
    most = limits.by_grade[DISMISSALS]
    for joint in limits.joint:
        if joint.kind == DISMISSALS:
            most = np.where(joint.counted > 0, np.minimum(most, joint.most[:, None]), most)
    goals = np.where(np.isinf(most), np.nan, most) * ratio(path.opening, job.organisation.opening, 1)
    planned = path.moves[DISMISSALS, :horizon].T.ravel()
    return pd.DataFrame(
        {
            "target": np.repeat([f"dismissals: {name}" for name in names], horizon),
            "period": np.tile(np.arange(1, horizon + 1), len(names)),
            "goal": goals[:horizon].T.ravel(),
            "expected": planned,
            "low": planned,
            "high": planned,
            "stated": False,
            "binding": False,
            "miss_probability": 0.0,
            "replanned_miss_probability": 0.0,
            "independent_miss_probability": 0.0,
        }
    )
