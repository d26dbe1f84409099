"""The valuation plan in the pipeline."""

from assets.plans.attrition import FRONTLINE_INPUTS
from assets.plans.model import Model
from assets.plans.valuation.parameters import prepare
from assets.plans.valuation.tables import work

MODEL = Model(
    name="valuation",
    description="At what experience to hire, when training pays, and what experience is worth.",
    inputs=(
        "hr.headcount",
        "estimates.experience",
        "estimates.learning",
        "estimates.demand",
        "work.tools",
        *FRONTLINE_INPUTS,
    ),
    outputs=("plans.valuation", "plans.valuation_flows", "plans.valuation_season"),
    prepare=prepare,
    work=work,
    plot=("level", "value"),
)
