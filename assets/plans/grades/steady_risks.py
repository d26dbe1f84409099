"""The steady plan's targets and their chances of a miss, as rows of `plans.risk`."""

import numpy as np
import pandas as pd

from assets.plans.grades.steady import Segment, SteadyJob
from assets.plans.grades.tables import GUARANTEED
from models.arrays import ratio
from models.base import Flags, Floats
from models.estimation.people_known import NOBODY
from models.workforce import Result
from models.workforce.futures import Futures
from models.workforce.moves import DISMISSALS
from models.workforce.projection import Path
from models.workforce.solver import Outlook
from models.workforce.targets import Target

TIGHT = 0.05  # people; a target binds where the plan is no further than this from the edge of its margin


def whole_risk(job: SteadyJob, result: Result, more: dict[str, Floats]) -> pd.DataFrame:
    organisation, (path, futures) = result.organisation, result.for_the_whole(result.plan)
    risk = risk_table(job, job.segments[0], organisation.targets, path, futures, more, binding(result))
    if organisation.establishment.follows_demand:
        # It works towards the output that demand calls for, by way of the people.
        risk.loc[risk.target == "output", "stated"] = True
    return risk


def with_own_ceilings(risk: pd.DataFrame, whole: pd.DataFrame, department: str) -> pd.DataFrame:
    """A department's risks, with the rows for its own ceilings in place of those for its share of the whole's."""
    names = {f"{measure}: {department}": measure for measure in ("headcount", "fte", "budget")}
    own = whole[whole.target.isin(names)]
    own = own.assign(target=own.target.map(names), segment=department)
    if own.empty:
        return risk
    others = risk[~risk.target.isin(own.target)]
    return pd.concat([own, others]).sort_values("period", kind="stable")


def binding(result: Result) -> dict[str, Flags]:
    """By stated target, [period] whether it has no room to spare beyond its margin."""
    found, path = result.found, result.found.projection.path
    return {
        target.name: path.excess(target) + found.margins.wanted[target.name]
        > -TIGHT * result.organisation.one_person(target)
        for target in found.goals.stated
    }


def risk_index(result: Result) -> float | None:
    """The paper's index of this plan, taking each outcome as normal; None where a stated target is missed on average."""
    organisation, indices = result.organisation, []
    for target, excess in zip(organisation.targets, result.independent.excess[:, : organisation.horizon], strict=True):
        if target.importance:
            mean, scale = excess.mean(axis=1), target.scale[: len(excess)] / target.importance
            if (mean >= 0).any():
                return None
            indices.append((excess.var(axis=1) / (-2 * mean * scale)).max())
    return float(max(indices)) if indices else None


def comparisons(result: Result, others: dict[str, Outlook | None]) -> dict[str, Floats]:
    """Further columns of the whole organisation's risks, as [target, period]."""
    targets, horizon = result.organisation.targets, result.organisation.horizon
    columns = {
        "replanned_miss_probability": result.replanned.chances,
        "independent_miss_probability": result.independent.chances,
    }
    for name, outlook in others.items():
        if outlook:
            columns[f"{name}_miss_probability"] = outlook.futures.chances
            columns[f"{name}_expected"] = outlook.futures.expected
    if index := risk_index(result):
        scales = np.array([each.scale[:horizon] / (each.importance or np.nan) for each in targets])
        margins = -np.log(GUARANTEED) * index * scales
        beyond = (result.plan.futures.excess[:, :horizon] > margins[..., None]).mean(axis=2)
        columns |= {"guarantee": margins, "beyond_guarantee_probability": np.where(np.isnan(margins), np.nan, beyond)}
    return columns


def risk_table(
    job: SteadyJob,
    segment: Segment,
    targets: list[Target],
    path: Path,
    futures: Futures,
    more: dict[str, Floats],
    binds: dict[str, Flags],
) -> pd.DataFrame:
    horizon, (low, high) = len(job.dates), np.quantile(futures.counts, [0.05, 0.95], axis=2)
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
    flat = {name: np.concatenate([own[:horizon] for own in by_target]) for name, by_target in (columns | more).items()}
    table = pd.DataFrame(flat, index).reset_index()
    table = pd.concat([table[table.pop("in_force")], _dismissals(job, segment, path)])
    table = table.sort_values("period", kind="stable")
    return table.assign(segment=segment.name, people_known=table.target.map(segment.totals_known).fillna(NOBODY))


def _dismissals(job: SteadyJob, segment: Segment, path: Path) -> pd.DataFrame:
    """The plan decides these, so they carry no risk. A department's goal is its share of the limit."""
    limits, names, horizon = job.organisation.limits, segment.parameters.names, len(job.dates)
    most = limits.by_grade[DISMISSALS]
    for joint in (each for each in limits.joint if each.kind == DISMISSALS):
        most = np.where(joint.counted > 0, np.minimum(most, joint.most[:, None]), most)
    goals = np.where(np.isinf(most), np.nan, most) * ratio(path.opening, job.organisation.opening, 1)
    planned = path.moves[DISMISSALS, :horizon].T.ravel()
    chances = dict.fromkeys(("miss_probability", "replanned_miss_probability", "independent_miss_probability"), 0.0)
    return pd.DataFrame(
        {
            "target": np.repeat([f"dismissals: {name}" for name in names], horizon),
            "period": np.tile(np.arange(1, horizon + 1), len(names)),
            "goal": goals[:horizon].T.ravel(),
            **dict.fromkeys(("expected", "low", "high"), planned),
            **dict.fromkeys(("stated", "binding"), False),
            **chances,
        }
    )
