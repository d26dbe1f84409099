"""Synthetic firms whose true chances of leaving are known, for scoring the forecast of exits."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.base import Floats
from models.estimation.exits.records import WHOLE, Records

MIX, LEAVING = np.array([0.6, 0.3, 0.1]), np.array([0.14, 0.1, 0.08])  # by grade; a year, once settled
SEASON = np.array([1.3, 0.9, 1.1, 0.7])
RUN_IN = 20  # quarters


@dataclass(frozen=True)
class Kind:
    people: int
    years: int  # on record
    season: bool = False
    drift: bool = False  # a random walk of 12% a year, and shocks of 8% a quarter
    shocks: bool = False  # of 15% a quarter, which pass
    wave: bool = False  # a third of the staff reach retirement age around the last date


def synthetic_records(kind: Kind, ahead: int, random: np.random.Generator, phase: int = 0) -> tuple[Records, Floats]:
    """Quarterly records, and [quarter, grade] the exits that then follow among those in post on the last date."""
    count, quarters = kind.people, 4 * kind.years
    grade, service = random.choice(len(MIX), count, p=MIX), random.exponential(7, count)
    age = np.minimum(random.uniform(21, 36, count) + service, 58)
    if kind.wave:
        old = random.random(count) < 0.5
        age[old] = random.normal(60 - kind.years - RUN_IN / 4, 1.5, old.sum())
        service[old] += 10
    level, frames, later, original = 0.0, [], [], np.ones(count, bool)
    for quarter in range(-RUN_IN, quarters + ahead):
        level += kind.drift * random.normal(0, 0.06) * (quarter >= 0)
        factor = np.exp(level + kind.drift * random.normal(0, 0.08)) * (
            SEASON[(quarter + phase) % 4] if kind.season else 1
        )
        factor *= np.exp(random.normal(0, 0.15)) if kind.shocks else 1
        quitting = (
            LEAVING[grade] * (0.4 + 1.6 * np.exp(-service / 4))
            if kind.wave
            else LEAVING[grade] * (1 + np.exp(-service))
        )
        left = random.random(count) < -np.expm1(-factor * (quitting + 0.35 * (age >= 60) * kind.wave) / 4)
        if 0 <= quarter <= quarters:
            bands = {
                "service": np.where(service < 2, np.floor(4 * service) / 4 + 0.125, np.floor(service) + 0.5),
                "age": np.floor(age) + 0.5,
            }
            rows = pd.DataFrame(
                {
                    "interval": quarter,
                    "grade": grade,
                    "next_grade": np.where(left, np.nan, grade),
                    "people": 1,
                    "exits": left,
                }
                | bands
            )
            frames.append(rows if kind.wave else rows.assign(age=np.nan))
        if quarter >= quarters:
            later.append(np.bincount(grade, left & original, len(MIX)))
            original &= ~left
        service = np.where(left, random.uniform(0, 0.25, count), service + 0.25)
        age = np.where(left, random.uniform(21, 36, count), age + 0.25)
    rows = (
        pd.concat(frames)
        .groupby(["interval", "grade", "service", "age", "next_grade"], dropna=False, as_index=False)
        .sum()
        .assign(years=0.25, department=WHOLE)
    )
    rows = rows.assign(at_least=False)
    records = Records(2020 + np.arange(quarters + 1) / 4, rows, rows.iloc[:0], len(MIX), 0, 0.25)
    return records.until(quarters), np.array(later)
