"""Synthetic teams whose people leave by chance and are replaced, a period at a time."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

COLUMNS = ["employee_id", "job", "hire_date", "periods_served", "pay_factor"]


@dataclass(frozen=True)
class Team:
    """People who all have one job. Chances and output are for a period."""

    job: str
    salary: float
    leaving: float  # the chance of leaving, once they have settled
    early_leaving: float = 0  # added to that chance in their first period, and fading by a third in each later one
    output: float = 0  # the output of someone who has learnt the job; 0 where it is not recorded
    on_leave: float = 0  # the chance of being on long leave on any date


class Staff:
    """The people in some teams. In each period, let people leave, fill up each team, and then take a snapshot."""

    def __init__(self, teams: list[Team], seed: int) -> None:
        self.teams = {team.job: team for team in teams}
        self.random = np.random.default_rng(seed)
        self.people = pd.DataFrame({name: pd.Series(dtype=object) for name in COLUMNS})
        self.ever_hired = 0

    def let_people_leave(self) -> None:
        """Move on by one period, in which each person may leave."""
        served = self.people.periods_served.to_numpy(int)
        chances = self._team_figure("leaving") + self._team_figure("early_leaving") * (2 / 3) ** served
        stays = self.random.random(len(served)) >= chances
        self.people = self.people.assign(periods_served=served + 1)[stays]

    def fill_up(self, job: str, size: float, day: pd.Timestamp) -> int:
        """Hire until a team has `size` people, and return how many were hired. They start on the first of `day`'s month."""
        in_post = int((self.people.job == job).sum())
        count = max(round(size) - in_post, 0)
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
        """The people as an HR system would export them, with their output in the period.

        A starter does 60% of a seasoned person's work, and closes a third of the gap in each period.
        """
        count = len(self.people)
        is_away = self.random.random(count) < self._team_figure("on_leave")
        proficiency = 1 - 0.4 * (2 / 3) ** self.people.periods_served.to_numpy(int)
        output = (self._team_figure("output") * proficiency * self.random.lognormal(0, 0.08, count)).round()
        salary = self._team_figure("salary") * self.people.pay_factor.to_numpy(float)
        return self.people[["employee_id", "job", "hire_date"]].assign(
            as_of=f"{day:%Y-%m-%d}",
            salary=salary.round(-1).astype(int),
            status=np.where(is_away, "On leave", "Active"),
            handled=pd.array(np.where((output > 0) & ~is_away, output, np.nan), "Int64"),
        )

    def _team_figure(self, figure: str) -> np.ndarray:
        """One field of `Team` for each person, from the team that they are in."""
        by_job = {job: getattr(team, figure) for job, team in self.teams.items()}
        return self.people.job.map(by_job).to_numpy(float)
