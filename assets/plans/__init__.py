"""Plans: one asset for each model."""

import dagster as dg

from assets.checks import none_of
from assets.plans import bench, grades, hiring, technology, valuation
from assets.plans.model import Model
from assets.plans.running import run_model
from assets.resources import Tables, Workspace
from data.tables import TABLES

MODELS = [grades.MODEL, hiring.MODEL, valuation.MODEL, bench.MODEL, technology.MODEL]


def plan_asset(model: Model) -> dg.AssetsDefinition:
    """The asset takes its inputs from the warehouse by name, as one upstream asset may write several of them."""

    @dg.asset(
        key=["plans", model.name],
        description=model.description,
        group_name="plans",
        deps=[dg.AssetKey(key) for key in sorted({tuple(TABLES[name].asset.split(".")) for name in model.inputs})],
    )
    def plan(workspace: Workspace) -> Tables:
        return run_model(model, workspace.settings, {name: workspace.read(name) for name in model.inputs})

    return plan


PLANS = [plan_asset(model) for model in MODELS]
CHECKS = [
    none_of(
        plan,
        "has_a_plan",
        "The model neither failed nor found its targets unreachable.",
        "SELECT scenario, segment, status, reason FROM meta.models "
        f"WHERE model = '{plan.key.path[-1]}' AND status IN ('failed', 'unreachable')",
        blocking=False,
    )
    for plan in PLANS
]
