"""Plans: one asset for each model's tables."""

from collections.abc import Callable

import dagster as dg

from assets.plans.model import Model
from assets.plans.registry import MODELS
from assets.plans.running import start_model
from assets.runtime.checks import none_of
from assets.runtime.previews import Plot
from assets.runtime.resources import Workspace
from assets.runtime.tables import Built, table_asset
from data.store.warehouse import Tables


def plan_asset(model: Model) -> dg.AssetsDefinition:
    def plan(workspace: Workspace) -> Callable[[], Built]:
        inputs = {name: workspace.read(name) for name in model.inputs}
        finish = start_model(model, workspace.settings, inputs, workspace.workers(model.name))
        return lambda: _with_metadata(finish())

    plan.__doc__ = model.description
    parents = [f"settings.{model.part_of or model.name}", *model.inputs]
    plot = Plot(*model.plot) if model.plot else None
    return table_asset(*model.outputs, group="plans", after=parents, plot=plot, early=True)(plan)


def _with_metadata(tables: Tables) -> Built:
    states = tables["meta.models"]
    metadata = {"solves": states.status.value_counts().to_dict(), "reused": int(states.reused.sum())}
    return Built(tables, metadata, complete="failed" not in set(states.status))


PLANS = [plan_asset(model) for model in MODELS]
CHECKS = [
    none_of(
        model.outputs[0],
        "has_a_plan",
        "No solve failed, and the whole organisation's base targets can be reached.",
        f"""SELECT scenario, segment, status, reason FROM meta.models WHERE model = '{model.name}'
        AND (status = 'failed' OR (status = 'unreachable' AND scenario = 'base' AND segment = 'all'))""",
        blocking=False,
    )
    for model in MODELS
]
