"""Every model, in the order in which each hands its part to the next."""

from assets.plans import bench, grades, hiring, technology, together, valuation, without_new_tools
from assets.plans.grades import sweeps

MODELS = [
    technology.MODEL,
    bench.MODEL,
    hiring.MODEL,
    grades.MODEL,
    valuation.MODEL,
    without_new_tools.MODEL,
    together.MODEL,
    sweeps.MODEL,
]
