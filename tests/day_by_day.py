"""A small synthetic firm whose every day is known, and its payroll reckoned one person and one day at a time.

It shares no code with the product.
"""

import calendar
import copy
import random
from collections import Counter
from dataclasses import dataclass, field
from datetime import date, timedelta

import pandas as pd

FAMILIES = {"Care": ["Carer", "Senior carer"], "Office": ["Clerk"]}
STARTING_PAY = {"Carer": 30_000, "Senior carer": 42_000, "Clerk": 36_000}
AWARDS = {"Care": (5, 0.03), "Office": (2, 0.02)}  # the month on whose first day each comes, every year
INFLATION, PRICED_ON = 0.04, date(2024, 6, 30)  # every 1 March
MONEY = {
    "on_costs": {"all": 0.15, "Senior carer": 0.2},
    "bonus": {"share": {"Office": 0.1}, "per_person": {"Senior carer": 600}},
    "benefits": {"share": 0.02, "per_person": 2400},
    "recruiting": {"Care": 1500, "Office": 3000},
    "severance": 8000,
    "pay_rises": {"05-01": {"Care": 0.03}, "02-01": {"Office": 0.02}},
    "inflation": {"03-01": INFLATION},
    "priced_on": str(PRICED_ON),
}
FIRST_DAY = date(2021, 12, 31)


def family_of(grade):
    return "Office" if grade == "Clerk" else "Care"


def days(first, last):
    return (first + timedelta(offset) for offset in range((last - first).days + 1))


def risen(day, month, rate, since=FIRST_DAY):
    """The factor of a rise on the first of a month in every year, from one day to another."""

    def rises_by(then):
        return then.year - (then.month < month)

    return (1 + rate) ** (rises_by(day) - rises_by(since))


@dataclass
class Person:
    name: str
    department: str
    hired: date
    jobs: list  # the first day, the grade, and the pay as it would have been on FIRST_DAY
    left: date | None = None
    dismissed: bool = False

    def is_in_post(self, day):
        return self.hired <= day and (self.left is None or day <= self.left)

    def job(self, day):
        """The grade, and the pay a year."""
        _, grade, pay = [self.jobs[0], *(job for job in self.jobs if job[0] <= day)][-1]
        return grade, pay * risen(day, *AWARDS[family_of(grade)])


@dataclass
class Firm:
    seed: int = 1
    promotes: bool = True  # always on 16 November, which is the middle of a quarter
    people: list = field(default_factory=list)

    def __post_init__(self):
        self.random = random.Random(self.seed)
        for grade, count in (("Carer", 70), ("Senior carer", 25), ("Clerk", 25)):
            for _ in range(count):
                self.hire(grade, FIRST_DAY - timedelta(self.random.randrange(3000)))

    def hire(self, grade, day, factor=None):
        pay = STARTING_PAY[grade] * (factor or self.random.uniform(0.9, 1.1))
        self.people.append(
            Person(f"p{len(self.people)}", self.random.choice(["North", "South"]), day, [(day, grade, pay)])
        )
        return self.people[-1]

    def in_post(self, day, grade):
        return [each for each in self.people if each.is_in_post(day) and not each.left and each.job(day)[0] == grade]

    def promote(self, day):
        person = self.random.choice([each for each in self.in_post(day, "Carer") if (day - each.hired).days > 100])
        person.jobs.append((day, "Senior carer", STARTING_PAY["Senior carer"] * self.random.uniform(0.9, 1.1)))

    def live(self, first, last, *, hires=True):
        """One in six leaves in a year, one in ten of them dismissed. Each is replaced within two months."""
        for day in days(first, last):
            if self.promotes and (day.month, day.day) == (11, 16):
                for _ in range(4):
                    self.promote(day)
            for person in [each for each in self.people if each.hired < day and not each.left]:
                if self.random.random() < 1 / 6 / 365:
                    person.left, person.dismissed = day, self.random.random() < 0.1
                    if hires:
                        self.hire(person.jobs[0][1], day + timedelta(self.random.randrange(1, 60)))
        return self

    def known_on(self, today):
        """The firm with only the starters and leavers whose day has come."""
        known = copy.deepcopy(self)
        known.people = [each for each in known.people if each.hired <= today]
        return known

    def costs(self, first, last):
        """By department, family and kind. A month is a twelfth of a year, and a day is its share of the month."""
        found = Counter()
        for day in days(first, last):
            share = 1 / 12 / calendar.monthrange(day.year, day.month)[1]
            prices = risen(day, 3, INFLATION, PRICED_ON)
            for person in self.people:
                # Severance is paid on the day after the last.
                if person.dismissed and person.left + timedelta(1) == day:
                    family = family_of(person.jobs[0][1])
                    found[person.department, family, "severance"] += 8000 * risen(day, *AWARDS[family], PRICED_ON)
                if person.is_in_post(day):
                    grade, pay = person.job(day)
                    bonus = 0.1 * pay * (grade == "Clerk") + 600 * prices * (grade == "Senior carer")
                    own = {
                        "pay": pay * share,
                        "bonus": bonus * share,
                        "on-costs": (0.2 if grade == "Senior carer" else 0.15) * (pay + bonus) * share,
                        "benefits": (0.02 * pay + 2400 * prices) * share,
                        "recruiting": (3000 if grade == "Clerk" else 1500) * prices * (day == person.hired),
                    }
                    for kind, amount in own.items():
                        found[person.department, family_of(grade), kind] += amount
        return pd.Series(found)

    def export(self, shape, today):
        """As an HR system would give it on a day. It shows every start and exit that the firm holds for after that day."""
        rows = []

        def add(person, day, as_of):
            grade, pay = person.job(day)
            shows_exit = person.left and (person.left <= as_of or as_of == today)
            ending = (
                {"left": person.left, "reason": "dismissed" if person.dismissed else "resigned"} if shows_exit else {}
            )
            own = {"person": person.name, "hired": person.hired, "grade": grade, "salary": round(pay, 4)}
            rows.append({"date": as_of if shape == "snapshots" else day, "segment": person.department} | own | ending)

        ends = [end.date() for end in pd.date_range(FIRST_DAY, today, freq="QE")]
        for person in self.people:
            last = min(person.left or today, today)
            if shape == "roster":
                add(person, last, today)
            elif shape == "history":
                award_days = [date(year, AWARDS[family_of(person.jobs[0][1])][0], 1) for year in range(2022, 2030)]
                for day in sorted({*award_days, *(job[0] for job in person.jobs)}):
                    if person.hired <= day <= last:
                        add(person, day, today)
            else:
                for before, end in zip([FIRST_DAY, *ends], ends, strict=False):
                    if person.is_in_post(end) or (end == today and person.hired > today):
                        add(person, max(end, person.hired), end)
                    elif person.left and before <= person.left < end:  # a leaver is listed once more
                        add(person, person.left, end)
        return pd.DataFrame(rows)

    def write(self, folder, today, shape="snapshots"):
        """The export, and the settings that read it."""
        self.export(shape, today).to_csv(folder / "people.csv", index=False)
        columns = {name: name for name in ("person", "hired", "left", "grade", "salary", "segment")}
        columns |= {"exit_reason": "reason"} | ({} if shape == "roster" else {"date": "date"})
        span = {} if shape == "snapshots" else {"since": str(FIRST_DAY), "until": str(today)}
        people = {"shape": shape, "files": ["people.csv"], "columns": columns} | span
        return {"synthetic": True, "period": "quarter", "currency": "GBP", "families": FAMILIES, "people": people}
