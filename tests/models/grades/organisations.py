"""Seeded random organisations, from easy to impossible."""

import numpy as np

from models.grades import Parameters


def random_organisation(seed, people=None, most_grades=5, longest=15, most_periods=6, extras=True):
    random = np.random.default_rng(seed)
    people = people or int(np.exp(random.uniform(np.log(30), np.log(50_000))))
    count, last = int(random.integers(1, most_grades + 1)), int(random.integers(2, longest + 1))
    horizon = int(random.integers(1, most_periods + 1))
    times = np.arange(last + 1)
    shares = 0.45 ** np.arange(count)[:, None] * 0.8**times * (random.random((count, last + 1)) > 0.15)
    shares[0, 0] = 1
    stock = random.multinomial(people, shares.ravel() / shares.sum()).reshape(shares.shape)
    grades = []
    for index in range(count):
        retention = np.where(random.random(last) < 0.15, 1, random.uniform(0.75, 0.99, last))
        grade = {
            "name": f"G{index}",
            "stock": stock[index].tolist(),
            "retention": [1] * last if random.random() < 0.08 else retention.tolist(),
            "wage": (50 * 1.3**index * (1 + 0.015 * times)).tolist(),
            "productivity": (random.uniform(0.8, 1.4) * 1.2**index * (1 - 0.3 * 0.5**times - 0.01 * times)).tolist(),
        }
        if index and random.random() < 0.5:
            span = random.uniform(1, 1.3) * (stock[index - 1].sum() + 1) / (stock[index].sum() + 1)
            grade |= {"supervises": [f"G{index - 1}"], "span": [span] * (last + 1)}
        if extras:
            limits = [None, None, 0 if index else None, round(0.3 * stock[index].sum()) + 1]
            grade["outside_hires"] = limits[random.integers(4)]
            grade["min_time_in_grade"] = int(random.choice([0, 0, 1, 2]))
            grade["productivity_variation"] = float(random.choice([0, 0, 0.3]))
        grades.append(grade)

    def path(key, growth):
        today = sum(np.dot(grade["stock"], grade[key] if key else np.ones(last + 1)) for grade in grades)
        return (today * (1 + growth) ** np.arange(1, horizon + 1)).tolist()

    growth = float(random.choice([0, 0.02, 0.05, -0.02]))
    targets = {
        "headcount": path(None, growth),
        "budget": path("wage", growth + random.uniform(-0.01, 0.02)),
        "output": path("productivity", growth + random.uniform(-0.08, 0.01)),
        "dismissals": float(random.choice([0, 0, 0, 0.01 * people])),
    }
    if extras and random.random() < 0.3:
        targets["weights"] = {"budget": 3, "dismissals": 10}
    share = float(random.choice([0.2, 0.5, 1]))
    return Parameters.model_validate({"grades": grades, "targets": targets, "max_promotion_share": share})
