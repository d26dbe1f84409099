"""`cadre ui`: Dagster's code server, web server and daemon for one planning folder."""

import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml

from data.store.folder import Project
from pipelines.home import dagster_home
from pipelines.loopback import HOST, OTHER_HOSTS

LOCATION = "pipelines.definitions"
PATIENCE = 30  # seconds for each process to stop


def serve(project: Project, port: int, other_hosts: list[str]) -> int:
    """Until it is interrupted, which gives 0, or until one of the three ends by itself, which gives 1."""
    environment = os.environ | {
        "DAGSTER_HOME": str(dagster_home(project)),
        "CADRE_DIR": str(project.folder),
        OTHER_HOSTS: " ".join(other_hosts),
    }
    for number in (signal.SIGINT, signal.SIGTERM):  # a shell has a background job ignore the first
        signal.signal(number, signal.default_int_handler)
    # Dagster imports from its working directory, so that must hold nothing of anyone else's.
    with TemporaryDirectory() as empty, ExitStack() as running, suppress(KeyboardInterrupt):

        def start(*command: object) -> subprocess.Popen[bytes]:
            process = subprocess.Popen(list(map(str, command)), cwd=empty, env=environment)
            running.callback(_stop, process)
            return process

        socket, workspace, programs = Path(empty, "code"), Path(empty, "workspace.yaml"), Path(sys.executable).parent
        server = {"grpc_server": {"socket": str(socket), "location_name": LOCATION}}
        workspace.write_text(yaml.safe_dump({"load_from": [server]}), encoding="utf-8")
        code = start(sys.executable, "-m", "dagster", "code-server", "start", "-m", LOCATION, "--socket", socket)
        while not socket.exists() and code.poll() is None:
            time.sleep(0.1)
        daemon = start(programs / "dagster-daemon", "run", "--workspace", workspace)
        web = start(
            sys.executable, "-m", "pipelines.webserver", "--workspace", workspace, "--host", HOST, "--port", port
        )
        while all(process.poll() is None for process in (code, daemon, web)):
            time.sleep(0.5)
        return 1
    return 0


def _stop(process: subprocess.Popen[bytes]) -> None:
    process.send_signal(signal.SIGINT)
    try:
        process.wait(PATIENCE)
    except subprocess.TimeoutExpired:
        process.kill()
