"""A throwaway PostgreSQL server on loopback, for the benchmark and the tests."""

import os
import secrets
import shutil
import socket
import subprocess
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import psycopg2


def programs() -> Path | None:
    """The folder of the server's programs, which Debian keeps off the path."""
    on_path = shutil.which("initdb")
    found = Path(on_path) if on_path else max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    return found.resolve().parent if found else None


@contextmanager
def server() -> Iterator[str]:
    """Yields its URL, which holds a random password."""
    if not (folder := programs()):
        raise FileNotFoundError("PostgreSQL is not installed; on Debian, apt-get install postgresql")
    owner, password = "postgres" if os.geteuid() == 0 else None, secrets.token_hex(12)  # it refuses to run as root
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with TemporaryDirectory() as home:

        def run(program: str, *arguments: str) -> None:
            subprocess.run(
                [folder / program, "-D", "data", *arguments], cwd=home, user=owner, check=True, capture_output=True
            )

        Path(home, "password").write_text(password)
        if owner:
            shutil.chown(home, owner)
        run(
            "initdb",
            "-U",
            "planner",
            "--pwfile=password",
            "-A",
            "scram-sha-256",
            "-E",
            "UTF8",
            "--no-locale",
            "--no-sync",
        )
        run("pg_ctl", "start", "-w", "-l", "log", "-o", f"-h 127.0.0.1 -p {port} -k '' -c fsync=off")
        try:
            yield f"postgresql://planner:{password}@127.0.0.1:{port}/postgres"
        finally:
            run("pg_ctl", "stop", "-m", "immediate")


def execute(url: str, statement: str, csv: Path | None = None) -> None:
    """Run and commit a statement. With a file, it is a COPY that reads that file."""
    with closing(psycopg2.connect(url)) as connection, connection, connection.cursor() as cursor:
        if csv:
            with csv.open("rb") as file:
                cursor.copy_expert(statement, file)
        else:
            cursor.execute(statement)
