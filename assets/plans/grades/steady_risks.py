"""The steady plan's targets and their chances of a miss, as rows of `plans.risk`."""

import numpy as np
import pandas as pd

from assets.plans.grades.steady import Job, Segment
from assets.plans.grades.tables import GUARANTEED
from models.base import Floats
from models.estimation.known import NOBODY
from models.workforce import Organisation, Result
from models.workforce.futures import Futures
from models.workforce.objective import SAFE
from models.workforce.organisation import HIRES, Target
from models.workforce.projection import Path
from models.workforce.solver import Course


def whole_risk(job: Job, result: Result, more: dict[str, Floats]) -> pd.DataFrame:
    risk = risk_table(job.segments[0], job.organisation.targets, result.plan.path, result.plan.futures, more)
    if job.organisation.need:  # the plan works towards the output that demand calls for, by way of the people
        risk.loc[risk.target == "output", "stated"] = True
    return risk


def risk_index(targets: list[Target], independent: Futures) -> float | None:
    """The paper's index of this plan, taking each outcome as normal; None where a stated target is missed on average."""
    indices = []
    for target, excess in zip(targets, independent.excess, strict=True):
        if target.importance:
            if (excess.mean(axis=1) >= 0).any():
                return None
            indices.append(
                (
                    excess.var(axis=1) / (-2 * excess.mean(axis=1) * target.scale[: len(excess)] / target.importance)
                ).max()
            )
    return float(max(indices)) if indices else None


def comparisons(organisation: Organisation, result: Result, others: dict[str, Course | None]) -> dict[str, Floats]:
    """Further columns of the whole organisation's risks, as [target, period]."""
    columns = {
        "replanned_miss_probability": result.replanned.chances,
        "independent_miss_probability": result.independent.chances,
    }
    for name, course in others.items():
        if course:
            columns |= {
                f"{name}_miss_probability": course.futures.chances,
                f"{name}_expected": expected_counts(organisation.targets, course.path, course.futures),
            }
    if index := risk_index(organisation.targets, result.independent):
        horizon = organisation.parameters.horizon
        margins = (
            -np.log(GUARANTEED)
            * index
            * np.array([each.scale[:horizon] / (each.importance or np.nan) for each in organisation.targets])
        )
        beyond = (result.plan.futures.excess > margins[..., None]).mean(axis=2)
        columns |= {"guarantee": margins, "beyond_guarantee_probability": np.where(np.isnan(margins), np.nan, beyond)}
    return columns


def risk_table(
    segment: Segment, targets: list[Target], path: Path, futures: Futures, more: dict[str, Floats]
) -> pd.DataFrame:
    horizon, (low, high) = len(futures.people), np.quantile(futures.counts, [0.05, 0.95], axis=2)
    stated = np.repeat([[bool(target.importance)] for target in targets], horizon, axis=1)
    columns = {
        "goal": np.array([target.goals[:horizon] for target in targets]),
        "expected": expected_counts(targets, path, futures),
        "low": low,
        "high": high,
        "miss_probability": futures.chances,
        "stated": stated,
        "binding": stated & (futures.excess.mean(axis=2) > -1.05 * SAFE * futures.excess.std(axis=2)),
    }
    index = pd.MultiIndex.from_product(
        [[target.name for target in targets], range(1, horizon + 1)], names=["target", "period"]
    )
    table = pd.DataFrame({name: values.ravel() for name, values in (columns | more).items()}, index).reset_index()
    in_force = np.ravel(
        [np.ones(horizon, bool) if each.in_force is None else each.in_force[:horizon] for each in targets]
    )
    table = pd.concat([table[in_force], _dismissals(segment, path, horizon)]).sort_values("period", kind="stable")
    return table.assign(segment=segment.name, people_known=table.target.map(segment.totals_known).fillna(NOBODY))


def expected_counts(targets: list[Target], path: Path, futures: Futures) -> Floats:
    """[target, period]."""
    totals, hires = path.totals[: len(futures.people)], path.moves[HIRES, ..., None]
    weighted = [np.einsum("mg,pmg->p", target.weights, totals)[:, None] for target in targets]
    return np.array([each.counted(own, hires, np.ones(1))[:, 0] for each, own in zip(targets, weighted, strict=True)])


def _dismissals(segment: Segment, path: Path, horizon: int) -> pd.DataFrame:
    """The plan decides these, so they carry no risk."""
    rows = [
        (
            f"dismissals: {name}",
            period + 1,
            segment.parameters.dismissal_goal(grade),
            *[path.moves[-1, period, grade]] * 3,
        )
        for grade, name in enumerate(segment.parameters.names)
        for period in range(horizon)
    ]
    chances = dict.fromkeys(("miss_probability", "replanned_miss_probability", "independent_miss_probability"), 0.0)
    return pd.DataFrame(rows, columns=["target", "period", "goal", "expected", "low", "high"]).assign(
        stated=False, binding=False, **chances
    )
