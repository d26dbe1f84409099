"""Running a model over its cases, and gathering the outcomes into tables. One case's failure leaves the others standing."""

import logging
from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd
from pydantic import ValidationError

from assets.plans.case import Case, base_case
from assets.plans.model import Model, Outcome
from assets.plans.refusals import Skipped
from assets.runtime.attempts import Done, Failure
from assets.runtime.workers import Workers
from data.errors import InputError
from data.settings import BASE, Settings
from data.store.warehouse import Tables
from data.tables import TABLES


def start_model(model: Model, settings: Settings, tables: Tables, workers: Workers) -> Callable[[], Tables]:
    """Returns what waits for the tables."""
    cases, jobs = list(model.cases(base_case(settings, tables))), list[Any]()

    def prepared() -> Iterator[Any]:
        for case in cases:
            jobs.append(prepared_job(model, case))
            if not isinstance(jobs[-1], Skipped | Failure):
                yield jobs[-1]

    def finish() -> Tables:
        solved = iter(results())
        return gathered_tables(
            model, cases, [job if isinstance(job, Skipped | Failure) else next(solved) for job in jobs]
        )

    results = workers.start(model.work, prepared())
    return finish


def gathered_tables(model: Model, cases: list[Case], results: list[Done | Skipped | Failure]) -> Tables:
    parts: dict[str, list[pd.DataFrame]] = {
        name: [] for name in (*model.outputs, "meta.models", "meta.parameters", "plans.summary")
    }
    for case, result in zip(cases, results, strict=True):
        for name, frame in _tables(model, case, result).items():
            if len(frame):
                parts[name].append(labelled(frame, case))
    gathered = {
        name: pd.concat(frames, ignore_index=True) if frames else pd.DataFrame() for name, frames in parts.items()
    }
    return gathered | {
        "meta.models": gathered["meta.models"].reindex(
            columns=["scenario", "segment", "status", "reason", "gap", "seconds", "reused"]
        )
    }


def labelled(frame: pd.DataFrame, case: Case) -> pd.DataFrame:
    """With its scenario and segment, and without the columns that are empty, whose type pandas would have to guess."""
    return frame.dropna(axis=1, how="all").assign(scenario=case.scenario, segment=frame.get("segment", case.segment))


def prepared_job(model: Model, case: Case) -> Any:
    try:
        return model.prepare(case)
    except Skipped as reason:
        return reason
    except InputError:
        raise
    except Exception as error:
        problem = error.errors()[0] if isinstance(error, ValidationError) else None
        if problem and getattr(case.settings.plans, model.name, None) and problem["type"] == "value_error":
            place = "plans" if case.scenario == BASE else f"scenarios.{case.scenario}.plans"
            raise InputError(
                f"cadre.yaml, {place}.{model.name}: {problem['msg'].removeprefix('Value error, ')}."
            ) from None
        logging.getLogger(__name__).debug("preparing %s failed", model.name, exc_info=True)
        return Failure.of(error)


def _tables(model: Model, case: Case, result: Done | Skipped | Failure) -> Tables:
    if model.part_of and not isinstance(result, Failure):
        return result.value.tables if isinstance(result, Done) else {}
    if isinstance(result, Skipped | Failure):
        status, rows = ("skipped", {}) if isinstance(result, Skipped) else ("failed", model.failed(case))
        return rows | {"meta.models": pd.DataFrame([{"status": status, "reason": str(result), "reused": False}])}
    outcome = result.value
    state = {
        "status": outcome.status,
        "reason": outcome.reason,
        "gap": outcome.gap,
        "seconds": result.seconds,
        "reused": result.reused,
    }
    summary = pd.DataFrame(outcome.summary.items(), columns=["name", "value"]).astype({"value": float})
    assumed = {case.segment: case.assumed} | case.assumed.departments
    # A department's share of a plan has no targets of its own to be out of reach, and took no time of its own.
    shared = {
        "status": "feasible" if outcome.status == "unreachable" else outcome.status,
        "reason": None,
        "seconds": 0.0,
    }
    states = [state | {"segment": name} | (shared if name != case.segment else {}) for name in assumed]
    tables = outcome.tables | {
        "meta.models": pd.DataFrame(states),
        "meta.parameters": pd.concat(
            each.table().dropna(axis=1, how="all").assign(segment=name) for name, each in assumed.items()
        ),
        "plans.summary": summary,
    }
    return with_people_known(tables, outcome)


def with_people_known(tables: Tables, outcome: Outcome) -> Tables:
    """A table that does not say how many people are behind its figures takes the whole outcome's number."""
    return {
        name: rows.assign(people_known=rows.get("people_known", outcome.people_known))
        if "people_known" in TABLES[name].column_names
        else rows
        for name, rows in tables.items()
    }
