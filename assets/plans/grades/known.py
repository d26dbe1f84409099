"""The people behind the grades plan's figures of pay and output."""

from typing import Any

import pandas as pd

from assets.estimates.productivity import with_settings
from assets.plans.case import Case, remembered
from assets.plans.grades.need import producing
from models.estimation.known import NOBODY, behind_total

PRODUCTIVITY = ("productivity", "productivity_profile", "productivity_variation")


@remembered()
def wage_row(case: Case, name: str) -> Any:
    """A grade in which nobody's pay was ever recorded takes the nearest grade's. None where no pay is known."""
    names = case.settings.grade_names
    rows = case.tables["estimates.wages"].itertuples()
    return min(rows, key=lambda row: abs(names.index(row.grade) - names.index(name)), default=None)


def pay_known(case: Case) -> dict[str, int]:
    return {name: int(row.pay_known) if (row := wage_row(case, name)) else NOBODY for name in case.settings.grade_names}


@remembered(*PRODUCTIVITY)
def productivity(case: Case) -> dict[str, pd.DataFrame]:
    """Each grade's rows of `estimates.productivity`, with what the settings state."""
    return dict(list(with_settings(case.tables["estimates.productivity"], case.settings).groupby("grade")))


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
            people * people.index.isin(counted) * [rows.output.max() > 0 for rows in output],
            [rows.output_known.max() for rows in output],
        ),
    }
