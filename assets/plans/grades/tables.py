"""What the tables of both objectives share."""

from datetime import date

import numpy as np
import pandas as pd

from data.settings import ALL
from data.store.warehouse import Tables
from data.words import joined, target_name
from models.base import Ints
from models.grades.result import Conflict

GUARANTEED = 0.1  # the chance for which the paper's guarantee is quoted
MOST_RULES = 5  # named in a sentence


def dated(tables: Tables, dates: list[date]) -> Tables:
    return {
        name: rows.assign(date=[dates[period - 1] for period in rows.period]).drop(columns="period")
        for name, rows in tables.items()
        if len(rows)
    }


def with_range(table: pd.DataFrame, people: Ints) -> pd.DataFrame:
    table, (low, high) = table.round(6), np.quantile(people, [0.05, 0.95], axis=0, method="nearest").reshape(2, -1)
    # Rounding to whole people can put a tiny grade's simulated range beside its average.
    return table.assign(
        people_low=np.minimum(low, np.floor(table.people)), people_high=np.maximum(high, np.ceil(table.people))
    )


def limits_named(rules: list[str]) -> str:
    """Each kind of limit once, with its grades."""
    by_flow: dict[str, list[str]] = {}
    for flow, _, grade in (rule.partition(": ") for rule in rules[:MOST_RULES]):
        by_flow.setdefault(flow, []).extend([grade] if grade not in ("", ALL) else [])
    named = [
        f"{flow} {'into' if flow.startswith(('outside', 'promo')) else 'from'} {joined(grades)}" if grades else flow
        for flow, grades in by_flow.items()
    ]
    return ", and ".join([*named, *(["others"] if len(rules) > MOST_RULES else [])])


def unreachable(conflicts: list[Conflict], shortfall: float, rules: list[str], frozen: bool) -> str:
    names = list(dict.fromkeys(target_name(conflict.target) for conflict in conflicts))
    given = [*(["the hiring freeze"] if frozen else []), *([f"the limits on {limits_named(rules)}"] if rules else [])]
    goals, limits = f"The goals for {joined(names)}", f", given {joined(given)}" if given else ""
    if shortfall < 1e-6:
        return f"{goals} can be met on average but leave no room for chance{limits}."
    together = " together" if len(names) > 1 else ""
    return f"{goals} cannot be met{together}{limits}. Every target would have to ease by {shortfall:.2%}."
