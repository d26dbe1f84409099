"""A synthetic hospital with five job families on two sites, whose true ladders and rates are known."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Post:
    """One grade. Rates are for a year."""

    family: str
    grade: str
    people: int
    pay: int
    leaving: float
    inside: float  # the share of its vacancies that are filled from the grade below


POSTS = (
    Post("Nursing", "Student Nurse", 70, 21_000, 0.10, 0),
    Post("Nursing", "Staff Nurse", 620, 33_000, 0.11, 0),
    Post("Nursing", "Senior Nurse", 250, 42_000, 0.08, 0.8),
    Post("Nursing", "Nurse Manager", 70, 54_000, 0.07, 0.9),
    Post("Medical", "Junior Doctor", 150, 48_000, 0.12, 0),
    Post("Medical", "Senior Doctor", 110, 72_000, 0.08, 0.7),
    Post("Medical", "Lead Doctor", 90, 115_000, 0.07, 0.5),
    Post("Therapy", "Physiotherapist", 130, 32_000, 0.10, 0),
    Post("Therapy", "Senior Physiotherapist", 70, 43_000, 0.08, 0.8),
    Post("Administration", "Records Clerk", 200, 24_000, 0.14, 0),
    Post("Administration", "Senior Records Clerk", 90, 31_000, 0.10, 0.7),
    Post("Administration", "Records Manager", 30, 47_000, 0.09, 0.6),
    Post("Estates", "Porter", 140, 22_000, 0.16, 0),
    Post("Estates", "Lead Porter", 30, 28_000, 0.10, 0.9),
)
COURSE, INTO = "Student Nurse", "Staff Nurse"  # all who are still there after a year pass
ACROSS = {("Porter", "Records Clerk"): 0.02, ("Senior Nurse", "Records Manager"): 0.004}  # the share who move in a year
SITES, BANDS = ("North", "South"), ("I", "II")
SHOCK = 0.08  # the standard deviation of the log of a year's factor on every rate of leaving
LAST_YEAR = 2025


@dataclass(frozen=True)
class Hospital:
    """With `copies`, every family is there so many times under other names. People are rows with their `post`, by position."""

    copies: int = 1

    @cached_property
    def posts(self) -> pd.DataFrame:
        rows = pd.DataFrame(POSTS)
        suffixes = [f" {chr(65 + copy)}" if self.copies > 1 else "" for copy in range(self.copies)]
        named = [rows.assign(family=rows.family + each, grade=rows.grade + each, kind=rows.grade) for each in suffixes]
        return pd.concat(named, ignore_index=True)

    @property
    def families(self) -> dict[str, list[str]]:
        return {str(family): rows.grade.tolist() for family, rows in self.posts.groupby("family", sort=False)}

    def history(self, years: int, seed: int = 0) -> dict[int, pd.DataFrame]:
        """The people at the end of each year, while every vacancy was filled in the usual way."""
        random, first = np.random.default_rng(seed), LAST_YEAR - years
        staff = self._hired(self.posts.people.to_numpy(), first, 0, random)
        is_student = self.posts.kind.to_numpy()[staff.post] == COURSE
        found = {first: staff.assign(hired=first - random.integers(0, 20, len(staff)) * ~is_student)}
        for year in range(first + 1, LAST_YEAR + 1):
            found[year] = self.a_year_on(found[year - 1], year, random)
        return found

    def a_year_on(
        self, staff: pd.DataFrame, year: int, random: np.random.Generator, planned: np.ndarray | None = None
    ) -> pd.DataFrame:
        """With the hires and promotions `planned[site, kind of move, post]`, or else with every vacancy filled."""
        posts, first_new = self.posts, int(staff.index.max()) + 1
        leaving = posts.leaving.to_numpy()[staff.post] * np.exp(random.normal(-(SHOCK**2) / 2, SHOCK))
        staff = staff[random.random(len(staff)) >= leaving].copy()
        was, kinds = staff.post.to_numpy().copy(), [post.grade for post in POSTS]
        now = was + (posts.kind.to_numpy()[was] == COURSE)
        for (left, entered), share in ACROSS.items():
            moving = (posts.kind.to_numpy()[was] == left) & (random.random(len(was)) < share)
            now[moving] += kinds.index(entered) - kinds.index(left)
        hires = np.zeros(len(posts), int)
        for post in reversed(range(len(posts))):
            vacancies = max(posts.people[post] - (now == post).sum(), 0)
            is_able = (was == post - 1) & (now == post - 1) & (posts.inside[post] > 0)
            if planned is None:
                promotions = random.binomial(vacancies, posts.inside[post])
                promoted = random.permutation(np.flatnonzero(is_able))[:promotions]
                now[promoted], hires[post] = post, vacancies - len(promoted)
            for site, promotions in enumerate(() if planned is None else planned[:, 1, post]):
                now[random.permutation(np.flatnonzero(is_able & (staff.site == site)))[:promotions]] = post
        # A few move up a band within their grade, and those who change grade start in its first.
        band = np.where(now == was, staff.band | (random.random(len(staff)) < 0.1), 0)
        joining = self._hired(hires if planned is None else planned[:, 0].sum(axis=0), year, first_new, random)
        if planned is not None:
            joining["site"] = np.tile(range(len(SITES)), len(posts)).repeat(planned[:, 0].T.ravel())
        return pd.concat([staff.assign(post=now, band=band), joining])

    def pay(self, staff: pd.DataFrame) -> np.ndarray:
        """Each person's, for a year."""
        return (self.posts.pay.to_numpy()[staff.post] * (1 + 0.03 * staff.band.to_numpy())).round()

    def snapshots(self, history: dict[int, pd.DataFrame]) -> pd.DataFrame:
        """As an HR system would export them."""
        rows = pd.concat(staff.assign(year=year) for year, staff in history.items())
        posts = self.posts.loc[rows.post].set_axis(rows.index)
        return pd.DataFrame(
            {
                "employee_id": rows.index,
                "as_of": rows.year.astype(str) + "-12-31",
                "title": posts.grade + " " + np.array(BANDS)[rows.band],
                "grade_name": posts.grade,
                "department": np.array(SITES)[rows.site],
                "hire_date": rows.hired.astype(str) + "-07-01",
                "salary": self.pay(rows),
            }
        )

    def _hired(self, counts: np.ndarray, year: int, first_number: int, random: np.random.Generator) -> pd.DataFrame:
        post = np.arange(len(counts)).repeat(counts)
        columns = {"post": post, "band": 0, "site": 1 * (random.random(len(post)) < 0.4), "hired": year}
        return pd.DataFrame(columns, first_number + np.arange(len(post)))
