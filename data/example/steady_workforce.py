"""A synthetic workforce of one grade that has long replaced its leavers, so that its true rate of hiring is known."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

LAST_YEAR = 2025
RUN_IN = 60  # years simulated before the records begin
HIRING_AGES = (22, 45)  # starters' ages are spread evenly from the first to just under the second


@dataclass(frozen=True)
class SteadyWorkforce:
    """The workforce's size, and the three parts of each person's chance of leaving in a year."""

    people: int = 3000
    settled: float = 0.08  # the chance after the first years
    early: float = 0.3  # added in the first year, and halved with each year of service
    retiring: float = 0.25  # added from the age of 62

    def chance_of_leaving(self, service: np.ndarray, age: np.ndarray) -> np.ndarray:
        """Each person's chance of leaving in a year, from their years of service and their age at its start."""
        return self.settled + self.early * 0.5**service + np.where(age >= 62, self.retiring, 0)

    def hires_to_come(self, snapshots: pd.DataFrame, years: int) -> list[float]:
        """The true mean number of hires in each coming year, starting from the people on the last date."""
        last = snapshots[snapshots.date == snapshots.date.max()]
        # These three arrays run over groups: first each of today's people, and then each year's starters of each age.
        service = LAST_YEAR - last.hired.str[:4].to_numpy(int)
        age = LAST_YEAR - last.born.str[:4].to_numpy(int)
        expected_people = np.ones(len(last))

        starter_ages = np.arange(*HIRING_AGES)
        hires_by_year = []
        for _ in range(years):
            expected_people = expected_people * (1 - self.chance_of_leaving(service, age))
            hires = float(self.people - expected_people.sum())
            hires_by_year.append(hires)
            expected_people = np.append(expected_people, np.full(len(starter_ages), hires / len(starter_ages)))
            service = np.append(service + 1, np.zeros_like(starter_ages))
            age = np.append(age + 1, starter_ages)
        return hires_by_year

    def snapshots(self, years: int, seed: int) -> pd.DataFrame:
        """A row for each person at the end of each of the last `years` years, and of the year before them."""
        random = np.random.default_rng(seed)
        staff = pd.DataFrame({"person": [], "hired": [], "born": []}, dtype=int)
        hired_so_far = 0
        frames = []
        for year in range(LAST_YEAR - RUN_IN - years, LAST_YEAR + 1):
            service = year - 1 - staff.hired.to_numpy()
            age = year - 1 - staff.born.to_numpy()
            staff = staff[random.random(len(staff)) >= self.chance_of_leaving(service, age)]
            vacancies = self.people - len(staff)
            starters = {
                "person": hired_so_far + np.arange(vacancies),
                "hired": year,
                "born": year - random.integers(*HIRING_AGES, vacancies),
            }
            staff = pd.concat([staff, pd.DataFrame(starters)])
            hired_so_far += vacancies
            if year >= LAST_YEAR - years:
                frames.append(staff.assign(date=f"{year}-12-31"))
        rows = pd.concat(frames, ignore_index=True)
        years_of_service = rows.date.str[:4].astype(int) - rows.hired
        return rows.assign(
            salary=30_000 + 500 * years_of_service,
            hired=rows.hired.astype(str) + "-07-01",
            born=rows.born.astype(str) + "-07-01",
        )
