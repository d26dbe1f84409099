"""The sensors: one starts a run whenever what is published is not what the inputs would give, and one tells of failures."""

import json

import dagster as dg

from assets.report.publishing import version_to_publish
from assets.runtime.live_runs import close_dead_runs
from data.delivery.notices import announce_failure
from data.errors import InputError, PassingFault, kinds_of
from data.settings import load_settings
from data.store.folder import Project
from data.store.published_file import published_version
from data.store.receipts import is_delivered
from pipelines.looks import Looks
from pipelines.refresh import JOB, selection, stale_tables
from pipelines.schedule import schedule_at, stated_times

MOST_TRIES = 3  # in a row on the same inputs, in case the run itself is what kills the machine
TAG = "cadre/data_version"


def build_sensor(project: Project) -> dg.SensorDefinition:
    looks, seconds = Looks(project), stated_times(project).look_every_seconds

    @dg.sensor(job_name=JOB, minimum_interval_seconds=seconds, default_status=dg.DefaultSensorStatus.RUNNING)
    def inputs_changed(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Starts a run when the published files are out of date, once the inputs have stayed the same between two looks."""
        try:
            return _look(context, project, looks)
        except (InputError, OSError) as error:
            return dg.SkipReason(str(error))

    return inputs_changed


def _look(context: dg.SensorEvaluationContext, project: Project, looks: Looks) -> dg.RunRequest | dg.SkipReason:
    busy, settings = close_dead_runs(project, context.instance), load_settings(project)
    schedule_at(settings.schedule, project)  # so that a slip in the times is reported too
    if (observed := looks.latest(settings)) is None:
        return dg.SkipReason("Still looking at the inputs. A later tick will have the answer.")
    version = version_to_publish(observed)
    seen, tries = json.loads(context.cursor) if context.cursor and context.cursor.startswith("[") else (None, 0)
    if version == published_version(project) and (is_delivered(project) or not settings.has_deliveries):
        context.update_cursor(json.dumps([version, 0]))
        return dg.SkipReason("The published plans are up to date.")
    if version != seen:
        context.update_cursor(json.dumps([version, 0]))
        return dg.SkipReason("Waiting to see whether the inputs are still changing.")
    last = context.instance.get_runs(dg.RunsFilter(tags={TAG: version}), limit=1) if tries else []
    if busy or (last and not last[0].is_finished):
        return dg.SkipReason("Waiting for a run to finish.")
    is_refused = last and _cause(context.instance, last[0])[0] in kinds_of(InputError) - kinds_of(PassingFault)
    if tries >= MOST_TRIES or is_refused:
        return dg.SkipReason("The last run failed on these inputs. Mend them, or launch the job refresh to try again.")
    context.update_cursor(json.dumps([version, tries + 1]))
    return dg.RunRequest(asset_selection=selection(stale_tables(project, observed), settings), tags={TAG: version})


def build_failure_sensor(project: Project) -> dg.SensorDefinition:
    @dg.run_failure_sensor(default_status=dg.DefaultSensorStatus.RUNNING)
    def run_failed(context: dg.RunFailureSensorContext) -> None:
        """Sends a message about each failed run, if the settings have `notify`."""
        announce_failure(project, *_cause(context.instance, context.dagster_run))

    return run_failed


def _cause(instance: dg.DagsterInstance, run: dg.DagsterRun) -> tuple[str, str]:
    """The class and the text of the error that failed a run; both empty if it was killed."""
    failures = {dg.DagsterEventType.STEP_FAILURE, dg.DagsterEventType.RUN_FAILURE}
    for entry in instance.all_logs(run.run_id, failures):
        error = getattr(entry.get_dagster_event().event_specific_data, "error", None)
        while error and error.cls_name.startswith("Dagster"):
            error = error.cause
        if error:
            return error.cls_name, error.message.partition(": ")[2].strip()
    return "", ""
