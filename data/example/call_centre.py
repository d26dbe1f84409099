"""Writing a synthetic call centre into a planning folder: monthly snapshots of its staff, and three years of half-hours."""

from importlib.resources import files

import numpy as np
import pandas as pd

from data.example.teams import Staff, Team
from data.store.folder import Project

FIRST_DAY, LAST_DAY = "2023-01-01", "2025-12-31"
TEAMS = [
    Team("Agent", salary=27_000, leaving=0.018, early_leaving=0.05, output=1250, on_leave=0.03),
    Team("Team leader", salary=36_000, leaving=0.01),
]
CALLS_A_WEEK = 24_000  # in the first year, on average
CALLS_AN_AGENT = 265  # in a week, at the size at which the centre has been kept
AGENTS_A_LEADER = 12
GROWTH = 0.04  # a year
BY_WEEKDAY = np.array([1.2, 1.05, 1, 0.95, 0.9, 0.4, 0])
OPENS, CLOSES = 8, 20
HANDLE_SECONDS = 290
MONTHS_BEFORE = 24  # for which the centre runs before its records begin


def write_call_centre(project: Project, seed: int = 0) -> None:
    """Write the settings and inputs, refusing to overwrite anything."""
    tables = {"synthetic_people.csv": monthly_snapshots(seed), "synthetic_calls.csv": half_hours(seed)}
    project.start(*tables)
    for name, frame in tables.items():
        frame.to_csv(project.folder / name, index=False)
    settings = files(__package__).joinpath("call_centre.yaml").read_text(encoding="utf-8")
    project.settings_file.write_text(settings, encoding="utf-8")


def weekly_calls(days: pd.DatetimeIndex) -> np.ndarray:
    """The mean at each date. Winter is the busiest."""
    years = (days - pd.Timestamp(FIRST_DAY)).days.to_numpy() / 365.25
    return CALLS_A_WEEK * (1 + GROWTH) ** years * (1 + 0.06 * np.cos(2 * np.pi * years))


def monthly_snapshots(seed: int) -> pd.DataFrame:
    staff, snapshots = Staff(TEAMS, seed), []
    month_ends = pd.date_range(pd.Timestamp(FIRST_DAY) - pd.DateOffset(months=MONTHS_BEFORE), LAST_DAY, freq="ME")
    for day, calls in zip(month_ends, weekly_calls(month_ends), strict=True):
        staff.let_people_leave()
        agents = calls / CALLS_AN_AGENT
        staff.fill_up("Agent", agents, day)
        staff.fill_up("Team leader", agents / AGENTS_A_LEADER, day)
        snapshots.append(staff.snapshot(day))
    return pd.concat(snapshots[MONTHS_BEFORE - 1 :])


def half_hours(seed: int) -> pd.DataFrame:
    """Calls peak late in the morning, and less so in the afternoon. Each month is a little busier or quieter by chance."""
    random = np.random.default_rng([seed, 1])
    times = pd.date_range(FIRST_DAY, f"{LAST_DAY} 23:30", freq="30min")
    times = times[(times.hour >= OPENS) & (times.hour < CLOSES) & (BY_WEEKDAY[times.dayofweek] > 0)]

    def busy(hours: np.ndarray) -> np.ndarray:
        return 0.3 + np.exp(-(((hours - 10.5) / 2) ** 2)) + 0.7 * np.exp(-(((hours - 15) / 2.5) ** 2))

    of_the_day = busy((times.hour + times.minute / 60).to_numpy()) / busy(np.arange(OPENS, CLOSES, 0.5)).sum()
    of_the_week = BY_WEEKDAY[times.dayofweek] / BY_WEEKDAY.sum()
    month = pd.factorize(times.to_period("M"))[0]
    luck = random.lognormal(0, 0.015, month.max() + 1)[month]
    calls = random.poisson(weekly_calls(times) * of_the_week * of_the_day * luck)
    seconds = random.gamma(np.maximum(calls, 1), HANDLE_SECONDS / np.maximum(calls, 1)).round().astype(int)
    return pd.DataFrame(
        {"interval": times.strftime("%Y-%m-%d %H:%M"), "offered": calls, "average_handle_time": seconds}
    )
