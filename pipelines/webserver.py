"""Dagster's web server, answering only at its own address and only to its own pages. `cadre ui` starts this module."""

import os
from typing import Any

from dagster_webserver import cli
from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from pipelines.loopback import OTHER_HOSTS, REFUSAL, is_own_request

POLICY_VIOLATION = 1008  # the code with which a WebSocket is closed


def guarded(app: ASGIApp, other_hosts: list[str]) -> ASGIApp:
    """Wrap an application so that it refuses any request for another host name or from another origin."""

    async def guard(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan" or is_own_request(Headers(scope=scope), other_hosts):
            await app(scope, receive, send)
        elif scope["type"] == "http":
            await PlainTextResponse(REFUSAL, 403)(scope, receive, send)
        else:
            await WebSocketClose(POLICY_VIOLATION)(scope, receive, send)

    return guard


def main() -> None:
    """The server takes no middleware from outside, so the function that makes its application is wrapped."""
    make_app = cli.create_app_from_workspace_process_context

    def make_guarded_app(*arguments: Any, **options: Any) -> Any:
        return guarded(make_app(*arguments, **options), os.environ.get(OTHER_HOSTS, "").split())

    cli.create_app_from_workspace_process_context = make_guarded_app
    cli.main()


if __name__ == "__main__":
    main()
