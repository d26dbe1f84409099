"""From the settings and the call log to the queue that a frontline serves."""

import math

import numpy as np
import pandas as pd

from assets.plans.case import Case
from assets.plans.demands import staffing_settings_path
from data.errors import InputError
from data.inputs.reading.names import comparison_key
from data.settings.service import Service, by_half_hour
from models.base import Floats
from models.estimation.people_known import NOBODY
from models.queueing.week import Queue, open_shares

HALF_HOUR = 30  # minutes
DAY = 1440  # minutes
FEWEST_ABANDONED = 30  # calls; with this many, the estimate of patience is good to about a fifth
SHORTEST_HANDLING = 10  # seconds; a mean below this must be in another unit
ROUND_THE_CLOCK = "even, round the clock"


def queue_of(case: Case, service: Service) -> Queue:
    """The queue that `service` describes. What it leaves out is estimated from the call log, or takes its default."""
    call_log = _call_log(case)
    calls, interval_minutes = _weekly_pattern(case, service, call_log)

    def noted_setting(key: str, name: str) -> float:
        return case.assumed.note(name, getattr(service, key), service.source(key))

    return Queue(
        shares=open_shares(calls),
        interval_hours=interval_minutes / 60,
        handle_seconds=_handling_time(case, service, call_log),
        answer_seconds=noted_setting("answer_seconds", "seconds within which to answer"),
        level=noted_setting("level", "calls to answer in that time, share"),
        patience_seconds=_patience(case, service, call_log),
        max_occupancy=noted_setting("max_occupancy", "highest occupancy"),
    )


def _call_log(case: Case) -> pd.DataFrame:
    """The case's rows of `work.week`. A department may be spelt differently there than in the people records."""
    for segment, tables in case.by_segment.items():
        if comparison_key(segment) == comparison_key(case.segment) and len(tables["work.week"]):
            return tables["work.week"]
    return case.tables["work.week"]


def _weekly_pattern(case: Case, service: Service, call_log: pd.DataFrame) -> tuple[Floats, int]:
    """The relative number of calls in each interval of a week, and the minutes in an interval."""
    name = "calls over the week"
    if service.week:
        case.assumed.note(name, service.week, "setting")
        return np.array(by_half_hour(service.week)), HALF_HOUR
    timed = call_log[call_log.minute.notna()]
    if timed.minute.nunique() < 2:
        case.assumed.note(name, ROUND_THE_CLOCK, "default")
        return np.ones(7 * DAY // HALF_HOUR), HALF_HOUR

    # The log's totals cannot be split, so an interval is the fewest of its steps that make at least half an hour.
    # Totals by the hour give intervals of 60 minutes, and totals for 20 minutes give intervals of 40.
    minute_of_day = timed.minute.to_numpy(int)
    log_step = int(np.gcd.reduce(minute_of_day - minute_of_day.min()))
    interval_minutes = log_step * math.ceil(HALF_HOUR / log_step)
    minute_of_week = timed.weekday.to_numpy(int) * DAY + minute_of_day
    case.assumed.note(name, f"as recorded, in intervals of {interval_minutes} minutes", "estimated", NOBODY)
    calls = np.bincount(minute_of_week // interval_minutes, weights=timed.volume / timed.days)
    return calls, interval_minutes


def _handling_time(case: Case, service: Service, call_log: pd.DataFrame) -> float:
    """The mean seconds that it takes to handle a call, from the settings or else from the call log."""
    name = "seconds to handle a call"
    if service.handle_seconds:
        return case.assumed.note(name, service.handle_seconds, "setting")
    where = f"cadre.yaml, {staffing_settings_path(case)}.service.handle_seconds"
    if not call_log.handled.sum():
        raise InputError(f"{where}: is missing. Add it, or name the call log's column in demand.columns.handle_time.")
    mean = float(call_log.handle_seconds.sum() / call_log.handled.sum())
    if mean < SHORTEST_HANDLING:
        raise InputError(
            f"{where}: is missing, and demand.columns.handle_time averages {mean:.3g}, which can hardly be seconds. "
            "Give that column in seconds or like 0:03:12, or add the setting."
        )
    return case.assumed.note(name, mean, "estimated", NOBODY)


def _patience(case: Case, service: Service, call_log: pd.DataFrame) -> float | None:
    """The mean seconds that a caller will wait before hanging up, or None if nobody is taken to hang up.

    The estimate is all callers' waiting time divided by the calls abandoned. That is the maximum-likelihood mean of an
    exponential patience, given that an answer cuts a wait short.
    """
    name = "seconds that a caller will wait, on average"
    if service.patience_seconds:
        return case.assumed.note(name, service.patience_seconds, "setting")
    abandoned = call_log.abandoned.sum()
    if abandoned >= FEWEST_ABANDONED:
        return case.assumed.note(name, float(call_log.wait_seconds.sum() / abandoned), "estimated", NOBODY)
    case.assumed.note(name, "nobody hangs up", "default")
    return None
