"""`cadre ui`: Dagster's web server and daemon for one planning folder."""

import os
import signal
import sys
from typing import NoReturn

from data.store.folder import Project
from pipelines.home import dagster_home
from pipelines.loopback import HOST


def serve(project: Project, port: int) -> NoReturn:
    """Become `dagster dev`, so that signals reach it directly and it stops its own children."""
    home = dagster_home(project)
    # Dagster puts its working directory on the import path, where a folder called data would hide the package.
    os.chdir(home)
    # Dagster treats SIGTERM as it finds SIGINT, which a shell ignores for a background job.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    environment = os.environ | {"DAGSTER_HOME": str(home), "CADRE_DIR": str(project.folder)}
    arguments = ["dev", "--module-name", "pipelines.definitions", "--host", HOST, "--port", str(port)]
    os.execve(
        sys.executable,
        [sys.executable, "-W", "ignore:Function `dev_command`", "-m", "dagster", *arguments],
        environment,
    )
