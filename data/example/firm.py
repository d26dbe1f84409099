"""The synthetic example firm: its true parameters, and quarterly snapshots drawn from them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data.periods import add_periods

GRADES = ("Associate", "Specialist", "Team lead", "Manager")
DEPARTMENTS = {"Claims": 0.45, "Customer service": 0.35, "Underwriting": 0.17, "Fraud": 0.03}
SKILL_SETS = ("legacy", "workflow", "legacy; workflow", "workflow; analytics")
LAST_DATE = date(2025, 12, 31)
RUN_IN = 80  # quarters before the records begin, so that the first snapshot holds people of unknown time in grade


@dataclass(frozen=True)
class Firm:
    """The truth that the estimators should recover. Tuples run over grades; chances are for one quarter."""

    people: int = 1200
    grades: tuple[str, ...] = GRADES
    prefix: str = "S"  # of its people's identifiers
    quarters: int = 32
    growth: float = 0.005
    leaving: tuple[float, ...] = (0.04, 0.025, 0.02, 0.015)  # once settled in the grade
    shock: float = 0.15  # standard deviation of the factor that multiplies everyone's chance of leaving in a quarter
    promotion: tuple[float, ...] = (0.025, 0.011, 0.006, 0)  # after a year in the grade
    intake: tuple[float, ...] = (0.88, 0.1, 0.015, 0.005)  # share of hires
    base: tuple[float, ...] = (38_000, 50_000, 64_000, 88_000)
    increment: tuple[float, ...] = (150, 200, 260, 380)
    general_rise: float = 0.03  # a year
    factor: tuple[float, ...] = (600, 820, np.nan, np.nan)  # cases a quarter; managers' output is not recorded
    variation: float = 0.2
    cases_a_head: float = 600  # demand a quarter, at the last date
    season: tuple[float, ...] = (1.03, 0.98, 0.96, 1.03)  # by calendar quarter
    demand_noise: float = 0.015  # standard deviation between quarters
    skill_sets: tuple[float, ...] = (0.42, 0.4, 0.1, 0.08)  # shares of the frontline, in the order of SKILL_SETS
    projects_a_quarter: float = 6
    team_size: float = 5  # on average; negative binomial with two successes

    def hazard(self, grade: NDArray[np.int64], time: NDArray[np.int64]) -> NDArray[np.float64]:
        """People are likeliest to leave early on."""
        return np.array(self.leaving)[grade] * (1 + 1.2 * np.exp(-time / 5))

    def profile(self, time: NDArray[np.int64]) -> NDArray[np.float64]:
        """Output rises with practice, then slowly falls."""
        return 1.1 - 0.45 * np.exp(-time / 3) - 0.003 * np.minimum(time, 60)


def snapshots(firm: Firm, seed: int, quarters_ahead: int = 0) -> pd.DataFrame:
    """A row for each person at each quarter's end."""
    quarters = staff_by_quarter(firm, np.random.default_rng(seed), quarters_ahead)
    return pd.concat([rows for rows, _ in quarters], ignore_index=True)


def staff_by_quarter(
    firm: Firm, random: np.random.Generator, quarters_ahead: int = 0
) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """Each snapshot, with the truth behind it."""
    staff, hired = pd.DataFrame(), 0
    for ago in range(RUN_IN + firm.quarters, -1 - quarters_ahead, -1):
        day = add_periods(LAST_DATE, -ago, "quarter")
        if len(staff):
            staff = next_quarter(firm, staff, random)
        joining = hires(firm, max(round(firm.people / (1 + firm.growth) ** ago) - len(staff), 0), hired, day, random)
        staff, hired = pd.concat([staff, joining], ignore_index=True), hired + len(joining)
        if ago <= firm.quarters:
            yield snapshot(firm, staff, day, ago, random), staff


def next_quarter(firm: Firm, staff: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    grade, time = staff.grade.to_numpy(), staff.time.to_numpy()
    shock = random.gamma(firm.shock**-2, firm.shock**2) if firm.shock else 1
    stays = random.random(len(staff)) >= shock * firm.hazard(grade, time)
    promoted = (time >= 4) & (random.random(len(staff)) < np.array(firm.promotion)[grade])
    return staff.assign(grade=grade + promoted, time=np.where(promoted, 0, time + 1))[stays]


def hires(firm: Firm, count: int, before: int, day: date, random: np.random.Generator) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "number": before + np.arange(count) + 1,
            "grade": random.choice(len(firm.grades), count, p=firm.intake),
            "time": np.zeros(count, int),
            "hired": np.datetime64(day) - random.integers(0, 89, count),
            "department": random.choice(list(DEPARTMENTS), count, p=list(DEPARTMENTS.values())),
            "skills": random.choice(SKILL_SETS, count, p=firm.skill_sets),
            "premium": random.normal(1, 0.03, count),
        }
    )


def snapshot(firm: Firm, staff: pd.DataFrame, day: date, ago: int, random: np.random.Generator) -> pd.DataFrame:
    grade, time = staff.grade.to_numpy(), staff.time.to_numpy()
    pay = (np.array(firm.base)[grade] + np.array(firm.increment)[grade] * np.minimum(time, 60)) * staff.premium
    luck = random.gamma(firm.variation**-2, firm.variation**2, len(staff))
    return pd.DataFrame(
        {
            "employee_id": firm.prefix + staff.number.astype(str).str.zfill(6),
            "as_of": day.isoformat(),
            "grade": np.array(firm.grades)[grade],
            "department": staff.department,
            "hire_date": staff.hired,
            "salary": (pay / (1 + firm.general_rise) ** (ago // 4)).round().astype(int),
            "cases_closed": pd.array((np.array(firm.factor)[grade] * firm.profile(time) * luck).round(), "Int64"),
            "skills": staff.skills.where(np.isfinite(firm.factor)[grade]),
        }
    )


def daily_cases(firm: Firm, seed: int) -> pd.DataFrame:
    """Cases opened on each weekday of five years. The records start part-way through a quarter, as exports do."""
    random = np.random.default_rng([seed, 1])
    days = pd.bdate_range(add_periods(LAST_DATE, -61, "month"), LAST_DATE)
    ago = (LAST_DATE.year - days.year) * 4 + 4 - days.quarter
    luck = random.normal(1, firm.demand_noise, ago.max() + 1)[ago]
    quarterly = (
        firm.people * firm.cases_a_head / (1 + firm.growth) ** ago * np.array(firm.season)[days.quarter - 1] * luck
    )
    return pd.DataFrame({"day": days.date, "cases_opened": random.poisson(quarterly / 65.25)})


def projects(firm: Firm, seed: int, quarters: int = 20) -> pd.DataFrame:
    """Projects that arrive at random, each wanting a team at once."""
    random, first = np.random.default_rng([seed, 2]), add_periods(LAST_DATE, -quarters, "quarter")
    count = random.poisson(firm.projects_a_quarter * quarters)
    starts = np.datetime64(first) + np.sort(random.integers(1, (LAST_DATE - first).days + 1, count))
    return pd.DataFrame({"start": starts, "team_size": 2 + random.negative_binomial(2, 2 / firm.team_size, count)})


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
