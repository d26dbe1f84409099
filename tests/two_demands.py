"""A synthetic organisation whose agents take calls and whose assessors settle claims, with a payroll office beside them."""

import numpy as np
import pandas as pd

from data.example.teams import Staff, Team
from tests.support import write_settings

TEAMS = {
    "Calls": Team("Agent", 27_000, leaving=0.07, on_leave=0.04),
    "Claims": Team("Assessor", 40_000, leaving=0.04),
    "Payroll": Team("Clerk", 30_000, leaving=0.03),
}
SIZES = {"Calls": 150, "Claims": 100, "Payroll": 10}
A_QUARTER = {"Calls": 480_000, "Claims": 20_000}
GROWTH = {"Calls": 0.01, "Claims": -0.005}  # a quarter
SERVICE = {"handle_seconds": 300, "hours_a_week": 37.5, "week": {"Mon-Fri": "08:00-18:00"}}
PLANS = {
    "hiring": {
        "hire_cost": 3000,
        "outsourcing_cost": 8,
        "shrinkage": 0.25,
        "overtime": {"share": 0.02},
        "families": {"Calls": {"service": SERVICE}, "Claims": {"capacity": 260, "outsourcing_cost": 150}},
    },
    "grades": {"horizon": 4, "sweeps": False, "establishment": {"ratios": {"Payroll": 25}}},
}


class Organisation:
    """It has five years of records by quarter, and can be moved on a quarter at a time."""

    def __init__(self, folder, seed=0):
        self.folder, self.staff = folder, Staff(list(TEAMS.values()), seed)
        self.random = np.random.default_rng([seed, 1])
        self.day, self.snapshots, self.work = pd.Timestamp("2018-12-31"), [], []
        for quarter in range(20):
            self.move_on({name: size * (1 + GROWTH.get(name, 0)) ** (quarter - 19) for name, size in SIZES.items()})
        columns = {"person": "employee_id", "date": "as_of", "grade": "job", "salary": "salary", "status": "status"}
        demand = {"files": "work.csv", "columns": {"date": "day", "volume": "units", "family": "team"}}
        families = {name: [team.job] for name, team in TEAMS.items()}
        write_settings(folder, columns, synthetic=True, period="quarter", families=families, demand=demand, plans=PLANS)

    def move_on(self, sizes):
        """Fill each family up to its size, and return its hires and its demand."""
        self.day += pd.offsets.QuarterEnd()
        self.staff.let_people_leave()
        hires = {name: self.staff.fill_up(TEAMS[name].job, size, self.day) for name, size in sizes.items()}
        self.snapshots.append(self.staff.snapshot(self.day))
        quarters = len(self.snapshots) - 20
        demand = {
            name: round(units * (1 + GROWTH[name]) ** quarters * self.random.lognormal(0, 0.02))
            for name, units in A_QUARTER.items()
        }
        self.work += [(f"{self.day:%Y-%m-%d}", name.upper(), units) for name, units in demand.items()]
        pd.concat(self.snapshots).to_csv(self.folder / "people.csv", index=False)
        pd.DataFrame(self.work, columns=["day", "team", "units"]).to_csv(self.folder / "work.csv", index=False)
        return hires, demand
