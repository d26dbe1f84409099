"""The sensors: one starts a run whenever what is published is not what the inputs would give, and one tells of failures."""

import json
from typing import NamedTuple

import dagster as dg

from assets.report.publishing import version_to_publish
from assets.runtime.live_runs import close_dead_runs
from data.delivery.notices import announce_failure
from data.errors import InputError, TransientError, subclass_names
from data.settings import load_settings
from data.store.folder import Project
from data.store.published_file import published_version
from data.store.receipts import is_delivered
from pipelines.looks import InputObserver
from pipelines.refresh import JOB, assets_to_refresh, stale_tables
from pipelines.schedule import read_schedule, schedule_at

MAX_ATTEMPTS = 3  # in a row on the same inputs, in case the run itself is what kills the machine
VERSION_TAG = "cadre/data_version"


class Failure(NamedTuple):
    """The error that failed a run. Both fields are empty if the run was killed."""

    error_class: str
    message: str


def build_sensor(project: Project) -> dg.SensorDefinition:
    looks = InputObserver(project)
    seconds = read_schedule(project).look_every_seconds

    @dg.sensor(job_name=JOB, minimum_interval_seconds=seconds, default_status=dg.DefaultSensorStatus.RUNNING)
    def inputs_changed(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Starts a run when the published files are out of date, once the inputs have stayed the same between two looks."""
        try:
            return _evaluate_tick(context, project, looks)
        except (InputError, OSError) as error:
            return dg.SkipReason(str(error))

    return inputs_changed


def _evaluate_tick(
    context: dg.SensorEvaluationContext, project: Project, looks: InputObserver
) -> dg.RunRequest | dg.SkipReason:
    is_busy = close_dead_runs(project, context.instance)
    settings = load_settings(project)
    schedule_at(settings.schedule, project)  # so that an error in the schedule is reported too
    observed = looks.latest(settings)
    if observed is None:
        return dg.SkipReason("Still looking at the inputs. A later tick will have the answer.")

    version = version_to_publish(observed)
    previous_version, attempts = _read_cursor(context)
    if version == published_version(project) and (is_delivered(project) or not settings.has_deliveries):
        _write_cursor(context, version, attempts=0)
        return dg.SkipReason("The published plans are up to date.")
    if version != previous_version:
        _write_cursor(context, version, attempts=0)
        return dg.SkipReason("Waiting to see whether the inputs are still changing.")

    last_run = _last_run_on(context.instance, version) if attempts else None
    if is_busy or (last_run is not None and not last_run.is_finished):
        return dg.SkipReason("Waiting for a run to finish.")
    has_bad_inputs = last_run is not None and _failed_on_bad_inputs(context.instance, last_run)
    if attempts >= MAX_ATTEMPTS or has_bad_inputs:
        return dg.SkipReason("The last run failed on these inputs. Mend them, or launch the job refresh to try again.")

    _write_cursor(context, version, attempts + 1)
    assets = assets_to_refresh(stale_tables(project, observed), settings)
    return dg.RunRequest(asset_selection=assets, tags={VERSION_TAG: version})


def _read_cursor(context: dg.SensorEvaluationContext) -> tuple[str | None, int]:
    """The version of the inputs at the previous tick, and how many runs have been started on it."""
    if not (context.cursor and context.cursor.startswith("[")):
        return None, 0
    version, attempts = json.loads(context.cursor)
    return version, attempts


def _write_cursor(context: dg.SensorEvaluationContext, version: str, attempts: int) -> None:
    context.update_cursor(json.dumps([version, attempts]))


def _last_run_on(instance: dg.DagsterInstance, version: str) -> dg.DagsterRun | None:
    runs = instance.get_runs(dg.RunsFilter(tags={VERSION_TAG: version}), limit=1)
    return runs[0] if runs else None


def _failed_on_bad_inputs(instance: dg.DagsterInstance, run: dg.DagsterRun) -> bool:
    """Whether the run failed with an error that another attempt on the same inputs would only repeat."""
    lasting_errors = subclass_names(InputError) - subclass_names(TransientError)
    return _failure_of(instance, run).error_class in lasting_errors


def build_failure_sensor(project: Project) -> dg.SensorDefinition:
    @dg.run_failure_sensor(default_status=dg.DefaultSensorStatus.RUNNING)
    def run_failed(context: dg.RunFailureSensorContext) -> None:
        """Sends a message about each failed run, if the settings have `notify`."""
        failure = _failure_of(context.instance, context.dagster_run)
        announce_failure(project, failure.error_class, failure.message)

    return run_failed


def _failure_of(instance: dg.DagsterInstance, run: dg.DagsterRun) -> Failure:
    """The first error in a run's log, taken out of the errors in which Dagster wraps it."""
    failure_events = {dg.DagsterEventType.STEP_FAILURE, dg.DagsterEventType.RUN_FAILURE}
    for entry in instance.all_logs(run.run_id, failure_events):
        error = getattr(entry.get_dagster_event().event_specific_data, "error", None)
        while error and error.cls_name.startswith("Dagster"):
            error = error.cause
        if error:
            _, _, message = error.message.partition(": ")  # it starts with the name of its class
            return Failure(error.cls_name, message.strip())
    return Failure("", "")
