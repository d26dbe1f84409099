"""Why the records differ from the plan of record: exits, hiring, promotion and pay.

People more or fewer in a grade are priced at that grade's planned cost. Whatever is left over is put down to pay.
"""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

RUNNING_KINDS = ("pay", "bonus", "on-costs", "benefits")  # the kinds of cost in the ledger that go with the time worked


@dataclass(frozen=True)
class PlanAndActual:
    """The plan and the records on one date, each with a row for each grade.

    `people` is the count on that date. Hires, promotions and exits are totals since the plan began.
    """

    planned: pd.DataFrame
    actual: pd.DataFrame

    @cached_property
    def gaps(self) -> pd.DataFrame:
        """How many more people there are than planned, as [grade, cause].

        Whatever hires and exits do not explain is put down to promotions, which so include the other moves between grades.
        """
        columns = ["people", "hires", "exits"]
        excess = self.actual[columns].sub(self.planned[columns], fill_value=0)
        net_moves = excess.people - excess.hires + excess.exits
        return pd.DataFrame({"from_exits": -excess.exits, "from_hiring": excess.hires, "from_promotions": net_moves})

    def planned_pay(self, payroll: float) -> pd.Series:
        """One person's planned pay for a period, with the planned pay rises, as [grade].

        `payroll` is the plan's total before those rises. The grades whose cost is withheld share what the others leave of it.
        """
        planned = self.planned
        is_shown = planned.cost.notna() & (planned.people > 0)
        withheld_people = planned.people[~is_shown].sum()
        if withheld_people:
            fallback_pay = (payroll - planned.cost[is_shown].sum()) / withheld_people
        else:
            fallback_pay = payroll / planned.people.sum()
        pay = (planned.cost / planned.people).where(is_shown, fallback_pay) * planned.pay_index.fillna(1)
        return pay.reindex(self.gaps.index).fillna(fallback_pay)


def headcount_causes(comparison: PlanAndActual) -> dict[str, float]:
    """The variance in headcount, by cause."""
    return comparison.gaps.sum().to_dict()


def payroll_causes(comparison: PlanAndActual, planned_pay: pd.Series, variance: float) -> dict[str, float]:
    """A variance in payroll, by cause. The gaps in people are priced at their planned pay, and the rest is put down to pay."""
    causes = (planned_pay @ comparison.gaps).to_dict()
    return causes | {"from_pay": variance - sum(causes.values())}


def cost_causes(
    opening: PlanAndActual,
    closing: PlanAndActual,
    planned_pay: pd.Series,
    planned_ledger: pd.DataFrame,
    actual_ledger: pd.DataFrame,
    years: float,
) -> pd.Series:
    """The variance in one period's whole staff cost, by cause.

    `opening` and `closing` are the two ends of the period, `years` is its length, and the ledgers hold its rows alone.

        variance[cause] = sum over grades of cost_per_person[grade] * mean_gaps[grade, cause]

    `cost_per_person` is the planned pay, scaled so that the planned people add up to the planned running cost. `mean_gaps` is
    the mean of the opening and closing gaps. Hiring and exits also take their shares of the variance in timing, and the
    variances in recruiting and in severance respectively. Whatever is left is put down to pay.
    """
    grades = planned_pay.index
    actual_by_kind = actual_ledger.groupby("kind").amount.sum()
    planned_by_kind = planned_ledger.groupby("kind").amount.sum()
    variance_by_kind = actual_by_kind.sub(planned_by_kind, fill_value=0)

    mean_people = closing.planned.people.add(opening.planned.people, fill_value=0).reindex(grades).fillna(0) / 2
    if mean_people.any():
        running_cost = planned_ledger.amount[planned_ledger.kind.isin(RUNNING_KINDS)].sum()
        cost_per_person = planned_pay * running_cost / (planned_pay @ mean_people)
    else:
        cost_per_person = planned_pay
    mean_gaps = closing.gaps.add(opening.gaps, fill_value=0).reindex(grades).fillna(0) / 2
    causes = cost_per_person @ mean_gaps

    # Starts and exits that came earlier or later in the period than planned change the time worked by more than the gaps
    # show. That part is shared between hiring and exits by their numbers.
    mean_extra_people = (actual_ledger.person_years.sum() - planned_ledger.person_years.sum()) / years
    people_from_timing = mean_extra_people - mean_gaps.sum().sum()
    moves = closing.actual[["hires", "exits"]].sub(opening.actual[["hires", "exits"]], fill_value=0).clip(lower=0)
    moves = moves.reindex(grades).fillna(0) + 1e-9  # so that a period with no moves shares it evenly
    timing = people_from_timing * (cost_per_person @ moves) / moves.sum().sum()

    causes["from_hiring"] += timing.hires + variance_by_kind.get("recruiting", 0)
    causes["from_exits"] += timing.exits + variance_by_kind.get("severance", 0)
    causes["from_pay"] = variance_by_kind.sum() - causes.sum()
    return causes
