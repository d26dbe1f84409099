"""The grades plan in the pipeline."""

from assets.plans.grades.job import cases, prepare
from assets.plans.grades.tables import work
from assets.plans.model import Model

MODEL = Model(
    name="grades",
    description="How many to hire and promote in each grade, so that the targets are least at risk.",
    inputs=(
        "hr.headcount",
        *(f"estimates.{name}" for name in ("retention", "wages", "productivity", "transitions")),
        "work.exit_model",
    ),
    outputs=("plans.grades", "plans.promotions", "plans.risk", "plans.conflicts"),
    prepare=prepare,
    work=work,
    cases=cases,
    plot=("date", "people", "grade"),
)
