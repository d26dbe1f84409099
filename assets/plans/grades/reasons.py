"""The steady plan's tables of what holds it back, and of dismissals against the chance of a miss."""

from collections.abc import Iterator
from dataclasses import asdict

import numpy as np
import pandas as pd

from assets.plans.grades.steady import SteadyJob
from data.settings import ALL
from models.estimation.people_known import NOBODY, fewest_people_known
from models.workforce import Result
from models.workforce.comparisons import dismissal_options
from models.workforce.department_gaps import gaps
from models.workforce.moves import DISMISSALS
from models.workforce.reasons import Reason


def reasons_table(job: SteadyJob, result: Result) -> pd.DataFrame:
    """The rows of `plans.reasons`, for the whole organisation and for the departments that are shown."""
    people_known = job.segments[0].people_known_by_target
    reasons = [(ALL, reason) for reason in result.reasons]
    if len(job.segments) > 1:
        reasons += [(gap.department, gap.reason) for gap in gaps(result)]
    rows = []
    for segment, reason in reasons:
        rows += [row | {"segment": segment} for row in _rows(reason, people_known)]
    return pd.DataFrame(rows)


def _rows(reason: Reason, people_known: dict[str, int]) -> Iterator[dict[str, object]]:
    """A row for each of a reason's obstacles. `people_known` is the number of people behind each target's figures."""
    about_the_goal: dict[str, object] = {
        "period": reason.period + 1,
        "goal": reason.goal,
        "asked": reason.asked,
        "planned": reason.planned,
        "people_off": (reason.planned - reason.asked) / reason.unit,
    }
    behind_the_goal = people_known.get(reason.goal.removeprefix("margin: "), NOBODY)
    if not reason.obstacles:
        yield about_the_goal | {"position": 1, "people_known": behind_the_goal}
    for position, obstacle in enumerate(reason.obstacles, 1):
        behind_the_row = fewest_people_known([behind_the_goal, people_known.get(obstacle.held_by, NOBODY)])
        yield about_the_goal | asdict(obstacle) | {"position": position, "people_known": behind_the_row}


def conflicts_table(job: SteadyJob, result: Result) -> pd.DataFrame:
    """The rows of `plans.conflicts`."""
    people_known = job.segments[0].people_known_by_target
    return pd.DataFrame(
        asdict(conflict) | {"people_known": people_known.get(conflict.target, NOBODY)}
        for conflict in result.easing.conflicts
    )


def dismissal_options_table(job: SteadyJob, result: Result) -> pd.DataFrame:
    """The rows of `plans.dismissal_options`."""
    organisation = result.organisation
    rows = []
    is_ceiling = [bool(target.importance) and target.kind == "ceiling" for target in organisation.targets]
    for position, option in enumerate(dismissal_options(result), 1):
        by_period = option.result.plan.path.moves[DISMISSALS, : organisation.horizon]
        dismissed = organisation.sum_over_parts(by_period.sum(axis=0))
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
