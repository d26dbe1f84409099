"""Plans: one asset for each model."""

import dagster as dg
import pandas as pd

from assets.checks import none_of
from assets.plans import grades, hiring, valuation
from assets.plans.model import Model
from assets.plans.running import run_model
from assets.resources import Tables, Workspace, table

MODELS = [grades.MODEL, hiring.MODEL, valuation.MODEL]


def plan_asset(model: Model) -> dg.AssetsDefinition:
    names = {name.replace(".", "_"): name for name in model.inputs}

    @dg.asset(
        key=["plans", model.name],
        description=model.description,
        group_name="plans",
        ins={argument: table(name) for argument, name in names.items()},
    )
    def plan(workspace: Workspace, **inputs: pd.DataFrame) -> Tables:
        return run_model(model, workspace.settings, {names[argument]: frame for argument, frame in inputs.items()})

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
