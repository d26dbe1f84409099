"""Running a model over its cases, and gathering the outcomes into tables."""

import time
from collections import defaultdict

import pandas as pd
from pydantic import ValidationError

from assets.plans.model import Case, Model, Skipped
from assets.resources import Tables
from data.errors import InputError
from data.settings import ALL, BASE, Settings


def run_model(model: Model, settings: Settings, tables: Tables) -> Tables:
    case = Case(BASE, ALL, settings, tables)
    parts: dict[str, list[pd.DataFrame]] = defaultdict(list)
    try:
        job = model.prepare(case)
    except ValidationError as error:
        problem = error.errors()[0]
        raise InputError(f"cadre.yaml, plans.{model.name}: {problem['msg'].removeprefix('Value error, ')}.") from None
    except Skipped as reason:
        found = {"meta.models": pd.DataFrame([{"status": "skipped", "reason": str(reason)}])}
    else:
        started = time.perf_counter()
        outcome = model.work(job)
        status = {"status": outcome.status, "reason": outcome.reason, "gap": outcome.gap}
        found = outcome.tables | {
            "meta.models": pd.DataFrame([status | {"seconds": time.perf_counter() - started}]),
            "meta.parameters": pd.DataFrame(case.assumptions, columns=["name", "value", "source"]),
            "plans.summary": pd.DataFrame(outcome.summary.items(), columns=["name", "value"]),
        }
    for name, frame in found.items():
        parts[name].append(frame.assign(scenario=case.scenario, segment=case.segment))
    names = (*model.outputs, "meta.models", "meta.parameters", "plans.summary")
    return {name: pd.concat(parts[name]) if parts[name] else pd.DataFrame() for name in names}
