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
STOP_TIMEOUT = 30  # seconds for each process to stop


def serve(project: Project, port: int, other_hosts: list[str]) -> int:
    """Run the three processes. Return the exit code: 0 after an interrupt, or 1 if one of them ends by itself."""
    environment = os.environ | {
        "DAGSTER_HOME": str(dagster_home(project)),
        "CADRE_DIR": str(project.folder),
        OTHER_HOSTS: " ".join(other_hosts),
    }
    # Both signals raise KeyboardInterrupt. SIGINT is set too, because a shell makes a background job ignore it.
    for stop_signal in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop_signal, signal.default_int_handler)
    # Dagster imports from its working directory, so that must hold nothing of anyone else's.
    with TemporaryDirectory() as directory, ExitStack() as cleanup, suppress(KeyboardInterrupt):

        def start(*command: object) -> subprocess.Popen[bytes]:
            process = subprocess.Popen(list(map(str, command)), cwd=directory, env=environment)
            cleanup.callback(_stop, process)
            return process

        socket = Path(directory, "code")
        workspace = Path(directory, "workspace.yaml")
        _write_workspace(workspace, socket)
        code_server = start(sys.executable, "-m", "dagster", "code-server", "start", "-m", LOCATION, "--socket", socket)
        while not socket.exists() and code_server.poll() is None:
            time.sleep(0.1)
        daemon = start(Path(sys.executable).parent / "dagster-daemon", "run", "--workspace", workspace)
        web_server = start(
            sys.executable, "-m", "pipelines.webserver", "--workspace", workspace, "--host", HOST, "--port", port
        )
        while all(process.poll() is None for process in (code_server, daemon, web_server)):
            time.sleep(0.5)
        return 1
    return 0


def _write_workspace(path: Path, socket: Path) -> None:
    """Write the file that tells the daemon and the web server where the code server listens."""
    location = {"grpc_server": {"socket": str(socket), "location_name": LOCATION}}
    path.write_text(yaml.safe_dump({"load_from": [location]}), encoding="utf-8")


def _stop(process: subprocess.Popen[bytes]) -> None:
    process.send_signal(signal.SIGINT)
    try:
        process.wait(STOP_TIMEOUT)
    except subprocess.TimeoutExpired:
        process.kill()
