"""Which of a folder's runs are alive. Locks tell, because the system frees those of a dead process."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path

import dagster as dg
from filelock import FileLock, Timeout

from data.store.folder import Project


@contextmanager
def alive(project: Project, run_id: str) -> Iterator[None]:
    """Show that a run is working or waiting. Only a run that is killed leaves its mark behind."""
    mark = project.live_runs / run_id
    with FileLock(mark.with_suffix(".lock")):
        mark.touch()
        try:
            yield
        finally:
            mark.unlink(missing_ok=True)
    mark.with_suffix(".lock").unlink(missing_ok=True)


def close_dead_runs(project: Project, instance: dg.DagsterInstance) -> int:
    """Fail the runs whose process is gone, which Dagster would show as in progress for ever. Returns how many still live."""
    living = 0
    for mark in [path for path in project.live_runs.iterdir() if not path.suffix]:
        lock = mark.with_suffix(".lock")
        try:
            with FileLock(lock, timeout=0):
                run = instance.get_run_by_id(mark.name)
        except Timeout:
            living += 1
            continue
        if run and mark.exists():  # a run that is not known here belongs to another Dagster instance
            if not run.is_finished:
                instance.report_run_failed(run, "This run was interrupted.")
            mark.unlink(missing_ok=True)
            lock.unlink(missing_ok=True)
    return living


def delete_old_runs(project: Project, instance: dg.DagsterInstance, days: int) -> None:
    """With their logs. Only the folder's own Dagster home is pruned, as a shared one has its own rules."""
    if instance.is_ephemeral or Path(instance.root_directory).resolve() != project.dagster_home.resolve():
        return
    for run in instance.get_runs(dg.RunsFilter(updated_before=datetime.now(UTC) - timedelta(days))):
        if run.is_finished:
            instance.delete_run(run.run_id)
            shutil.rmtree(project.dagster_home / "storage" / run.run_id, ignore_errors=True)
            for shard in (project.dagster_home / "history" / "runs").glob(f"{run.run_id}.db*"):
                shard.unlink()
