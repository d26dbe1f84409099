"""The hiring plan in the pipeline."""

from assets.plans.attrition import FRONTLINE_INPUTS
from assets.plans.hiring.parameters import cases, prepare
from assets.plans.hiring.tables import work
from assets.plans.model import Model

MODEL = Model(
    name="hiring",
    description="How many starters to hire now and later, given that they learn slowly and some quit.",
    inputs=(
        "hr.headcount",
        "estimates.learning",
        "estimates.demand",
        "estimates.wages",
        "estimates.family_learning",
        "work.family_frontlines",
        "work.leave",
        "work.week",
        "work.tools",
        *FRONTLINE_INPUTS,
    ),
    outputs=("plans.hiring", "work.need"),
    prepare=prepare,
    work=work,
    cases=cases,
    plot=("date", "hires", "family"),
)
