"""A large synthetic firm with monthly snapshots and many departments, written as one CSV file."""

from datetime import date
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import yaml

from data.example.firm import GRADES, Firm
from data.periods import add_periods

LAST_DATE = date(2025, 12, 31)
RUN_IN = 180  # months
SCENARIOS = {
    "high attrition": {"attrition": 1.2},
    "growth": {"growth": 0.06},
    "pay rise": {"pay_rise": 0.002},
    "freeze": {"hiring_freeze": 1},
}


def write_firm(folder: Path, people: int, months: int, departments: int, seed: int = 0) -> Path:
    """The example firm's rates at a third, as they are for a quarter. Everyone who leaves is replaced."""
    firm, random, folder = Firm(), np.random.default_rng(seed), folder.resolve()
    number, department = np.arange(people), random.zipf(1.2, people) % departments
    grade, time, hired = np.zeros(people, int), np.zeros(people, int), np.full(people, -RUN_IN)
    with duckdb.connect() as db:
        db.execute(
            "CREATE TABLE people (employee_id VARCHAR, as_of DATE, grade VARCHAR, department VARCHAR, hire_date DATE, salary INT)"
        )
        for month in range(-RUN_IN, months):
            shock = random.gamma(firm.shock**-2, firm.shock**2)
            left = random.random(people) < shock * firm.hazard(grade, time // 3) / 3
            promoted = (time >= 12) & (random.random(people) < np.array(firm.promotion)[grade] / 3)
            grade = np.where(left, random.choice(len(GRADES), people, p=firm.intake), grade + promoted)
            time, hired = np.where(left | promoted, 0, time + 1), np.where(left, month, hired)
            number = np.where(left, number.max() + np.cumsum(left), number)
            if month >= 0:
                pay = np.array(firm.base)[grade] + np.array(firm.increment)[grade] * time / 3
                columns = {"number": number, "grade": grade, "department": department, "ago": month - hired}
                db.register("staff", pd.DataFrame(columns | {"pay": pay * (1 + firm.general_rise) ** (month // 12)}))
                db.execute(
                    """INSERT INTO people SELECT 'S' || number, $day, $grades[grade + 1], 'Department ' || department,
                    date_trunc('month', $day) - to_months(ago), pay FROM staff""",
                    {"day": add_periods(LAST_DATE, month + 1 - months, "month"), "grades": list(GRADES)},
                )
        folder.mkdir(parents=True, exist_ok=True)
        db.table("people").to_csv(str(folder / "synthetic_people.csv"))
    headers = ("employee_id", "as_of", "grade", "department", "hire_date", "salary")
    settings = {
        "synthetic": True,
        "period": "month",
        "grades": list(GRADES),
        "people": {
            "shape": "snapshots",
            "files": ["synthetic_people.csv"],
            "columns": dict(zip(("person", "date", "grade", "segment", "hired", "salary"), headers, strict=True)),
        },
        "plans": {"grades": {"growth": {"headcount": 0.04, "budget": 0.04}}},
        "scenarios": SCENARIOS,
    }
    (folder / "cadre.yaml").write_text(yaml.safe_dump(settings))
    return folder
