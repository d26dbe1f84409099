"""The backtest of the forecast of exits. It is made again at earlier dates, by the same code and from what was known then.

An origin is a date from which a forecast is made, and a horizon is the number of periods that it looks ahead. Dates are given
by their positions in the records.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from models.arrays import ratio
from models.base import Floats, Ints
from models.estimation.exits.forecast import Forecast, prediction_interval
from models.estimation.exits.records import WHOLE, Records
from models.estimation.exposure import at_risk, periods_ago

MOST_ORIGINS = 36
SLACK = 0.2  # the share of the longer horizon by which a date may miss it and still stand for it

Columns = dict[str, Floats]  # some rows of the result, by the name of each column


def longer_horizon(period: float) -> int:
    """The longer of the two horizons in periods: a year, or three periods if they are years. `period` is in years."""
    return max(round(1 / period), 3)


def furthest_years(period: float) -> float:
    """How long after an origin the last interval that is scored can start."""
    return (1 + SLACK) * longer_horizon(period) * period


def backtest(
    records: Records, departures: pd.DataFrame, seed: int = 0, batch: tuple[int, int] = (0, 1)
) -> pd.DataFrame:
    """One row for each origin, horizon, department and grade, with `origin` and `date` as positions among the dates.

    `departures` count, by `department`, `origin`, `date` and `grade`, those in post at the origin who were gone at that date.
    `batch` is (i, n) to do every nth origin from the ith, so that several processes can share the work.
    """
    first, stride = batch
    departures_by_origin = dict(list(departures.groupby("origin")))
    blocks: list[Columns] = []
    for origin, all_end_dates in list(_origins(records.clock, records.period))[first::stride]:
        records_then = records.until(origin)
        end_dates = {
            horizon: end
            for horizon, end in all_end_dates.items()
            if set(records.exceptional).isdisjoint(range(origin, end))
        }
        if not (end_dates and records_then.past.exits.sum() and len(records_then.today)):
            continue
        end_times = records.clock[list(end_dates.values())]
        span_ends, span_counts = _spans_reaching(records.clock[origin], end_times, records.period)
        blocks += _compare(
            Forecast(records_then, span_ends, seed),
            _flat_chances(records, origin),
            departures_by_origin.get(origin, departures.iloc[:0]),
            origin,
            end_dates,
            span_counts,
        )
    if not blocks:
        return pd.DataFrame()
    return pd.DataFrame({name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]})


def _origins(clock: Floats, period: float) -> Iterator[tuple[int, dict[int, int]]]:
    """Each origin, with the date nearest to each horizon. Where dates are closer than a period, origins are a period apart."""
    ago = periods_ago(clock / period)
    horizon = longer_horizon(period)
    period_starts = np.flatnonzero(np.diff(ago, prepend=-1))
    # The first date is no origin, as it has no history behind it.
    past_periods = list(pairwise([*period_starts, len(ago)]))[1:]
    for origin, next_origin in past_periods[-MOST_ORIGINS:]:
        end_dates = {1: next_origin}
        nearest = int(np.abs(clock - (clock[origin] + horizon * period)).argmin())
        years_off = abs(clock[nearest] - clock[origin] - horizon * period)
        if nearest >= next_origin and years_off <= SLACK * horizon * period:
            end_dates[horizon] = nearest
        yield origin, end_dates


def _spans_reaching(start: float, targets: Floats, period: float) -> tuple[Floats, Ints]:
    """The ends of spans of about a period that reach each target time in turn, and how many spans it takes to reach each."""
    ends = [start]
    span_counts = []
    for target in targets:
        if target > ends[-1]:
            further_spans = max(round((target - ends[-1]) / period), 1)
            ends.extend(np.linspace(ends[-1], target, further_spans + 1)[1:])
        span_counts.append(len(ends) - 1)
    return np.array(ends[1:]), np.array(span_counts)


def _compare(
    forecast: Forecast,
    flat_chances: dict[str, Floats],
    departures: pd.DataFrame,
    origin: int,
    end_dates: dict[int, int],
    span_counts: Ints,
) -> Iterator[Columns]:
    """One origin's forecast beside the flat rates and what happened, for each department and horizon.

    Each block has a row for every grade that has people in post, and a last row for their total.
    """
    records = forecast.records
    leaver_department, leaver_grade, leaver_date, exits = (
        departures[["department", "grade", "date", "exits"]].to_numpy(int).T
    )
    for department in (WHOLE, *range(records.departments)):
        people = records.people[department]
        if not people.any():
            continue
        is_reported = np.append(people > 0, True)
        draws = forecast.futures(department)
        independent_draws = forecast.futures(independent=True) if department == WHOLE else None

        for (horizon, end_date), spans in zip(end_dates.items(), span_counts, strict=True):
            length = (forecast.spans[spans - 1, 1] - forecast.spans[0, 0]) / records.period
            has_left = (leaver_department == department) & (leaver_date <= end_date)
            by_grade = {name: people * (1 - (1 - chance) ** length) for name, chance in flat_chances.items()}
            by_grade["predicted"] = forecast.exits[department][:spans].sum(axis=0)
            by_grade["actual"] = np.bincount(leaver_grade[has_left], exits[has_left], records.grades)

            block = {name: np.append(values, values.sum()) for name, values in by_grade.items()}
            block["low"], block["high"] = _interval_over(forecast, draws, spans)
            block["independent_low"], block["independent_high"] = _interval_over(forecast, independent_draws, spans)
            keys = {"department": department, "origin": origin, "date": end_date, "periods": horizon}
            for name, value in keys.items():
                block[name] = np.full(records.grades + 1, value)
            block["grade"] = np.array([*range(records.grades), WHOLE])
            yield {name: values[is_reported] for name, values in block.items()}


def _interval_over(forecast: Forecast, draws: Ints | None, spans: int) -> Floats:
    """The 90% interval of the exits in the first `spans` together, or NaN where nothing was drawn."""
    if draws is None:
        return np.full((2, forecast.records.grades + 1), np.nan)
    return prediction_interval(draws[:spans].sum(axis=0), forecast.seed)


def _flat_chances(records: Records, origin: int) -> dict[str, Floats]:
    """The chance of leaving in a period under two naive rules, each as [grade], from all records before the origin.

    The first has one rate for everyone, and the second has one for each grade.
    """
    past = records.past[records.past.interval < origin]
    exits = np.bincount(past.grade, past.exits, records.grades)
    exposure = np.bincount(past.grade, at_risk(past.assign(length=past.years / records.period)), records.grades)
    overall = exits.sum() / exposure.sum()
    return {
        "naive": np.full(len(exits), min(overall, 1)),
        "naive_by_grade": np.minimum(ratio(exits, exposure, overall), 1),
    }
