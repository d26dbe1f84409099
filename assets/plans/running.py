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

MODEL_STATE_COLUMNS = ["scenario", "segment", "status", "reason", "gap", "seconds", "reused"]


def start_model(model: Model, settings: Settings, tables: Tables, workers: Workers) -> Callable[[], Tables]:
    """Hand each of a model's cases to the workers as soon as it is prepared. Returns what waits for the tables."""
    cases = list(model.cases(base_case(settings, tables)))
    jobs: list[Any] = []  # for each case its job, or the reason that it has none

    def prepare_each() -> Iterator[Any]:
        for case in cases:
            job = prepared_job(model, case)
            jobs.append(job)
            if not isinstance(job, Skipped | Failure):
                yield job

    wait_for_results = workers.start(model.work, prepare_each())

    def finish() -> Tables:
        solved = iter(wait_for_results())
        results = [job if isinstance(job, Skipped | Failure) else next(solved) for job in jobs]
        return gathered_tables(model, cases, results)

    return finish


def gathered_tables(model: Model, cases: list[Case], results: list[Done | Skipped | Failure]) -> Tables:
    """The model's tables, each with the rows of every case."""
    names = (*model.outputs, "meta.models", "meta.parameters", "plans.summary")
    frames: dict[str, list[pd.DataFrame]] = {name: [] for name in names}
    for case, result in zip(cases, results, strict=True):
        for name, frame in _tables_of_case(model, case, result).items():
            if len(frame):
                frames[name].append(labelled(frame, case))
    tables = {name: pd.concat(frames[name], ignore_index=True) if frames[name] else pd.DataFrame() for name in names}
    tables["meta.models"] = tables["meta.models"].reindex(columns=MODEL_STATE_COLUMNS)
    return tables


def labelled(frame: pd.DataFrame, case: Case) -> pd.DataFrame:
    """The rows with their scenario and segment. Empty columns are dropped, as pandas would have to guess their type."""
    return frame.dropna(axis=1, how="all").assign(scenario=case.scenario, segment=frame.get("segment", case.segment))


def prepared_job(model: Model, case: Case) -> Any:
    """The model's job for a case, or else a `Skipped` or a `Failure` that says why there is none."""
    try:
        return model.prepare(case)
    except Skipped as reason:
        return reason
    except InputError:
        raise
    except Exception as error:
        if isinstance(error, ValidationError):
            _blame_the_settings(model, case, error)
        logging.getLogger(__name__).debug("preparing %s failed", model.name, exc_info=True)
        return Failure.of(error)


def _blame_the_settings(model: Model, case: Case, error: ValidationError) -> None:
    """Raise an error about cadre.yaml, if it has a section for the model and one of the model's own rules was broken."""
    problem = error.errors()[0]
    has_settings = getattr(case.settings.plans, model.name, None)
    if has_settings and problem["type"] == "value_error":
        place = "plans" if case.scenario == BASE else f"scenarios.{case.scenario}.plans"
        message = problem["msg"].removeprefix("Value error, ")
        raise InputError(f"cadre.yaml, {place}.{model.name}: {message}.") from None


def _tables_of_case(model: Model, case: Case, result: Done | Skipped | Failure) -> Tables:
    """One case's rows. A model that is part of another has a row in `meta.models` only if it failed."""
    if isinstance(result, Failure):
        return model.failed(case) | {"meta.models": _unsolved_state("failed", result)}
    if isinstance(result, Skipped):
        return {} if model.part_of else {"meta.models": _unsolved_state("skipped", result)}
    outcome = result.value
    if model.part_of:
        return outcome.tables

    assumptions = {case.segment: case.assumed} | case.assumed.departments
    parameters = [
        assumed.table().dropna(axis=1, how="all").assign(segment=segment) for segment, assumed in assumptions.items()
    ]
    states = [_solved_state(result, segment, is_share=segment != case.segment) for segment in assumptions]
    tables = outcome.tables | {
        "meta.models": pd.DataFrame(states),
        "meta.parameters": pd.concat(parameters),
        "plans.summary": pd.DataFrame(outcome.summary.items(), columns=["name", "value"]).astype({"value": float}),
    }
    return with_people_known(tables, outcome)


def _unsolved_state(status: str, reason: Skipped | Failure) -> pd.DataFrame:
    return pd.DataFrame([{"status": status, "reason": str(reason), "reused": False}])


def _solved_state(result: Done, segment: str, *, is_share: bool) -> dict[str, Any]:
    """A row of `meta.models`, for the segment that was solved or for a department that has a share of its plan."""
    outcome = result.value
    state = {
        "status": outcome.status,
        "reason": outcome.reason,
        "gap": outcome.gap,
        "seconds": result.seconds,
        "reused": result.reused,
        "segment": segment,
    }
    if is_share:  # which has no targets of its own to be out of reach, and took no time of its own
        state |= {"reason": None, "seconds": 0.0}
        if outcome.status == "unreachable":
            state["status"] = "feasible"
    return state


def with_people_known(tables: Tables, outcome: Outcome) -> Tables:
    """A table that does not say how many people are behind its figures takes the whole outcome's number."""
    return {
        name: rows.assign(people_known=rows.get("people_known", outcome.people_known))
        if "people_known" in TABLES[name].column_names
        else rows
        for name, rows in tables.items()
    }
