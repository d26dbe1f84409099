"""From the settings and the call log to the queue that a frontline serves."""

import math

import numpy as np
import pandas as pd

from assets.plans.case import Case
from assets.plans.demands import place_of_staffing
from data.errors import InputError
from data.inputs.reading.names import plain
from data.settings.service import Service, by_half_hour
from models.base import Floats
from models.estimation.people_known import NOBODY
from models.queueing.week import Queue, open_shares

HALF_HOUR, DAY = 30, 1440  # minutes
FEWEST_ABANDONED = 30  # from which patience is known to about a fifth
SHORTEST_HANDLING = 10  # seconds; a mean below it is in another unit
ROUND_THE_CLOCK = "even, round the clock"


def queue_of(case: Case, service: Service) -> Queue:
    log = _call_log(case)
    calls, minutes = _week(case, service, log)

    def setting(key: str, name: str) -> float:
        return case.assumed.note(name, getattr(service, key), service.source(key))

    return Queue(
        shares=open_shares(calls),
        interval_hours=minutes / 60,
        handle_seconds=_handling_time(case, service, log),
        answer_seconds=setting("answer_seconds", "seconds within which to answer"),
        level=setting("level", "calls to answer in that time, share"),
        patience_seconds=_patience(case, service, log),
        max_occupancy=setting("max_occupancy", "highest occupancy"),
    )


def _call_log(case: Case) -> pd.DataFrame:
    """The case's rows of `work.week`. A department may be spelt differently there than in the people records."""
    for name, tables in case.by_segment.items():
        if plain(name) == plain(case.segment) and len(tables["work.week"]):
            return tables["work.week"]
    return case.tables["work.week"]


def _week(case: Case, service: Service, log: pd.DataFrame) -> tuple[Floats, int]:
    """The calls in each interval of a week, in any unit, and the minutes in an interval."""
    name = "calls over the week"
    if service.week:
        case.assumed.note(name, service.week, "setting")
        return np.array(by_half_hour(service.week)), HALF_HOUR
    timed = log[log.minute.notna()]
    if timed.minute.nunique() < 2:
        case.assumed.note(name, ROUND_THE_CLOCK, "default")
        return np.ones(7 * DAY // HALF_HOUR), HALF_HOUR
    # Totals by the hour cannot be told apart by the half-hour, and those for 20 minutes go into intervals of 40.
    minute = timed.minute.to_numpy(int)
    step = int(np.gcd.reduce(minute - minute.min()))
    minutes = step * math.ceil(HALF_HOUR / step)
    interval = (timed.weekday.to_numpy(int) * DAY + minute) // minutes
    case.assumed.note(name, f"as recorded, in intervals of {minutes} minutes", "estimated", NOBODY)
    return np.bincount(interval, timed.volume / timed.days), minutes


def _handling_time(case: Case, service: Service, log: pd.DataFrame) -> float:
    name = "seconds to handle a call"
    if service.handle_seconds:
        return case.assumed.note(name, service.handle_seconds, "setting")
    where = f"cadre.yaml, {place_of_staffing(case)}.service.handle_seconds"
    if not log.handled.sum():
        raise InputError(f"{where}: is missing. Add it, or name the call log's column in demand.columns.handle_time.")
    mean = float(log.handle_seconds.sum() / log.handled.sum())
    if mean < SHORTEST_HANDLING:
        raise InputError(
            f"{where}: is missing, and demand.columns.handle_time averages {mean:.3g}, which can hardly be seconds. "
            "Give that column in seconds or like 0:03:12, or add the setting."
        )
    return case.assumed.note(name, mean, "estimated", NOBODY)


def _patience(case: Case, service: Service, log: pd.DataFrame) -> float | None:
    """All the time that anyone waited, over the calls abandoned: the likeliest mean, as an answer cuts a wait short."""
    name = "seconds that a caller will wait, on average"
    if service.patience_seconds:
        return case.assumed.note(name, service.patience_seconds, "setting")
    if log.abandoned.sum() >= FEWEST_ABANDONED:
        return case.assumed.note(name, float(log.wait_seconds.sum() / log.abandoned.sum()), "estimated", NOBODY)
    case.assumed.note(name, "nobody hangs up", "default")
    return None
