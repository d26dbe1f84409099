"""Writing a synthetic call centre into a planning folder: monthly snapshots of its staff, and three years of half-hours."""

from importlib.resources import files

import numpy as np
import pandas as pd

from data.example.teams import Staff, Team
from data.store.folder import Project

FIRST_DAY = "2023-01-01"
LAST_DAY = "2025-12-31"
TEAMS = [
    Team("Agent", salary=27_000, leaving=0.018, early_leaving=0.05, output=1250, on_leave=0.03),
    Team("Team leader", salary=36_000, leaving=0.01),
]
CALLS_A_WEEK = 24_000  # in the first year, on average
CALLS_AN_AGENT = 265  # in a week, at the size at which the centre has been kept
AGENTS_A_LEADER = 12
GROWTH = 0.04  # a year
BY_WEEKDAY = np.array([1.2, 1.05, 1, 0.95, 0.9, 0.4, 0])  # how busy each day is, from Monday
OPENING_HOUR = 8
CLOSING_HOUR = 20
HANDLE_SECONDS = 290
RUN_IN_MONTHS = 24  # the centre runs for so long before its records begin


def write_call_centre(project: Project, seed: int = 0) -> None:
    """Write the settings and inputs, refusing to overwrite anything."""
    tables = {"synthetic_people.csv": monthly_snapshots(seed), "synthetic_calls.csv": calls_by_half_hour(seed)}
    project.start(*tables)
    for name, frame in tables.items():
        frame.to_csv(project.folder / name, index=False)
    settings = files(__package__).joinpath("call_centre.yaml").read_text(encoding="utf-8")
    project.settings_file.write_text(settings, encoding="utf-8")


def weekly_calls(days: pd.DatetimeIndex) -> np.ndarray:
    """The mean calls in a week, at each date. They grow steadily, and winter is the busiest season."""
    years = (days - pd.Timestamp(FIRST_DAY)).days.to_numpy() / 365.25
    return CALLS_A_WEEK * (1 + GROWTH) ** years * (1 + 0.06 * np.cos(2 * np.pi * years))


def monthly_snapshots(seed: int) -> pd.DataFrame:
    """The staff at the end of each month, from the eve of `FIRST_DAY`. Each month the centre hires up to what its calls need."""
    staff = Staff(TEAMS, seed)
    snapshots = []
    month_ends = pd.date_range(pd.Timestamp(FIRST_DAY) - pd.DateOffset(months=RUN_IN_MONTHS), LAST_DAY, freq="ME")
    for day, calls in zip(month_ends, weekly_calls(month_ends), strict=True):
        staff.let_people_leave()
        agents = calls / CALLS_AN_AGENT
        staff.fill_up("Agent", agents, day)
        staff.fill_up("Team leader", agents / AGENTS_A_LEADER, day)
        snapshots.append(staff.snapshot(day))
    return pd.concat(snapshots[RUN_IN_MONTHS - 1 :])


def calls_by_half_hour(seed: int) -> pd.DataFrame:
    """The calls offered in each open half-hour, with their mean length. Each month is a little busier or quieter by chance."""
    random = np.random.default_rng([seed, 1])
    times = pd.date_range(FIRST_DAY, f"{LAST_DAY} 23:30", freq="30min")
    is_open = (times.hour >= OPENING_HOUR) & (times.hour < CLOSING_HOUR) & (BY_WEEKDAY[times.dayofweek] > 0)
    times = times[is_open]

    hours = (times.hour + times.minute / 60).to_numpy()
    share_of_day = _daily_profile(hours) / _daily_profile(np.arange(OPENING_HOUR, CLOSING_HOUR, 0.5)).sum()
    share_of_week = BY_WEEKDAY[times.dayofweek] / BY_WEEKDAY.sum()
    month = pd.factorize(times.to_period("M"))[0]
    monthly_noise = random.lognormal(0, 0.015, month.max() + 1)[month]
    calls = random.poisson(weekly_calls(times) * share_of_week * share_of_day * monthly_noise)

    # Each call's length is exponential, so the mean of a half-hour's calls has a gamma distribution.
    calls_averaged = np.maximum(calls, 1)
    handle_seconds = random.gamma(calls_averaged, HANDLE_SECONDS / calls_averaged).round().astype(int)
    return pd.DataFrame(
        {"interval": times.strftime("%Y-%m-%d %H:%M"), "offered": calls, "average_handle_time": handle_seconds}
    )


def _daily_profile(hours: np.ndarray) -> np.ndarray:
    """How busy each time of day is, relative to the others. Calls peak at 10:30, and less sharply at 15:00."""
    morning_peak = np.exp(-(((hours - 10.5) / 2) ** 2))
    afternoon_peak = 0.7 * np.exp(-(((hours - 15) / 2.5) ** 2))
    return 0.3 + morning_peak + afternoon_peak
