"""The technology plan in the pipeline."""

from assets.plans.attrition import FRONTLINE_INPUTS
from assets.plans.model import Model
from assets.plans.technology.parameters import prepare
from assets.plans.technology.tables import work

MODEL = Model(
    name="technology",
    description="Which tools to buy, and whom to hire or cross-train to run them.",
    inputs=(
        "hr.headcount",
        "work.catalogue",
        "estimates.skills",
        "estimates.skill_wages",
        "estimates.demand",
        "estimates.learning",
        *FRONTLINE_INPUTS,
    ),
    outputs=("plans.technology", "plans.technology_periods", "work.tools"),
    prepare=prepare,
    work=work,
)
