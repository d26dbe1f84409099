"""The steady plan's tables of pins and vacancies."""

import numpy as np
import pandas as pd

from assets.plans.grades.steady import SteadyJob
from models.workforce import Result
from models.workforce.improvements import improvements
from models.workforce.moves import MOVES
from models.workforce.shape import off_need, share_misplaced


def pins(job: SteadyJob) -> pd.DataFrame:
    """The rows of `plans.pins`."""
    names = job.organisation.parameters.names
    return pd.DataFrame(
        {
            "period": pin.period + 1,
            "grade": names[pin.grade],
            "move": MOVES[pin.kind],
            "count": pin.count,
            "place": pin.place,
            "asked": pin.count if pin.asked is None else pin.asked,
            "note": pin.note,
        }
        for pin in job.pins
    )


def improvements_table(job: SteadyJob, pinned: Result, unpinned: Result) -> pd.DataFrame:
    """The rows of `plans.improvements`: the changes to the pins that would help most."""
    organisation = job.organisation
    rows = []
    for position, change in enumerate(improvements(pinned, unpinned), 1):
        kind, period, grade = change.cell
        path = change.result.plan.path
        rows.append(
            {
                "position": position,
                "period": period + 1,
                "grade": organisation.parameters.names[grade],
                "move": MOVES[kind],
                "pinned": job.settled.pins[change.cell],
                "suggested": round(change.count * organisation.gross_per_net[kind, grade]),
                "miss_probability": change.result.highest_chance,
                "off_need": off_need(pinned.organisation, path),
                "misplaced": share_misplaced(pinned.organisation, path)[-1],
            }
        )
    return pd.DataFrame(rows)


def vacancies(job: SteadyJob, plan: pd.DataFrame) -> pd.DataFrame:
    """The rows of `plans.vacancies`: how many to open for the plan's hires, and by when."""
    settled = job.settled
    horizon = len(job.dates)
    if not (settled.time_to_hire.any() or settled.vacancies.any()):
        return pd.DataFrame()
    period_to_open = np.maximum(np.arange(horizon)[:, None] - settled.time_to_hire.astype(int), 0)
    columns = {
        "signed": settled.starters,
        "already_open": settled.vacancies,
        "to_open": settled.to_open(plan.hires.to_numpy().reshape(horizon, -1)),
        "open_by": np.array([job.today, *job.dates])[period_to_open],
    }
    flat = {name: values[:horizon].ravel() for name, values in columns.items()}
    return plan[["period", "grade", "hires"]].assign(**flat)
