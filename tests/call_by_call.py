"""A call centre simulated one call at a time. It shares no code with Erlang's formulas."""

import heapq

import numpy as np


def simulate(calls, agents, interval_seconds, handle, answer, patience=None, days=1, seed=0):
    """Each day has `calls[interval]` on average and `agents[interval]` on duty, and starts with an empty queue.

    Calls are answered in order. One starts only while fewer are in progress than there are agents on duty, so an agent
    finishes a call before going home, and the last interval's agents clear the queue. Returns the shares of calls answered in
    time and abandoned, and of the agents' time spent on calls.
    """
    random = np.random.default_rng(seed)
    agents, last = [int(count) for count in agents], len(agents) - 1
    offered = in_time = abandoned = worked = 0
    for _ in range(days):
        counts = random.poisson(calls)
        arrivals = np.sort((np.repeat(np.arange(len(calls)), counts) + random.random(counts.sum())) * interval_seconds)
        lengths = random.exponential(handle, len(arrivals))
        gives_up = arrivals + (random.exponential(patience, len(arrivals)) if patience else np.inf)
        finishing, clock = [], 0.0
        for arrival, length, limit in zip(arrivals.tolist(), lengths.tolist(), gives_up.tolist(), strict=True):
            clock = max(clock, arrival)
            while clock <= limit:
                while finishing and finishing[0] <= clock:
                    heapq.heappop(finishing)
                interval = min(int(clock // interval_seconds), last)
                if len(finishing) < max(agents[interval], interval == last):
                    break
                change_of_shift = (interval + 1) * interval_seconds if interval < last else np.inf
                clock = min(finishing[0] if finishing else np.inf, change_of_shift)
            if clock > limit:
                abandoned += 1
                continue
            heapq.heappush(finishing, clock + length)
            in_time += clock - arrival <= answer
            worked += length
        offered += len(arrivals)
    return in_time / offered, abandoned / offered, worked / (days * sum(agents) * interval_seconds)


def fewest_agents(calls, interval_seconds, handle, answer, level, patience=None, *, start, simulated_calls=40_000):
    """The fewest who meet the level where one interval goes on for a long time, searching from `start`."""
    intervals = int(np.ceil(simulated_calls / calls))

    def meets(agents):
        steady = np.full(intervals, calls)
        return simulate(steady, np.full(intervals, agents), interval_seconds, handle, answer, patience)[0] >= level

    agents = max(int(start), 1)
    while not meets(agents):
        agents += 1
    while agents > 1 and meets(agents - 1):
        agents -= 1
    return agents
