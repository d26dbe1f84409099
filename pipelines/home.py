"""A planning folder's own Dagster home, which keeps its runs, schedule ticks and logs."""

import shutil
from pathlib import Path

from dagster import DagsterInstance
from filelock import FileLock

from data.store.folder import Project


def dagster_home(project: Project) -> Path:
    """Create the home if it is new. It is built aside and renamed, so that an interruption never leaves half of one."""
    home, draft = project.dagster_home, project.private / "dagster-draft"
    with FileLock(project.private / "home.lock"):
        if not home.exists():
            shutil.rmtree(draft, ignore_errors=True)
            draft.mkdir()
            in_wheel = Path(__file__).with_name("dagster.yaml")
            shutil.copyfile(
                in_wheel if in_wheel.exists() else Path(__file__).parents[1] / "dagster.yaml", draft / "dagster.yaml"
            )
            with DagsterInstance.from_config(str(draft)) as instance:
                instance.all_instigator_state()  # makes it create every one of its databases now
            draft.rename(home)
    return home
