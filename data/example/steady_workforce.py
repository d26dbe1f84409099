"""A synthetic workforce of one grade that has long replaced its leavers, so that its true rate of hiring is known."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

LAST_YEAR, RUN_IN = 2025, 60
HIRED_AT = (22, 45)  # ages, evenly spread


@dataclass(frozen=True)
class SteadyWorkforce:
    """Chances are for a year."""

    people: int = 3000
    settled: float = 0.08  # of leaving, after the first years
    early: float = 0.3  # more in the first year, which halves with each year of service
    retiring: float = 0.25  # more from the age of 62

    def chance(self, service: np.ndarray, age: np.ndarray) -> np.ndarray:
        return self.settled + self.early * 0.5**service + self.retiring * (age >= 62)

    def hires_to_come(self, snapshots: pd.DataFrame, years: int) -> list[float]:
        """The true mean in each coming year, from the people on the last date."""
        last = snapshots[snapshots.date == snapshots.date.max()]
        service, age = (LAST_YEAR - last[column].str[:4].to_numpy(int) for column in ("hired", "born"))
        there, ages, hires = np.ones(len(last)), np.arange(*HIRED_AT), []
        for _ in range(years):
            there = there * (1 - self.chance(service, age))
            hires.append(float(self.people - there.sum()))
            there = np.append(there, np.full(len(ages), hires[-1] / len(ages)))
            service, age = np.append(service + 1, 0 * ages), np.append(age + 1, ages)
        return hires

    def snapshots(self, years: int, seed: int) -> pd.DataFrame:
        """At the ends of so many years, and of the one before them."""
        random, frames, hired_so_far = np.random.default_rng(seed), [], 0
        staff = pd.DataFrame({"person": [], "hired": [], "born": []}, dtype=int)
        for year in range(LAST_YEAR - RUN_IN - years, LAST_YEAR + 1):
            chances = self.chance(year - 1 - staff.hired.to_numpy(), year - 1 - staff.born.to_numpy())
            staff = staff[random.random(len(staff)) >= chances]
            count = self.people - len(staff)
            joining = {
                "person": hired_so_far + np.arange(count),
                "hired": year,
                "born": year - random.integers(*HIRED_AT, count),
            }
            staff, hired_so_far = pd.concat([staff, pd.DataFrame(joining)]), hired_so_far + count
            if year >= LAST_YEAR - years:
                frames.append(staff.assign(date=f"{year}-12-31"))
        rows = pd.concat(frames, ignore_index=True)
        return rows.assign(
            salary=30_000 + 500 * (rows.date.str[:4].astype(int) - rows.hired),
            hired=rows.hired.astype(str) + "-07-01",
            born=rows.born.astype(str) + "-07-01",
        )
