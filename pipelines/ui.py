"""`cadre ui`: Dagster's web server and daemon for one planning folder."""

import os
import signal
import socket
import sys
from typing import NoReturn

from data.errors import InputError
from data.store.folder import Project
from pipelines.home import dagster_home

HOST = "127.0.0.1"  # the UI has no login


def require_free(port: int) -> None:
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((HOST, port))
        except OSError as error:
            raise InputError(f"Port {port} cannot be used ({error.strerror}). Choose another with --port.") from None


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
