"""Each grade's estimates of pay and output, and the counts of people behind them that the privacy rule needs."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from assets.estimates.productivity import with_stated_productivity
from assets.plans.case import Case, cached_across_scenarios
from assets.plans.need import producing
from models.base import Floats
from models.estimation.people_known import NOBODY, people_behind_total

PRODUCTIVITY_SETTINGS = ("productivity", "productivity_profile", "productivity_variation")


@cached_across_scenarios()
def wage_row(case: Case, name: str) -> Any:
    """The row of `estimates.wages` that a grade is costed with, or None if no pay is on record at all.

    A grade with no pay on record borrows the row of the nearest grade, from its own job family if it can.
    """
    rows = _wage_rows(case)
    if name in rows:
        return rows[name]
    names = case.settings.grade_names
    family_of = case.settings.family_of

    def distance(row: Any) -> tuple[bool, int]:
        is_other_family = family_of[row.grade] != family_of[name]
        grades_apart = abs(names.index(row.grade) - names.index(name))
        return is_other_family, grades_apart

    return min(rows.values(), key=distance, default=None)


def recorded_wage_row(case: Case, name: str) -> Any:
    """A grade's row of `estimates.wages`, or None if it has no pay on record. Unlike `wage_row`, it borrows none."""
    return _wage_rows(case).get(name)


@cached_across_scenarios()
def _wage_rows(case: Case) -> dict[str, Any]:
    return {row.grade: row for row in case.tables["estimates.wages"].itertuples()}


def pay_known(case: Case) -> dict[str, int]:
    """The count of people behind each grade's estimate of pay, by the grade's name."""
    counts = {}
    for name in case.settings.grade_names:
        row = wage_row(case, name)
        counts[name] = int(row.pay_known) if row else NOBODY
    return counts


@dataclass(frozen=True)
class GradeOutput:
    """One grade's part of `estimates.productivity`. Arrays are [time in grade]."""

    output: Floats
    profile: Floats
    output_known: Floats
    source: str
    variation: float


@cached_across_scenarios(*PRODUCTIVITY_SETTINGS)
def productivity(case: Case) -> dict[str, GradeOutput]:
    """Each grade's output, by the grade's name. What the settings state takes the place of the estimates."""
    rows = with_stated_productivity(case.tables["estimates.productivity"], case.settings)
    output = rows["output"].to_numpy()
    profile = rows["profile"].to_numpy()
    output_known = rows["output_known"].to_numpy()
    source = rows["source"].to_numpy()
    variation = rows["variation"].to_numpy()
    return {
        str(name): GradeOutput(
            output=output[positions],
            profile=profile[positions],
            output_known=output_known[positions],
            source=source[positions[0]],
            variation=variation[positions[0]],
        )
        for name, positions in rows.groupby("grade").indices.items()
    }


def people_behind_totals(case: Case) -> dict[str, int]:
    """The counts of people behind the totals "budget" and "output". No other target rests on anyone's pay or output."""
    return _people_behind_totals(case, producing(case))


@cached_across_scenarios(*PRODUCTIVITY_SETTINGS)
def _people_behind_totals(case: Case, producing_grades: tuple[str, ...]) -> dict[str, int]:
    people = case.tables["estimates.retention"].groupby("grade").people.sum()
    return {
        "budget": _people_behind_pay(case, people),
        "output": _people_behind_output(case, people, producing_grades),
    }


def _people_behind_pay(case: Case, people: pd.Series) -> int:
    """The count behind the total pay of `people`, which is by grade. Grades that share one wage count as one group."""
    wage_source = {}
    for name in people.index:
        row = wage_row(case, name)
        wage_source[name] = row.grade if row else name
    group_sizes = people.groupby(pd.Series(wage_source)).sum()
    return people_behind_total(group_sizes, group_sizes.index.map(pay_known(case)))


def _people_behind_output(case: Case, people: pd.Series, producing_grades: tuple[str, ...]) -> int:
    """The count behind the total output of `people`, which is by grade."""
    grades = [productivity(case)[name] for name in people.index]
    has_output = np.array([grade.output.max() > 0 for grade in grades], bool)
    adds_to_total = people.index.isin(producing_grades) & has_output
    return people_behind_total(people.where(adds_to_total, 0), [grade.output_known.max() for grade in grades])
