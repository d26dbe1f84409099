"""`plans.savings`: why the plan costs more or less than carrying on as usual."""

import pandas as pd

from assets.plans.together.activity import PLANNED
from assets.plans.together.frontline_costs import TOOLS
from assets.plans.together.views import of_the_whole
from models.estimation.people_known import fewest

MOVES, PINS, NEW_TOOLS = "hiring and promotion", "your pinned figures", "new tools and skills"


def savings(ledger: pd.DataFrame, without_new_tools: float | None) -> pd.DataFrame:
    """Over the horizon, in the money of the day. The causes add up to the whole difference.

    `without_new_tools` is the cost of the plan that Cadre would make with today's tools, their upkeep left out. What that
    plan saves is due to hiring and promotion, and whatever more the actual plan saves is due to the new tools.
    """
    rows = of_the_whole(ledger)
    rows = rows[rows.stage == PLANNED]
    costs, has_tools = rows.groupby("option").amount.sum(), (rows.kind == TOOLS).any()
    if "usual" not in costs or (has_tools and without_new_tools is None):
        return pd.DataFrame()
    causes = {}
    if has_tools:
        upkeep = rows.amount[(rows.option == "usual") & (rows.kind == TOOLS)].sum()
        causes[NEW_TOOLS] = without_new_tools + upkeep - costs["plan"]
    if "unpinned" in costs:
        causes[PINS] = costs["unpinned"] - costs["plan"]
    causes = {MOVES: costs["usual"] - costs["plan"] - sum(causes.values())} | causes
    return pd.DataFrame({"cause": list(causes), "saving": list(causes.values())}).assign(
        people_known=fewest(rows.people_known)
    )
