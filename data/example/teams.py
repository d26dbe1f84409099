"""Synthetic teams whose people leave by chance and are replaced, a period at a time."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

COLUMNS = ["employee_id", "job", "hire_date", "periods_served", "pay_factor"]


@dataclass(frozen=True)
class Team:
    """Everyone in it has one job. Chances and output are for a period."""

    job: str
    salary: float
    leaving: float  # once they have settled
    early_leaving: float = 0  # more in their first period, which then fades by a third in each
    output: float = 0  # of someone who has learnt the job; 0 where it is not recorded
    on_leave: float = 0  # the chance of being on long leave on any date


class Staff:
    def __init__(self, teams: list[Team], seed: int) -> None:
        self.teams = {team.job: team for team in teams}
        self.random = np.random.default_rng(seed)
        self.people = pd.DataFrame({name: pd.Series(dtype=object) for name in COLUMNS})
        self.ever_hired = 0

    def let_people_leave(self) -> None:
        served = self.people.periods_served.to_numpy(int)
        chances = self._by_job("leaving") + self._by_job("early_leaving") * (2 / 3) ** served
        self.people = self.people.assign(periods_served=served + 1)[self.random.random(len(served)) >= chances]

    def fill_up(self, job: str, size: float, day: pd.Timestamp) -> int:
        """Returns how many were hired."""
        count = max(round(size) - int((self.people.job == job).sum()), 0)
        starters = {
            "employee_id": [f"E{self.ever_hired + number:05d}" for number in range(count)],
            "job": job,
            "hire_date": f"{day.replace(day=1):%Y-%m-%d}",
            "periods_served": 0,
            "pay_factor": self.random.lognormal(0, 0.04, count),
        }
        self.ever_hired += count
        self.people = pd.concat([self.people, pd.DataFrame(starters).astype(object)], ignore_index=True)
        return count

    def snapshot(self, day: pd.Timestamp) -> pd.DataFrame:
        """A starter does 60% of a seasoned person's work, and closes a third of the gap in each period."""
        count = len(self.people)
        is_away = self.random.random(count) < self._by_job("on_leave")
        learnt = 1 - 0.4 * (2 / 3) ** self.people.periods_served.to_numpy(int)
        output = (self._by_job("output") * learnt * self.random.lognormal(0, 0.08, count)).round()
        return self.people[["employee_id", "job", "hire_date"]].assign(
            as_of=f"{day:%Y-%m-%d}",
            salary=(self._by_job("salary") * self.people.pay_factor.to_numpy(float)).round(-1).astype(int),
            status=np.where(is_away, "On leave", "Active"),
            handled=pd.array(np.where((output > 0) & ~is_away, output, np.nan), "Int64"),
        )

    def _by_job(self, figure: str) -> np.ndarray:
        return self.people.job.map({job: getattr(team, figure) for job, team in self.teams.items()}).to_numpy(float)
