"""Erlang's formulas against a call-by-call simulation of a bank's day, and what three years of half-hours add to a run."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from assets.plans import hiring, together
from data.example.call_centre import write_call_centre
from data.inputs.reading import dates
from data.store.folder import Project
from models.queueing.week import Queue
from pipelines.direct import Direct
from tests.call_by_call import fewest_agents, simulate
from tests.support import change_settings, shared

HANDLE, ANSWER, LEVEL, HALF_HOUR = 180, 20, 0.8, 1800


def bank_day() -> np.ndarray:
    """Each half-hour's share of a day's calls."""
    rows = pd.read_csv(shared("data/bank_calls.csv"), parse_dates=["DateTime"])
    calls = rows.Calls.groupby(rows.DateTime.dt.floor("30min").dt.time).sum().to_numpy(float)
    return calls / calls.sum()


def accuracy(peak_agents: int, patience: float | None) -> None:
    queue = Queue(bank_day(), 0.5, HANDLE, ANSWER, LEVEL, patience)
    calls = 100.0
    while queue.agents_needed(calls).max() < peak_agents:
        calls *= 1.005
    agents, by_interval = queue.agents_needed(calls), calls * queue.shares
    stated = float(queue.service_curve(calls).at(np.ones(1)).service_level[0])
    days = int(2e6 / calls)
    simulated = simulate(by_interval, agents, HALF_HOUR, HANDLE, ANSWER, patience, days)[0]
    each_interval = sum(
        fewest_agents(own, HALF_HOUR, HANDLE, ANSWER, LEVEL, patience, start=start, simulated_calls=150_000)
        for own, start in zip(by_interval, agents, strict=True)
    )
    # The fewest that meet the target over the day as a whole: from a generous rota, take agents where they matter least.
    rota, loads = agents + 2, queue.loads(calls)
    while simulate(by_interval, rota, HALF_HOUR, HANDLE, ANSWER, patience, days // 4)[0] >= LEVEL:
        whole_day = rota.sum()
        for _ in range(max(round(0.002 * whole_day), 2)):
            loss = queue.performance(rota, loads).service_level - queue.performance(rota - 1, loads).service_level
            rota[np.argmin(np.where(rota - 1 > loads * (patience is None), loss * queue.shares, np.inf))] -= 1
    print(
        f"{peak_agents} agents, patience {patience}: stated {stated:.1%}, simulated {simulated:.1%}; staff over the fewest "
        f"{agents.sum() / each_interval - 1:+.1%} in every interval, {agents.sum() / whole_day - 1:+.1%} over the day"
    )


def seconds_for_demand(folder: Path) -> float:
    """Everything that depends on the time of day: reading the demand, the need, and the service to expect."""
    direct = Direct(folder)
    for name in together.MODEL.inputs:
        direct.build(name)
    dates._by_shape.cache_clear()
    start = time.perf_counter()
    fresh = Direct(folder)
    fresh.build("work.volumes")
    hiring.MODEL.prepare(direct.case(hiring.MODEL))
    together.work(together.prepare(direct.case(together.MODEL)))
    return time.perf_counter() - start


def added_time() -> None:
    """Round the clock, against the same calls by day with a stated capacity and no queue."""
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_call_centre(Project(folder))
        change_settings(folder, scenarios=None)
        times = pd.date_range("2023-01-01", "2025-12-31 23:30", freq="30min")
        offered = np.random.default_rng(0).poisson(75 * (1 + 0.8 * np.sin(2 * np.pi * times.hour / 24)))
        calls = pd.DataFrame({"interval": times, "offered": offered, "average_handle_time": 290})
        calls.to_csv(folder / "synthetic_calls.csv", index=False)
        with_queue = min(seconds_for_demand(folder) for _ in range(2))
        by_day = calls.groupby(times.date).offered.sum().rename_axis("interval").reset_index()
        by_day.assign(average_handle_time=290).to_csv(folder / "synthetic_calls.csv", index=False)
        change_settings(folder, plans={"hiring": {"service": None}})
        without = min(seconds_for_demand(folder) for _ in range(2))
    print(f"{len(calls):,} half-hours and a queue add {with_queue - without:.2f} s to {without:.2f} s")


if __name__ == "__main__":
    added_time()
    for size in (15, 300):
        for mean_patience in (None, 200):
            accuracy(size, mean_patience)
