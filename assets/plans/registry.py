"""Every model, in the order of the report."""

from assets.plans import bench, grades, hiring, technology, valuation
from assets.plans.grades import sweeps

MODELS = [grades.MODEL, hiring.MODEL, valuation.MODEL, bench.MODEL, technology.MODEL]
SWEEPS = sweeps.MODEL
