"""Seeded synthetic instances in the ranges of Li and others' Appendix E, whose generator is not fully specified."""

from itertools import combinations
from string import ascii_lowercase
from typing import Any

import numpy as np

from models.technology import Parameters

PATTERNS = ("up then down", "down then up", "decrease", "increase", "fluctuation")


def demand(pattern: str, periods: int, random: np.random.Generator) -> np.ndarray:
    rising = np.arange(1, periods + 1) / periods
    hump = 1 - np.abs(2 * rising - 1)
    shape = dict(zip(PATTERNS, (hump, -hump, -rising, rising, random.uniform(-0.6, 0.6, periods)), strict=True))[
        pattern
    ]
    return np.clip(1000 + 1000 * shape + random.uniform(-20, 20, periods), 0, 2000).round()


def workshop(
    skills: int, seed: int, pattern: str = "increase", periods: int = 10, scale: int = 1, **changes: Any
) -> Parameters:
    """One tool and one course for each skill. Better tools cost more, and so do their people. `scale` multiplies demand."""
    random, names = np.random.default_rng(seed), list(ascii_lowercase[:skills])

    def rising(low: float, high: float) -> dict[str, float]:
        return dict(zip(names, np.sort(random.uniform(low, high, skills)).round(), strict=True))

    capacity, purchase, discard, course = rising(200, 1000), rising(100, 600), rising(10, 20), rising(10, 500)
    hire, wage, leaving, plain_hire = (
        rising(500, 2000),
        rising(200, 300),
        rising(200, 500),
        round(random.uniform(500, 1500)),
    )
    owned = dict.fromkeys(names, 0)
    while sum(capacity[name] * count for name, count in owned.items()) < 1000 * scale:
        owned[random.choice(names)] += 1

    def worker(held: tuple[str, ...]) -> dict[str, Any]:
        return {
            "name": "".join(held) or "unskilled",
            "skills": held,
            "hire_cost": plain_hire + sum(hire[skill] for skill in held),
            "wage": sum(wage[skill] * (1 if skill == held[-1] else 0.3) for skill in held),
            "exit_cost": 250 + sum(leaving[skill] * (1 if skill == held[-1] else 0.1) for skill in held),
            "assignment_cost": 46.8 + 3.2 * len(held),
            "employed": owned[held[0]] if len(held) == 1 else 0,
        }

    tools = [
        {"name": f"tool {n}", "skills": [n], "capacity": capacity[n], "purchase_cost": purchase[n]}
        | {"upkeep": 10, "discard_cost": discard[n], "owned": owned[n]}
        for n in names
    ]
    instance = {
        "discount": 0.93,
        "demand": (scale * demand(pattern, periods, random)).tolist(),
        "technologies": tools,
        "courses": [{"skill": name, "periods": int(random.integers(3)), "cost": course[name]} for name in names],
        "workers": [worker(held) for count in range(skills + 1) for held in combinations(names, count)],
    }
    return Parameters.model_validate(instance | changes)
