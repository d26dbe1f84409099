"""Plans: one asset for each model, and one for the sweeps."""

import time

import dagster as dg

from assets.plans.model import Model
from assets.plans.registry import MODELS, SWEEPS
from assets.plans.running import run_model
from assets.runtime.checks import none_of
from assets.runtime.plots import plotted
from assets.runtime.resources import NOTICE, Workspace
from assets.runtime.workers import Workers
from data.store.warehouse import Tables
from data.tables import TABLES

BETWEEN_NOTICES = 5  # seconds


def plan_asset(model: Model) -> dg.AssetsDefinition:
    """The asset takes its inputs from the warehouse by name, as one upstream asset may write several of them."""

    @dg.asset(
        key=["plans", model.name],
        description=model.description,
        group_name="plans",
        deps=[dg.AssetKey(key.split(".")) for key in sorted({TABLES[name].asset for name in model.inputs})],
    )
    def plan(context: dg.AssetExecutionContext, workspace: Workspace) -> dg.Output[Tables]:
        last_notice = time.monotonic()

        def progress(done: int, total: int) -> None:
            nonlocal last_notice
            if time.monotonic() > last_notice + BETWEEN_NOTICES:
                last_notice = time.monotonic()
                context.log.info(f"Solved {done} of {total} for plans/{model.name}", extra={NOTICE: True})

        workers = Workers(workspace.settings.compute, workspace.store(model.name), progress)
        tables = run_model(model, workspace.settings, {name: workspace.read(name) for name in model.inputs}, workers)
        states = tables["meta.models"]
        described = {"solves": states.status.value_counts().to_dict(), "reused": int(states.reused.sum())}
        if not model.reported:
            return dg.Output({name: tables[name] for name in model.outputs}, metadata=described)
        return dg.Output(
            tables, metadata=described | (plotted(tables[model.outputs[0]], *model.plot) if model.plot else {})
        )

    return plan


PLANS = [plan_asset(model) for model in MODELS]
sweeps = plan_asset(SWEEPS)
CHECKS = [
    none_of(
        plan,
        "has_a_plan",
        "No solve failed, and the whole organisation's base targets can be reached.",
        f"""SELECT scenario, segment, status, reason FROM meta.models WHERE model = '{plan.key.path[-1]}'
        AND (status = 'failed' OR (status = 'unreachable' AND scenario = 'base' AND segment = 'all'))""",
        blocking=False,
    )
    for plan in PLANS
]
