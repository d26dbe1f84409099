"""`plans.savings`: why the plan costs more or less than carrying on as usual."""

import pandas as pd

from assets.plans.together.activity import PLANNED
from assets.plans.together.frontline_costs import TOOLS
from assets.plans.together.views import whole_organisation_entries
from models.estimation.people_known import fewest_people_known

# The causes of a saving.
MOVES = "hiring and promotion"
PINS = "your pinned figures"
NEW_TOOLS = "new tools and skills"


def savings(ledger: pd.DataFrame, cost_without_new_tools: float | None) -> pd.DataFrame:
    """The plan's saving over the horizon by cause, in the money of the day. The causes add up to the whole difference.

        new tools = cost_without_new_tools + the usual cost of tools and skills - the plan's cost
        pins = the cost of the plan without its pins - the plan's cost
        hiring and promotion = the usual cost - the plan's cost - the other two

    `cost_without_new_tools` is the cost of the plan that Cadre would make with today's tools, leaving out their upkeep. The
    table is empty where a cost that it needs is missing.
    """
    entries = whole_organisation_entries(ledger)
    entries = entries[entries.stage == PLANNED]
    costs = entries.groupby("option").amount.sum()
    has_tools = (entries.kind == TOOLS).any()
    if "usual" not in costs or (has_tools and cost_without_new_tools is None):
        return pd.DataFrame()

    other_savings = {}
    if has_tools:
        usual_upkeep = entries.amount[(entries.option == "usual") & (entries.kind == TOOLS)].sum()
        other_savings[NEW_TOOLS] = cost_without_new_tools + usual_upkeep - costs["plan"]
    if "unpinned" in costs:
        other_savings[PINS] = costs["unpinned"] - costs["plan"]
    whole_saving = costs["usual"] - costs["plan"]
    by_cause = {MOVES: whole_saving - sum(other_savings.values()), **other_savings}
    table = pd.DataFrame({"cause": list(by_cause), "saving": list(by_cause.values())})
    return table.assign(people_known=fewest_people_known(entries.people_known))
