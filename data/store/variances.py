"""Why the records differ from the plan of record: exits, hiring, promotion and pay.

People more or fewer in a grade are priced at that grade's planned cost. Whatever is left over is put down to pay.
"""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

RUNNING_KINDS = ("pay", "bonus", "on-costs", "benefits")  # those that go with the time worked


@dataclass(frozen=True)
class Standing:
    """The plan and the records on one date, by grade. Hires, promotions and exits are since the plan began."""

    planned: pd.DataFrame
    actual: pd.DataFrame

    @cached_property
    def gaps(self) -> pd.DataFrame:
        """[grade, cause] the people more than planned. Promotions include the other moves between grades."""
        columns = ["people", "hires", "exits"]
        more = self.actual[columns].sub(self.planned[columns], fill_value=0)
        moved = more.people - more.hires + more.exits
        return pd.DataFrame({"from_exits": -more.exits, "from_hiring": more.hires, "from_promotions": moved})

    def prices(self, payroll: float) -> pd.Series:
        """[grade] one person's planned pay, given the plan's whole payroll. Withheld grades share what the others leave."""
        planned = self.planned
        is_shown = planned.cost.notna() & (planned.people > 0)
        others = planned.people[~is_shown].sum()
        rest = (payroll - planned.cost[is_shown].sum()) / others if others else payroll / planned.people.sum()
        each = (planned.cost / planned.people).where(is_shown, rest) * planned.pay_index.fillna(1)
        return each.reindex(self.gaps.index).fillna(rest)


def of_people(standing: Standing) -> dict[str, float]:
    return standing.gaps.sum().to_dict()


def of_payroll(standing: Standing, prices: pd.Series, variance: float) -> dict[str, float]:
    causes = (prices @ standing.gaps).to_dict()
    return causes | {"from_pay": variance - sum(causes.values())}


def of_cost(
    opening: Standing, closing: Standing, prices: pd.Series, planned: pd.DataFrame, actual: pd.DataFrame, years: float
) -> pd.Series:
    """For one period that is so many `years` long, from the `planned` and the `actual` rows of the ledger for it."""
    more = actual.groupby("kind").amount.sum().sub(planned.groupby("kind").amount.sum(), fill_value=0)
    mean_people = closing.planned.people.add(opening.planned.people, fill_value=0).reindex(prices.index).fillna(0) / 2
    running_cost = planned.amount[planned.kind.isin(RUNNING_KINDS)].sum()
    each = prices * running_cost / (prices @ mean_people) if mean_people.any() else prices
    mean_gaps = closing.gaps.add(opening.gaps, fill_value=0).reindex(prices.index).fillna(0) / 2
    causes = each @ mean_gaps

    # Starts and exits that came earlier or later in the period than planned are shared by their numbers.
    beyond_the_gaps = (actual.person_years.sum() - planned.person_years.sum()) / years - mean_gaps.sum().sum()
    moves = closing.actual[["hires", "exits"]].sub(opening.actual[["hires", "exits"]], fill_value=0).clip(lower=0)
    moves = moves.reindex(prices.index).fillna(0) + 1e-9
    timing = beyond_the_gaps * (each @ moves) / moves.sum().sum()
    causes["from_hiring"] += timing.hires + more.get("recruiting", 0)
    causes["from_exits"] += timing.exits + more.get("severance", 0)
    causes["from_pay"] = more.sum() - causes.sum()
    return causes
