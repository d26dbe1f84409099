"""The sensor, which starts a run whenever what is published is not what the inputs would give."""

import json

import dagster as dg

from assets.report.publishing import version_to_publish
from assets.runtime.turns import close_dead_runs
from data.errors import InputError
from data.inputs.sources import observe
from data.settings import load_settings
from data.store.folder import Project
from data.store.publishing import published_version
from pipelines.refresh import JOB, selection, stale_tables
from pipelines.schedule import schedule_at

SECONDS = 30
MOST_TRIES = 3  # in a row on the same inputs, in case the run itself is what kills the machine
TAG = "cadre/data_version"


def build_sensor(project: Project) -> dg.SensorDefinition:
    @dg.sensor(job_name=JOB, minimum_interval_seconds=SECONDS, default_status=dg.DefaultSensorStatus.RUNNING)
    def inputs_changed(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Starts a run when the published files are out of date, once the inputs have stayed the same between two looks."""
        try:
            return _look(context, project)
        except (InputError, OSError) as error:
            return dg.SkipReason(str(error))

    return inputs_changed


def _look(context: dg.SensorEvaluationContext, project: Project) -> dg.RunRequest | dg.SkipReason:
    busy, settings = close_dead_runs(project, context.instance), load_settings(project)
    schedule_at(settings.schedule, project)  # so that a slip in the times is reported too
    version = version_to_publish(observed := observe(project, settings))
    seen, tries = json.loads(context.cursor) if context.cursor and context.cursor.startswith("[") else (None, 0)
    if version == published_version(project):
        context.update_cursor(json.dumps([version, 0]))
        return dg.SkipReason("The published plans are up to date.")
    if version != seen:
        context.update_cursor(json.dumps([version, 0]))
        return dg.SkipReason("Waiting to see whether the inputs are still changing.")
    last = context.instance.get_runs(dg.RunsFilter(tags={TAG: version}), limit=1) if tries else []
    if busy or (last and not last[0].is_finished):
        return dg.SkipReason("Waiting for a run to finish.")
    if tries >= MOST_TRIES or (last and _refused_input(context.instance, last[0])):
        return dg.SkipReason("The last run failed on these inputs. Mend them, or launch the job refresh to try again.")
    context.update_cursor(json.dumps([version, tries + 1]))
    return dg.RunRequest(asset_selection=selection(stale_tables(project, observed)), tags={TAG: version})


def _refused_input(instance: dg.DagsterInstance, run: dg.DagsterRun) -> bool:
    """Whether trying again could only give the same message."""
    entries = instance.all_logs(run.run_id, dg.DagsterEventType.STEP_FAILURE)
    errors = [entry.get_dagster_event().step_failure_data.error for entry in entries]
    return any(error and error.cause and error.cause.cls_name == InputError.__name__ for error in errors)
