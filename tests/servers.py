"""Real servers on loopback, as fixtures, and a relay that cuts connections."""

import json
import os
import socket
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tests import postgres
from tests.support import free_port

SECRET_KEY = "a-dummy-secret-for-the-local-store"
WEBHOOK_TOKEN = "a-dummy-token-for-the-local-webhook"


@pytest.fixture(scope="module")
def server():
    if not postgres.programs() and not os.environ.get("CADRE_REQUIRE_POSTGRES"):
        pytest.skip("PostgreSQL is not installed; on Debian, apt-get install postgresql")
    with postgres.server() as url:
        yield url


@pytest.fixture
def s3(monkeypatch):
    """A client, an empty bucket and the port."""
    import boto3
    from moto.server import ThreadedMotoServer

    port = free_port()
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.delenv(name)
    environment = {
        "ACCESS_KEY_ID": "dummy-key",
        "SECRET_ACCESS_KEY": SECRET_KEY,
        "DEFAULT_REGION": "us-east-1",
        "ENDPOINT_URL": f"http://127.0.0.1:{port}",
        "EC2_METADATA_DISABLED": "true",
    }
    for name, value in environment.items():
        monkeypatch.setenv(f"AWS_{name}", value)
    moto = ThreadedMotoServer("127.0.0.1", port, verbose=False)
    moto.start()
    client = boto3.session.Session().client("s3")
    client.create_bucket(Bucket=(bucket := f"hr-{port}"))
    yield client, bucket, port
    moto.stop()


@pytest.fixture
def webhook(monkeypatch):
    """A server whose address is in PLAN_NOTICES. It keeps the `messages`, and answers with its `status`."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            if hook.status == 200:
                hook.messages.append(f"{message['title']}\n{message['message']}")
            self.send_response(hook.status)
            self.end_headers()

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as hook:
        hook.messages, hook.status = [], 200
        monkeypatch.setenv("PLAN_NOTICES", f"json://127.0.0.1:{hook.server_port}/{WEBHOOK_TOKEN}")
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        threading.Thread(target=hook.serve_forever, args=(0.01,), daemon=True).start()
        yield hook
        hook.shutdown()


@contextmanager
def dropping(port, after=2**40, after_sending=2**40):
    """A relay to a local port, which cuts each connection once so many bytes have come back, or have been sent."""
    listener = socket.create_server(("127.0.0.1", 0))

    def pump(source, target, most):
        with suppress(OSError):
            while most > 0 and (chunk := source.recv(min(most, 4096))):
                target.sendall(chunk)
                most -= len(chunk)
        for end in (source, target):
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def serve():
        with suppress(OSError):
            while client := listener.accept()[0]:
                upstream = socket.create_connection(("127.0.0.1", port))
                for ends in ((client, upstream, after_sending), (upstream, client, after)):
                    threading.Thread(target=pump, args=ends, daemon=True).start()

    threading.Thread(target=serve, daemon=True).start()
    with listener:
        yield listener.getsockname()[1]
        listener.shutdown(socket.SHUT_RDWR)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def assert_nowhere(secret, folder, *texts):
    assert not [path for path, content in contents(folder).items() if secret.encode() in content]
    assert secret not in " ".join(map(str, texts))
