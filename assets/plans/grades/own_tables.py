"""The steady plan's tables of pins and vacancies."""

import numpy as np
import pandas as pd

from assets.plans.grades.steady import SteadyJob
from models.workforce import Result
from models.workforce.improvements import improvements
from models.workforce.moves import MOVES
from models.workforce.shape import misplaced, off_need


def pins(job: SteadyJob) -> pd.DataFrame:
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


def better_figures(job: SteadyJob, own: Result, unpinned: Result) -> pd.DataFrame:
    organisation, rows = job.organisation, list[dict[str, object]]()
    for change in improvements(own, unpinned):
        (kind, period, grade), path = change.cell, change.result.plan.path
        rows.append(
            {
                "position": len(rows) + 1,
                "period": period + 1,
                "grade": organisation.parameters.names[grade],
                "move": MOVES[kind],
                "pinned": job.settled.pins[change.cell],
                "suggested": round(change.count * organisation.gross[kind, grade]),
                "miss_probability": change.result.highest_chance,
                "off_need": off_need(own.organisation, path),
                "misplaced": misplaced(own.organisation, path)[-1],
            }
        )
    return pd.DataFrame(rows)


def vacancies(job: SteadyJob, plan: pd.DataFrame) -> pd.DataFrame:
    settled, horizon = job.settled, len(job.dates)
    if not (settled.time_to_hire.any() or settled.vacancies.any()):
        return pd.DataFrame()
    opens = np.maximum(np.arange(horizon)[:, None] - settled.time_to_hire.astype(int), 0)
    columns = {
        "signed": settled.starters,
        "already_open": settled.vacancies,
        "to_open": settled.to_open(plan.hires.to_numpy().reshape(horizon, -1)),
        "open_by": np.array([job.today, *job.dates])[opens],
    }
    return plan[["period", "grade", "hires"]].assign(**{name: each[:horizon].ravel() for name, each in columns.items()})
