"""A planning folder's own Dagster home, which keeps its runs, schedule ticks and logs."""

import shutil
from pathlib import Path

from data.project import Project


def dagster_home(project: Project) -> Path:
    """Create the home if it is new. A dagster.yaml that is already there is the user's, and stays."""
    home = project.dagster_home
    home.mkdir(exist_ok=True)
    if not (home / "dagster.yaml").exists():
        in_wheel = Path(__file__).with_name("dagster.yaml")
        shutil.copyfile(
            in_wheel if in_wheel.exists() else Path(__file__).parents[1] / "dagster.yaml", home / "dagster.yaml"
        )
    return home
