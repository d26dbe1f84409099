"""Clean synthetic exports of each shape, and the same with nothing left in their headers or their order."""

import string
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd

GRADES = ["Junior", "Senior", "Lead"]
FIRST, LAST = date(2019, 12, 31), date(2024, 12, 31)
DATES = [date(year, 12, 31) for year in range(2019, 2025)]


def careers(random, people):
    """Each person's hire, exit, birth, and the first day and pay of each of their grades. Leavers are replaced."""
    found, starts = [], [FIRST - timedelta(int(days)) for days in random.integers(0, 3000, people)]
    for hired in starts:  # which grows
        left = max(hired, FIRST) + timedelta(int(30 + random.exponential(2200)))
        if left < LAST:
            starts.append(left + timedelta(int(random.integers(1, 30))))
        grade, day, jobs = int(random.random() < 0.2), hired, []
        while day < min(left, LAST) and grade < len(GRADES):
            jobs.append((day, GRADES[grade], round(30_000 * 1.4**grade * random.uniform(0.9, 1.1))))
            grade, day = grade + 1, day + timedelta(int(200 + random.exponential(4000)))
        born = hired - timedelta(int(random.integers(20 * 365, 45 * 365)))
        found += [{"hired": hired, "left": left if left < LAST else None, "born": born, "jobs": jobs}] if jobs else []
    pattern, step = random.choice(["E{:04}", "{}", "10{:04}", "{:x}"]), random.choice([1, 1, 7919])
    return [person | {"person": pattern.format(101 + number * step % 99_991)} for number, person in enumerate(found)]


def true_counts(people):
    """People on each date, and the exits of those who were there on the date before."""
    there = [{each["person"] for each in people if each["hired"] <= day <= (each["left"] or day)} for day in DATES]
    return [len(each) for each in there], [len(before - now) for before, now in pairwise(there)]


def _snapshots(people, keeps_leavers):
    for day in DATES:
        for each in people:
            has_left = bool(each["left"] and each["left"] < day)
            if each["hired"] <= day and (keeps_leavers or not has_left):
                _, grade, pay = [job for job in each["jobs"] if job[0] <= day][-1]
                row = {"person": each["person"], "date": day, "hired": each["hired"], "grade": grade, "pay": pay}
                yield row | ({"left": each["left"] if has_left else None} if keeps_leavers else {})


def _spells(people):
    for each in people:
        ends = [job[0] - timedelta(1) for job in each["jobs"][1:]]
        for (day, grade, pay), end in zip(each["jobs"], [*ends, each["left"]], strict=True):
            yield {"person": each["person"], "from": day, "to": end, "grade": grade, "pay": pay}


def _events(people, codes):
    for each in people:
        for position, (day, grade, pay) in enumerate(each["jobs"]):
            row = {"person": each["person"], "date": day, "code": codes[min(position, 1)], "grade": grade, "pay": pay}
            yield row
        if each["left"]:
            yield row | {"date": each["left"] + timedelta(1), "code": codes[2]}


def _roster(people, *extra):
    for each in people:
        row = {name: each[name] for name in ("person", "hired", "left", *extra)}
        yield row | {"grade": each["jobs"][-1][1], "pay": each["jobs"][-1][2]}


FORMS = {
    "snapshots": lambda people: _snapshots(people, keeps_leavers=False),
    "snapshots with no hire dates": lambda people: (
        row | {"hired": None} for row in _snapshots(people, keeps_leavers=False)
    ),
    "snapshots that keep their leavers": lambda people: _snapshots(people, keeps_leavers=True),
    "roster": _roster,
    "roster with births": lambda people: _roster(people, "born"),
    "spells": _spells,
    "history in words": lambda people: _events(people, ["Hire", "Promotion", "Termination"]),
    "history in codes": lambda people: _events(people, ["01", "02", "10"]),
    "history with dates": lambda people: (
        {
            "person": each["person"],
            "date": day,
            "hired": each["hired"],
            "left": each["left"],
            "grade": grade,
            "pay": pay,
        }
        for each in people
        for day, grade, pay in each["jobs"]
    ),
}


def _word(random, length=6):
    return "".join(random.choice(list(string.ascii_lowercase), length))


def _noise(random, rows):
    """A column that means nothing. It may be the same on all of a person's rows, as a desk number is."""
    size = len(rows)
    days = [FIRST + timedelta(int(offset)) for offset in random.integers(-2000, 1800, size)]
    kinds = [
        random.integers(0, 1000, size),
        random.integers(1, 6, size),
        random.random(size).round(3),
        random.permutation(size),
        random.choice([_word(random) for _ in range(random.integers(1, 8))], size),
        [_word(random, 10) for _ in range(size)],
        days,
        [day if random.random() < 0.3 else None for day in days],
    ]
    values = pd.Series(kinds[random.integers(len(kinds))])
    return values.groupby(rows.person).transform(lambda own: own.iloc[0]) if random.random() < 0.3 else values


def scrambled(form, seed):
    """The rows, and the true counts."""
    random = np.random.default_rng(seed)
    people = careers(random, int(random.integers(40, 150)))
    rows = pd.DataFrame(FORMS[form](people)).dropna(axis=1, how="all")
    for number in range(random.integers(1, 5)):
        rows[f"noise {number}"] = _noise(random, rows)
    rows = rows.iloc[random.permutation(len(rows)), random.permutation(rows.shape[1])]
    return rows.set_axis([f"x{_word(random, 3)}q" for _ in rows], axis=1), true_counts(people)
