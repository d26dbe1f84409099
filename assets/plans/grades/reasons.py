"""The steady plan's tables of what holds it back, and of dismissals against the chance of a miss."""

from collections.abc import Iterator
from dataclasses import asdict

import numpy as np
import pandas as pd

from assets.plans.grades.steady import SteadyJob
from data.settings import ALL
from models.estimation.people_known import NOBODY, fewest
from models.workforce import Result
from models.workforce.comparisons import dismissal_options
from models.workforce.department_gaps import gaps
from models.workforce.moves import DISMISSALS
from models.workforce.reasons import Reason


def reasons_table(job: SteadyJob, result: Result) -> pd.DataFrame:
    """The whole organisation's, and those of the departments that are shown."""
    known = job.segments[0].totals_known
    reasons = [(ALL, reason) for reason in result.reasons]
    if len(job.segments) > 1:
        reasons += [(gap.department, gap.reason) for gap in gaps(result)]
    return pd.DataFrame(row | {"segment": segment} for segment, reason in reasons for row in _rows(reason, known))


def _rows(reason: Reason, known: dict[str, int]) -> Iterator[dict[str, object]]:
    """One for each obstacle. `known` is the number of people behind each target's figures."""
    unreached: dict[str, object] = {
        "period": reason.period + 1,
        "goal": reason.goal,
        "asked": reason.asked,
        "planned": reason.planned,
        "people_off": (reason.planned - reason.asked) / reason.unit,
    }
    goal_known = known.get(reason.goal.removeprefix("margin: "), NOBODY)
    if not reason.obstacles:
        yield unreached | {"position": 1, "people_known": goal_known}
    for position, obstacle in enumerate(reason.obstacles, 1):
        behind = fewest([goal_known, known.get(obstacle.held_by, NOBODY)])
        yield unreached | asdict(obstacle) | {"position": position, "people_known": behind}


def conflicts_table(job: SteadyJob, result: Result) -> pd.DataFrame:
    known = job.segments[0].totals_known
    return pd.DataFrame(
        asdict(each) | {"people_known": known.get(each.target, NOBODY)} for each in result.easing.conflicts
    )


def dismissal_options_table(job: SteadyJob, result: Result) -> pd.DataFrame:
    organisation, rows = result.organisation, list[dict[str, object]]()
    is_ceiling = [bool(target.importance) and target.kind == "ceiling" for target in organisation.targets]
    for position, option in enumerate(dismissal_options(result), 1):
        dismissed = organisation.summed(option.result.plan.path.moves[DISMISSALS, : organisation.horizon].sum(axis=0))
        rows.append(
            {
                "position": position,
                "dismissal_confidence": option.confidence,
                "chosen": option.confidence == organisation.preferences.dismissal_confidence,
                "dismissals": round(dismissed.sum()),
                "severance": np.nan if job.severance is None else dismissed @ job.severance,
                "replanned_miss_probability": option.result.replanned.chances[is_ceiling].max(),
            }
        )
    return pd.DataFrame(rows)
