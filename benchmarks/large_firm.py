"""A large synthetic firm with many departments, whose snapshots are written as one CSV file."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pandas as pd
import yaml

from data.example.firm import GRADES, LAST_DATE, Firm, daily_cases
from data.periods import MONTHS, Period, add_periods

RUN_IN = 180  # months
SCENARIOS = {
    "high attrition": {"attrition": 1.2},
    "growth": {"growth": 0.06},
    "pay rise": {"pay_rise": 0.002},
    "freeze": {"hiring_freeze": 1},
}
HEADERS = {
    "person": "employee_id",
    "date": "as_of",
    "grade": "grade",
    "segment": "department",
    "hired": "hire_date",
    "salary": "salary",
}
FRONTLINE_PLANS = {
    "hiring": {"hire_cost": 4000, "overtime": {"share": 0.08, "unit_cost": 24}, "outsourcing_cost": 60},
    "valuation": {"hire_cost": [4000, 12000, 18000], "train_cost": [3000, 5000], "exit_cost": 2500},
}


def write_firm(
    folder: Path, people: int, months: int, departments: int, period: Period = "month", *, frontline: bool = False
) -> Path:
    """With `frontline` it has each person's output and the whole firm's demand, and plans hiring and valuation too."""
    firm, folder = Firm(people, growth=0), folder.resolve()
    folder.mkdir(parents=True, exist_ok=True)
    with duckdb.connect() as db:
        db.execute(
            """CREATE TABLE people (employee_id VARCHAR, as_of DATE, grade VARCHAR, department VARCHAR, hire_date DATE,
            salary INT, cases_closed INT)"""
        )
        for month, staff in _snapshots(firm, months, departments, MONTHS[period]):
            db.register("staff", staff)
            db.execute(
                """INSERT INTO people SELECT 'S' || number, $day, $grades[grade + 1], 'Department ' || department,
                date_trunc('month', $day) - to_months(ago), pay, cases FROM staff""",
                {"day": add_periods(LAST_DATE, month + 1 - months, "month"), "grades": list(GRADES)},
            )
        headers = HEADERS | ({"output": "cases_closed"} if frontline else {})
        db.table("people").select(*headers.values()).to_csv(str(folder / "synthetic_people.csv"))
    settings: dict[str, Any] = {
        "synthetic": True,
        "period": period,
        "grades": list(GRADES),
        "people": {"shape": "snapshots", "files": ["synthetic_people.csv"], "columns": headers},
        "plans": {"grades": {"growth": {"headcount": 0.04, "budget": 0.04}}},
        "scenarios": SCENARIOS,
    }
    if frontline:
        cases = daily_cases(replace(firm, cases_a_head=staff.cases.sum() * 3 / MONTHS[period] / people), seed=0)
        cases.to_csv(folder / "synthetic_cases.csv", index=False)
        settings["demand"] = {"files": ["synthetic_cases.csv"], "columns": {"date": "day", "volume": "cases_opened"}}
        settings["plans"] |= FRONTLINE_PLANS
    (folder / "cadre.yaml").write_text(yaml.safe_dump(settings))
    return folder


def _snapshots(firm: Firm, months: int, departments: int, every: int) -> Iterator[tuple[int, pd.DataFrame]]:
    """The example firm's rates at a third, as they are for a quarter. Everyone who leaves is replaced."""
    people, random, luck = firm.people, np.random.default_rng(0), np.random.default_rng(1)
    number, department = np.arange(people), random.zipf(1.2, people) % departments
    grade, time, hired = np.zeros(people, int), np.zeros(people, int), np.full(people, -RUN_IN)
    for month in range(-RUN_IN, months):
        shock = random.gamma(firm.shock**-2, firm.shock**2)
        left = random.random(people) < shock * firm.hazard(grade, time // 3) / 3
        promoted = (time >= 12) & (random.random(people) < np.array(firm.promotion)[grade] / 3)
        grade = np.where(left, random.choice(len(GRADES), people, p=firm.intake), grade + promoted)
        time, hired = np.where(left | promoted, 0, time + 1), np.where(left, month, hired)
        number = np.where(left, number.max() + np.cumsum(left), number)
        if month >= 0 and (months - 1 - month) % every == 0:
            pay = np.array(firm.base)[grade] + np.array(firm.increment)[grade] * time / 3
            usual = np.array(firm.factor)[grade] * firm.profile(time // 3) * every / 3
            columns = {
                "number": number,
                "grade": grade,
                "department": department,
                "ago": month - hired,
                "pay": pay * (1 + firm.general_rise) ** (month // 12),
                "cases": usual * luck.gamma(firm.variation**-2, firm.variation**2, people),
            }
            yield month, pd.DataFrame(columns)
