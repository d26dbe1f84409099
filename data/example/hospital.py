"""A synthetic hospital with five job families on two sites, whose true ladders and rates are known."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Post:
    """One grade of the hospital, with its usual size. Pay and rates are for a year."""

    family: str
    grade: str
    people: int
    pay: int
    leaving: float
    promoted_share: float  # the share of its vacancies that are filled from the grade below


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
COURSE = "Student Nurse"  # a training grade, which everyone who is still there after a year passes
GRADE_AFTER_COURSE = "Staff Nurse"  # the grade that the course leads into
# The share of a grade who move to a grade of another family in a year.
TRANSFERS = {("Porter", "Records Clerk"): 0.02, ("Senior Nurse", "Records Manager"): 0.004}
SITES = ("North", "South")
SOUTH_SHARE = 0.4  # the share of hires who join the second site
BANDS = ("I", "II")  # the pay bands within each grade, which show in the job title
SHOCK = 0.08  # the standard deviation of the log of a year's factor on every rate of leaving
LAST_YEAR = 2025
# The kinds of move in a plan, in the order of its second axis.
HIRES = 0
PROMOTIONS = 1


@dataclass(frozen=True)
class Hospital:
    """The hospital, and how its staff change from year to year. With `copies`, each family is repeated under other names.

    A frame called `staff` has a row for each person, indexed by their number. Its `post`, `band` and `site` are positions in
    `posts`, `BANDS` and `SITES`, and `hired` is a year.
    """

    copies: int = 1

    @cached_property
    def posts(self) -> pd.DataFrame:
        """A row for each grade of each copy. `kind` is the grade's name in `POSTS`, without its copy's letter."""
        rows = pd.DataFrame(POSTS)
        copies = []
        for copy in range(self.copies):
            suffix = f" {chr(ord('A') + copy)}" if self.copies > 1 else ""
            copies.append(rows.assign(family=rows.family + suffix, grade=rows.grade + suffix, kind=rows.grade))
        return pd.concat(copies, ignore_index=True)

    @property
    def families(self) -> dict[str, list[str]]:
        """Each family's grades, lowest first."""
        return {str(family): rows.grade.tolist() for family, rows in self.posts.groupby("family", sort=False)}

    def history(self, years: int, seed: int = 0) -> dict[int, pd.DataFrame]:
        """The staff at the end of each year up to `LAST_YEAR`, while every vacancy was filled in the usual way."""
        random = np.random.default_rng(seed)
        first_year = LAST_YEAR - years
        staff = self._draw_starters(self.posts.people.to_numpy(), first_year, 0, random)
        is_student = self.posts.kind.to_numpy()[staff.post] == COURSE
        years_of_service = np.where(is_student, 0, random.integers(0, 20, len(staff)))
        by_year = {first_year: staff.assign(hired=first_year - years_of_service)}
        for year in range(first_year + 1, LAST_YEAR + 1):
            by_year[year] = self.a_year_on(by_year[year - 1], year, random)
        return by_year

    def a_year_on(
        self, staff: pd.DataFrame, year: int, random: np.random.Generator, planned: np.ndarray | None = None
    ) -> pd.DataFrame:
        """The staff at the end of `year`, from those at its start.

        `planned` holds the hires and promotions to make, as [site, kind of move, post]. Without it every vacancy is filled.
        """
        first_new_number = int(staff.index.max()) + 1
        stayers = self._draw_stayers(staff, random)
        old_post = stayers.post.to_numpy()
        new_post = self._posts_after_course_and_transfers(old_post, random)
        if planned is None:
            hires = self._promote_into_vacancies(old_post, new_post, random)
        else:
            self._promote_as_planned(planned[:, PROMOTIONS], stayers.site.to_numpy(), old_post, new_post, random)
            hires = planned[:, HIRES].sum(axis=0)

        # A few move up a band within their grade, and those who change grade start in its first band.
        moves_up_a_band = random.random(len(stayers)) < 0.1
        band = np.where(new_post == old_post, stayers.band | moves_up_a_band, 0)

        starters = self._draw_starters(hires, year, first_new_number, random)
        if planned is not None:
            # The starters are in order of post, so the sites are listed post by post too.
            sites = np.tile(range(len(SITES)), len(self.posts))
            starters["site"] = sites.repeat(planned[:, HIRES].T.ravel())
        return pd.concat([stayers.assign(post=new_post, band=band), starters])

    def pay(self, staff: pd.DataFrame) -> np.ndarray:
        """Each person's pay for a year. The second band pays 3% more than the first."""
        return (self.posts.pay.to_numpy()[staff.post] * (1 + 0.03 * staff.band.to_numpy())).round()

    def snapshots(self, history: dict[int, pd.DataFrame]) -> pd.DataFrame:
        """The staff of every year, as an HR system would export them."""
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

    def _draw_stayers(self, staff: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
        shock = np.exp(random.normal(-(SHOCK**2) / 2, SHOCK))  # its mean is 1
        chance_of_leaving = self.posts.leaving.to_numpy()[staff.post] * shock
        return staff[random.random(len(staff)) >= chance_of_leaving]

    def _posts_after_course_and_transfers(self, old_post: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """Each person's post once the students have passed and a few people have moved to another family."""
        kind = self.posts.kind.to_numpy()[old_post]
        new_post = np.where(kind == COURSE, old_post + 1, old_post)
        kinds = [post.grade for post in POSTS]
        for (origin, destination), share in TRANSFERS.items():
            is_moving = (kind == origin) & (random.random(len(old_post)) < share)
            new_post[is_moving] += kinds.index(destination) - kinds.index(
                origin
            )  # an offset keeps them in their own copy
        return new_post

    def _promote_into_vacancies(
        self, old_post: np.ndarray, new_post: np.ndarray, random: np.random.Generator
    ) -> np.ndarray:
        """Fill the usual share of vacancies by promotion, changing `new_post`. Returns the hires still needed, as [post]."""
        hires = np.zeros(len(self.posts), int)
        for post in reversed(range(len(self.posts))):  # from the top, since each promotion leaves a vacancy below
            vacancies = max(self.posts.people[post] - (new_post == post).sum(), 0)
            promotions = random.binomial(vacancies, self.posts.promoted_share[post])
            candidates = np.flatnonzero(self._is_eligible(post, old_post, new_post))
            promoted = random.permutation(candidates)[:promotions]
            new_post[promoted] = post
            hires[post] = vacancies - len(promoted)
        return hires

    def _promote_as_planned(
        self,
        promotions: np.ndarray,
        site_of: np.ndarray,
        old_post: np.ndarray,
        new_post: np.ndarray,
        random: np.random.Generator,
    ) -> None:
        """Make the `promotions`, given as [site, post], as far as there are people eligible. This changes `new_post`."""
        for post in reversed(range(len(self.posts))):
            is_eligible = self._is_eligible(post, old_post, new_post)
            for site, count in enumerate(promotions[:, post]):
                candidates = np.flatnonzero(is_eligible & (site_of == site))
                new_post[random.permutation(candidates)[:count]] = post

    def _is_eligible(self, post: int, old_post: np.ndarray, new_post: np.ndarray) -> np.ndarray:
        """Whether each person may be promoted into a post: it takes promotions, and they have been just below it all year."""
        return (old_post == post - 1) & (new_post == post - 1) & (self.posts.promoted_share[post] > 0)

    def _draw_starters(
        self, counts: np.ndarray, year: int, first_number: int, random: np.random.Generator
    ) -> pd.DataFrame:
        """New staff, in order of post and numbered from `first_number`. `counts` holds how many join each post."""
        post = np.arange(len(counts)).repeat(counts)
        site = (random.random(len(post)) < SOUTH_SHARE).astype(int)
        numbers = first_number + np.arange(len(post))
        return pd.DataFrame({"post": post, "band": 0, "site": site, "hired": year}, index=numbers)
