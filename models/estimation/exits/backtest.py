"""Did the forecast hold? It is made again at earlier dates, by the same code and from what was known then."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from models.arrays import ratio
from models.base import Floats, Ints
from models.estimation.exits.forecast import Forecast, interval
from models.estimation.exits.records import WHOLE, Records
from models.estimation.exposure import at_risk, periods_ago

MOST_ORIGINS = 36
SLACK = 0.2  # of the longer horizon, by which a date may miss it and still stand for it


def longer_horizon(period: float) -> int:
    """Periods: a year, or three if they are years."""
    return max(round(1 / period), 3)


def furthest_years(period: float) -> float:
    """How long after an origin the last gap that is scored can start."""
    return (1 + SLACK) * longer_horizon(period) * period


def backtest(
    records: Records, departures: pd.DataFrame, seed: int = 0, share: tuple[int, int] = (0, 1)
) -> pd.DataFrame:
    """One row for each origin, horizon, department and grade, with `origin` and `date` as positions among the dates.

    `departures` count, by `department`, `origin`, `date` and `grade`, those in post at the origin who were gone at that date.
    `share` is (i, n) to do every nth origin from the ith.
    """
    rows, by_origin = list[dict[str, Floats]](), dict(list(departures.groupby("origin")))
    for origin, dates in list(_steps(records.clock, records.period))[share[0] :: share[1]]:
        known = records.until(origin)
        dates = {ahead: end for ahead, end in dates.items() if not set(range(origin, end)) & set(records.exceptional)}
        if dates and known.past.exits.sum() and len(known.today):
            ends, spans = _ends(records.clock[origin], records.clock[list(dates.values())], records.period)
            gone = by_origin.get(origin, departures.iloc[:0])
            rows += _compare(Forecast(known, ends, seed), _flat_rates(records, origin), dates, spans, gone, origin)
    if not rows:
        return pd.DataFrame()
    return pd.DataFrame({name: np.concatenate([each[name] for each in rows]) for name in rows[0]})


def _steps(clock: Floats, period: float) -> Iterator[tuple[int, dict[int, int]]]:
    """Each origin, with the date nearest to each horizon. Where dates are closer than a period, origins are a period apart."""
    ago, far = periods_ago(clock / period), longer_horizon(period)
    starts = np.flatnonzero(np.diff(ago, prepend=-1))
    for origin, following in list(pairwise([*starts, len(ago)]))[1:][-MOST_ORIGINS:]:
        nearest = int(np.abs(clock - (clock[origin] + far * period)).argmin())
        reached = nearest >= following and abs(clock[nearest] - clock[origin] - far * period) <= SLACK * far * period
        yield origin, {1: following} | ({far: nearest} if reached else {})


def _ends(origin: float, targets: Floats, period: float) -> tuple[Floats, Ints]:
    """Spans of about a period that reach each target in turn, and how many it takes to reach each."""
    ends, reached = [origin], []
    for target in targets:
        if target > ends[-1]:
            ends += [*np.linspace(ends[-1], target, max(round((target - ends[-1]) / period), 1) + 1)[1:]]
        reached.append(len(ends) - 1)
    return np.array(ends[1:]), np.array(reached)


def _compare(
    forecast: Forecast, flat: dict[str, Floats], dates: dict[int, int], spans: Ints, gone: pd.DataFrame, origin: int
) -> Iterator[dict[str, Floats]]:
    grades = forecast.records.grades
    department, grade, date, exits = gone[["department", "grade", "date", "exits"]].to_numpy(int).T
    for part in (WHOLE, *range(forecast.records.departments)):
        if not (people := forecast.records.people[part]).any():
            continue
        expected = forecast.exits[part]
        futures = {"": forecast.futures(part)} | (
            {"independent_": forecast.futures(independent=True)} if part == WHOLE else {}
        )
        for (periods, end), count in zip(dates.items(), spans, strict=True):
            length = (forecast.spans[count - 1, 1] - forecast.spans[0, 0]) / forecast.records.period
            own = (department == part) & (date <= end)
            figures = {name: people * (1 - (1 - chance) ** length) for name, chance in flat.items()}
            figures |= {
                "predicted": expected[:count].sum(axis=0),
                "actual": np.bincount(grade[own], exits[own], grades),
            }
            row = {name: np.append(values, values.sum()) for name, values in figures.items()}
            for prefix in ("", "independent_"):
                ends = (
                    interval(futures[prefix][:count].sum(axis=0), forecast.seed)
                    if prefix in futures
                    else np.full((2, grades + 1), np.nan)
                )
                row |= {f"{prefix}low": ends[0], f"{prefix}high": ends[1]}
            keys = {"department": part, "origin": origin, "date": end, "periods": periods}
            row |= {name: np.full(grades + 1, value) for name, value in keys.items()} | {
                "grade": np.array([*range(grades), WHOLE])
            }
            yield {name: values[np.append(people > 0, True)] for name, values in row.items()}


def _flat_rates(records: Records, origin: int) -> dict[str, Floats]:
    """[grade] the chance of leaving in a period at one rate for everyone, and at one for each grade, over all earlier records."""
    past = records.past[records.past.interval < origin]
    exits, exposed = (
        np.bincount(past.grade, each, records.grades)
        for each in (past.exits, at_risk(past.assign(length=past.years / records.period)))
    )
    overall = exits.sum() / exposed.sum()
    return {
        "naive": np.full(len(exits), min(overall, 1)),
        "naive_by_grade": np.minimum(ratio(exits, exposed, overall), 1),
    }
