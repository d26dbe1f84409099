"""The synthetic example firm: its true parameters, and quarterly snapshots drawn from them.

A frame called `staff` holds the truth, with a row for each person in post. Its `grade` is a position in `Firm.grades`, `time`
is the whole quarters spent in that grade, and `premium` multiplies the person's pay. A snapshot is what the records show of it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data.periods import add_periods

GRADES = ("Associate", "Specialist", "Team lead", "Manager")
DEPARTMENTS = {"Claims": 0.45, "Customer service": 0.35, "Underwriting": 0.17, "Fraud": 0.03}  # shares of people
SKILL_SETS = ("legacy", "workflow", "legacy; workflow", "workflow; analytics")
LAST_DATE = date(2025, 12, 31)
WEEKDAYS_A_QUARTER = 65.25
RUN_IN = (
    80  # quarters simulated before the records begin, so that the first snapshot holds people of unknown time in grade
)


@dataclass(frozen=True)
class Firm:
    """The truth that the estimators should recover. Tuples run over grades; chances are for one quarter."""

    people: int = 1200
    grades: tuple[str, ...] = GRADES
    prefix: str = "S"  # the start of each person's identifier
    quarters: int = 32  # the length of the records
    growth: float = 0.005  # in a quarter
    leaving: tuple[float, ...] = (0.04, 0.025, 0.02, 0.015)  # the chance of leaving, once settled in the grade
    shock: float = 0.15  # standard deviation of the factor that multiplies everyone's chance of leaving in a quarter
    promotion: tuple[float, ...] = (0.025, 0.011, 0.006, 0)  # the chance of promotion, after a year in the grade
    intake: tuple[float, ...] = (0.88, 0.1, 0.015, 0.005)  # each grade's share of hires
    base: tuple[float, ...] = (38_000, 50_000, 64_000, 88_000)  # the yearly salary on entering the grade
    increment: tuple[float, ...] = (150, 200, 260, 380)  # the rise in salary for each quarter in the grade, up to 60
    general_rise: float = 0.03  # the yearly rise in everyone's pay
    factor: tuple[float, ...] = (600, 820, np.nan, np.nan)  # cases a quarter; managers' output is not recorded
    variation: float = 0.2  # standard deviation of one person's output in a quarter, as a share
    cases_a_head: float = 600  # a quarter's demand for each person, at the last date
    season: tuple[float, ...] = (1.03, 0.98, 0.96, 1.03)  # multiplies demand, by calendar quarter
    demand_noise: float = 0.015  # standard deviation of the factor that multiplies a quarter's demand
    skill_sets: tuple[float, ...] = (0.42, 0.4, 0.1, 0.08)  # shares of the frontline, in the order of SKILL_SETS
    projects_a_quarter: float = 6
    team_size: float = 5  # the mean; sizes are negative binomial with two successes

    def hazard(self, grade: NDArray[np.int64], time: NDArray[np.int64]) -> NDArray[np.float64]:
        """Each person's chance of leaving in a quarter, before the shock. It is highest early in the grade."""
        return np.array(self.leaving)[grade] * (1 + 1.2 * np.exp(-time / 5))

    def profile(self, time: NDArray[np.int64]) -> NDArray[np.float64]:
        """The factor on output, by quarters in the grade. It rises with practice, then slowly falls."""
        return 1.1 - 0.45 * np.exp(-time / 3) - 0.003 * np.minimum(time, 60)


def snapshots(firm: Firm, seed: int, quarters_ahead: int = 0) -> pd.DataFrame:
    """A row for each person at each quarter's end."""
    quarters = staff_by_quarter(firm, np.random.default_rng(seed), quarters_ahead)
    return pd.concat([rows for rows, _ in quarters], ignore_index=True)


def staff_by_quarter(
    firm: Firm, random: np.random.Generator, quarters_ahead: int = 0
) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """Each quarter's snapshot, paired with the staff behind it. They run to `quarters_ahead` quarters after `LAST_DATE`."""
    staff = pd.DataFrame()
    hired_so_far = 0
    for quarters_ago in range(RUN_IN + firm.quarters, -1 - quarters_ahead, -1):
        day = add_periods(LAST_DATE, -quarters_ago, "quarter")
        if len(staff):
            staff = staff_a_quarter_later(firm, staff, random)
        posts = round(firm.people / (1 + firm.growth) ** quarters_ago)
        starters = draw_starters(firm, max(posts - len(staff), 0), hired_so_far, day, random)
        staff = pd.concat([staff, starters], ignore_index=True)
        hired_so_far += len(starters)
        if quarters_ago <= firm.quarters:
            yield snapshot(firm, staff, day, quarters_ago, random), staff


