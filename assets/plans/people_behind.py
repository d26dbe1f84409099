"""The people behind the grades plan's figures of pay and output."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from assets.estimates.productivity import with_settings
from assets.plans.case import Case, remembered
from assets.plans.need import producing
from models.base import Floats
from models.estimation.people_known import NOBODY, behind_total

PRODUCTIVITY = ("productivity", "productivity_profile", "productivity_variation")


@remembered()
def wage_row(case: Case, name: str) -> Any:
    """A grade with no pay on record takes the nearest grade's, in its own family if it can. None where no pay is known."""
    if own := _wages(case).get(name):
        return own
    names, family_of = case.settings.grade_names, case.settings.family_of

    def distance(row: Any) -> tuple[bool, int]:
        return family_of[row.grade] != family_of[name], abs(names.index(row.grade) - names.index(name))

    return min(_wages(case).values(), key=distance, default=None)


@remembered()
def _wages(case: Case) -> dict[str, Any]:
    return {row.grade: row for row in case.tables["estimates.wages"].itertuples()}


def pay_known(case: Case) -> dict[str, int]:
    return {name: int(row.pay_known) if (row := wage_row(case, name)) else NOBODY for name in case.settings.grade_names}


@dataclass(frozen=True)
class GradeOutput:
    """One grade's part of `estimates.productivity`. Arrays are [time in grade]."""

    output: Floats
    profile: Floats
    output_known: Floats
    source: str
    variation: float


@remembered(*PRODUCTIVITY)
def productivity(case: Case) -> dict[str, GradeOutput]:
    """By grade, with what the settings state."""
    rows = with_settings(case.tables["estimates.productivity"], case.settings)
    output, profile, known, source, variation = (
        rows[column].to_numpy() for column in ("output", "profile", "output_known", "source", "variation")
    )
    return {
        str(name): GradeOutput(output[own], profile[own], known[own], source[own[0]], variation[own[0]])
        for name, own in rows.groupby("grade").indices.items()
    }


def totals_known(case: Case) -> dict[str, int]:
    """By target. Any other rests on nobody's pay or output."""
    return _totals_known(case, producing(case))


@remembered(*PRODUCTIVITY)
def _totals_known(case: Case, counted: tuple[str, ...]) -> dict[str, int]:
    people = case.tables["estimates.retention"].groupby("grade").people.sum()
    output = [productivity(case)[name] for name in people.index]
    # Grades that share one wage are one group.
    payers = pd.Series({name: row.grade if (row := wage_row(case, name)) else name for name in people.index})
    paid = people.groupby(payers).sum()
    return {
        "budget": behind_total(paid, paid.index.map(pay_known(case))),
        "output": behind_total(
            people * people.index.isin(counted) * [own.output.max() > 0 for own in output],
            [own.output_known.max() for own in output],
        ),
    }
