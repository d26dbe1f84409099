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
    """The tables that have any rows, with each period's number, counted from 1, replaced by its date."""
    return {
        name: rows.assign(date=[dates[period - 1] for period in rows.period]).drop(columns="period")
        for name, rows in tables.items()
        if len(rows)
    }


def with_range(table: pd.DataFrame, people: Ints) -> pd.DataFrame:
    """A plan table with the 5% and 95% quantiles of the simulated `people[run, period, grade]`."""
    table = table.round(6)
    low, high = np.quantile(people, [0.05, 0.95], axis=0, method="nearest").reshape(2, -1)
    # Rounding to whole people can put a tiny grade's simulated range beside its average.
    return table.assign(
        people_low=np.minimum(low, np.floor(table.people)), people_high=np.maximum(high, np.ceil(table.people))
    )


def limits_named(rules: list[str]) -> str:
    """Name each kind of limit once, with its grades, such as "promotions into Lead and Head"."""
    grades_by_flow: dict[str, list[str]] = {}
    for rule in rules[:MOST_RULES]:
        flow, _, grade = rule.partition(": ")
        grades = grades_by_flow.setdefault(flow, [])
        if grade not in ("", ALL):
            grades.append(grade)
    phrases = []
    for flow, grades in grades_by_flow.items():
        direction = "into" if flow.startswith(("outside", "promo")) else "from"
        phrases.append(f"{flow} {direction} {joined(grades)}" if grades else flow)
    if len(rules) > MOST_RULES:
        phrases.append("others")
    return ", and ".join(phrases)


def unreachable_sentence(conflicts: list[Conflict], shortfall: float, rules: list[str], frozen: bool) -> str:
    """Say which targets cannot be met, under which limits, and by how much they would have to ease."""
    names = list(dict.fromkeys(target_name(conflict.target) for conflict in conflicts))
    goals = f"The goals for {joined(names)}"
    causes = []
    if frozen:
        causes.append("the hiring freeze")
    if rules:
        causes.append(f"the limits on {limits_named(rules)}")
    limits = f", given {joined(causes)}" if causes else ""
    if shortfall < 1e-6:
        return f"{goals} can be met on average but leave no room for chance{limits}."
    together = " together" if len(names) > 1 else ""
    return f"{goals} cannot be met{together}{limits}. Every target would have to ease by {shortfall:.2%}."