def staff_a_quarter_later(firm: Firm, staff: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Those who stay for another quarter, with their grade and time in it brought up to date."""
    grade = staff.grade.to_numpy()
    time = staff.time.to_numpy()
    shock = random.gamma(firm.shock**-2, firm.shock**2) if firm.shock else 1  # its mean is 1
    stays = random.random(len(staff)) >= shock * firm.hazard(grade, time)
    promoted = (time >= 4) & (random.random(len(staff)) < np.array(firm.promotion)[grade])
    return staff.assign(grade=grade + promoted, time=np.where(promoted, 0, time + 1))[stays]


def draw_starters(firm: Firm, count: int, last_number: int, day: date, random: np.random.Generator) -> pd.DataFrame:
    """New staff who started in the quarter that ends on `day`, numbered on from `last_number`."""
    return pd.DataFrame(
        {
            "number": last_number + np.arange(count) + 1,
            "grade": random.choice(len(firm.grades), count, p=firm.intake),
            "time": np.zeros(count, int),
            "hired": np.datetime64(day) - random.integers(0, 89, count),
            "department": random.choice(list(DEPARTMENTS), count, p=list(DEPARTMENTS.values())),
            "skills": random.choice(SKILL_SETS, count, p=firm.skill_sets),
            "premium": random.normal(1, 0.03, count),
        }
    )


def snapshot(
    firm: Firm, staff: pd.DataFrame, day: date, quarters_ago: int, random: np.random.Generator
) -> pd.DataFrame:
    """The staff as an HR system would export them on a day that is `quarters_ago` quarters before `LAST_DATE`."""
    grade = staff.grade.to_numpy()
    time = staff.time.to_numpy()
    scale_pay = np.array(firm.base)[grade] + np.array(firm.increment)[grade] * np.minimum(time, 60)
    salary = scale_pay * staff.premium / (1 + firm.general_rise) ** (quarters_ago // 4)
    output_noise = random.gamma(firm.variation**-2, firm.variation**2, len(staff))  # its mean is 1
    output = np.array(firm.factor)[grade] * firm.profile(time) * output_noise
    is_frontline = np.isfinite(firm.factor)[grade]
    return pd.DataFrame(
        {
            "employee_id": firm.prefix + staff.number.astype(str).str.zfill(6),
            "as_of": day.isoformat(),
            "grade": np.array(firm.grades)[grade],
            "department": staff.department,
            "hire_date": staff.hired,
            "salary": salary.round().astype(int),
            "cases_closed": pd.array(output.round(), "Int64"),
            "skills": staff.skills.where(is_frontline),
        }
    )


def daily_cases(firm: Firm, seed: int) -> pd.DataFrame:
    """Cases opened on each weekday of five years. The records start part-way through a quarter, as exports do."""
    random = np.random.default_rng([seed, 1])
    days = pd.bdate_range(add_periods(LAST_DATE, -61, "month"), LAST_DATE)
    quarters_ago = (LAST_DATE.year - days.year) * 4 + 4 - days.quarter
    trend = firm.people * firm.cases_a_head / (1 + firm.growth) ** quarters_ago
    season = np.array(firm.season)[days.quarter - 1]
    noise = random.normal(1, firm.demand_noise, quarters_ago.max() + 1)[quarters_ago]
    daily_mean = trend * season * noise / WEEKDAYS_A_QUARTER
    return pd.DataFrame({"day": days.date, "cases_opened": random.poisson(daily_mean)})


def projects(firm: Firm, seed: int, quarters: int = 20) -> pd.DataFrame:
    """Projects that arrive at random, each wanting a team at once."""
    random = np.random.default_rng([seed, 2])
    eve = add_periods(LAST_DATE, -quarters, "quarter")
    count = random.poisson(firm.projects_a_quarter * quarters)
    starts = np.datetime64(eve) + np.sort(random.integers(1, (LAST_DATE - eve).days + 1, count))
    team_sizes = 2 + random.negative_binomial(2, 2 / firm.team_size, count)
    return pd.DataFrame({"start": starts, "team_size": team_sizes})


def catalogue(firm: Firm) -> pd.DataFrame:
    """Three generations of case-handling tool, and the courses for them. Capacities and upkeep are for a quarter."""
    rows = [
        ("tool", "Legacy desk", "legacy", 1500, 660, 250, 100, round(0.42 * firm.people), None),
        ("tool", "Workflow suite", "workflow", 4000, 720, 400, 100, round(0.45 * firm.people), None),
        ("tool", "Assisted triage", "workflow; analytics", 7000, 810, 900, 100, 0, None),
        ("course", "Workflow basics", "workflow", 1800, None, None, None, None, 0),
        ("course", "Analytics", "analytics", 2500, None, None, None, None, 1),
    ]
    columns = ["kind", "name", "skills", "cost", "capacity", "upkeep", "discard_cost", "owned", "periods"]
    return pd.DataFrame(rows, columns=columns).convert_dtypes()
