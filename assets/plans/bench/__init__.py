"""The bench plan in the pipeline."""

from assets.plans.bench.parameters import prepare
from assets.plans.bench.tables import work
from assets.plans.model import Model

MODEL = Model(
    name="bench",
    description="How big a bench to hold, and when to recruit experts instead of training apprentices.",
    inputs=(
        "estimates.arrivals",
        "estimates.team_size",
        "estimates.team_size_fits",
        "estimates.wages",
        "work.projects",
    ),
    outputs=("plans.bench", "plans.bench_curve", "plans.bench_sensitivity"),
    prepare=prepare,
    work=work,
)
