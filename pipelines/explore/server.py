"""Serving the page on loopback, to the one person who has its address."""

import secrets
import socket
from collections.abc import Callable
from contextlib import suppress

import uvicorn
from jinja2 import Environment, PackageLoader
from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.middleware import Middleware
from starlette.middleware.base import BaseHTTPMiddleware, RequestResponseEndpoint
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from models.base import Json
from pipelines.explore.form import Form
from pipelines.explore.session import Session
from pipelines.explore.sliders import Refused
from pipelines.loopback import HOST, REFUSAL, is_own_request

LARGEST_REQUEST = 2**18  # bytes; 40 grades by 36 periods take a third of it
CONTENT_SECURITY_POLICY = (
    "default-src 'none'; script-src 'nonce-{0}'; style-src 'nonce-{0}'; connect-src 'self'; img-src data:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
HEADERS = {"Cache-Control": "no-store", "Referrer-Policy": "same-origin", "X-Content-Type-Options": "nosniff"}


class Server:
    def __init__(self, session: Session, listener: socket.socket) -> None:
        self.session = session
        self.listener = listener
        self.token = secrets.token_urlsafe(24)
        port = listener.getsockname()[1]
        self.address = f"http://{HOST}:{port}/?token={self.token}"
        self.hosts = {f"{name}:{port}".removesuffix(":80") for name in (HOST, "localhost")}
        self.page = Environment(loader=PackageLoader(__package__), autoescape=True).get_template("page.html")
        routes = [
            Route("/", self._page),
            Route("/state", self._state),
            Route("/plan", self._plan, methods=["POST"]),
            Route("/save", self._save, methods=["POST"]),
        ]
        app = Starlette(routes=routes, middleware=[Middleware(BaseHTTPMiddleware, dispatch=self._guard)])
        # An access log would hold the token.
        config = uvicorn.Config(app, log_level="error", access_log=False, ws="none", proxy_headers=False)
        self.web = uvicorn.Server(config)

    def serve(self) -> None:
        with suppress(KeyboardInterrupt):
            self.web.run([self.listener])

    async def _guard(self, request: Request, call_next: RequestResponseEndpoint) -> Response:
        """Refuse any request that is for another host, comes from another origin or lacks the token."""
        # The page is opened with the token in its address, and its script then sends the token in a header.
        token = request.query_params.get("token") if request.url.path == "/" else request.headers.get("x-cadre-token")
        if not is_own_request(request.headers) or request.headers["host"] not in self.hosts:
            response: Response = PlainTextResponse(REFUSAL, 403)
        elif not secrets.compare_digest((token or "").encode(), self.token.encode()):
            response = PlainTextResponse("Open the whole address that cadre explore printed, with its token.", 403)
        else:
            response = await call_next(request)
        response.headers.update(HEADERS)
        return response

    def _page(self, request: Request) -> Response:
        nonce = secrets.token_urlsafe(16)
        return HTMLResponse(
            self.page.render(nonce=nonce), headers={"Content-Security-Policy": CONTENT_SECURITY_POLICY.format(nonce)}
        )

    def _state(self, request: Request) -> Response:
        return JSONResponse(self.session.state())

    async def _plan(self, request: Request) -> Response:
        return await _answer_form(request, self.session.plan)

    async def _save(self, request: Request) -> Response:
        return await _answer_form(request, self.session.save)


async def _answer_form(request: Request, handler: Callable[[Form], Json]) -> Response:
    """Read the form in a request, and respond with what the handler makes of it or with the errors by field."""
    body = b""
    async for chunk in request.stream():
        body += chunk
        if len(body) > LARGEST_REQUEST:
            return JSONResponse(
                {"errors": {"plan": "That is more text than the fields can hold. Reload the page."}}, 413
            )
    try:
        form = Form.model_validate_json(body)
    except ValidationError:
        return JSONResponse({"errors": {"plan": "The request was not understood. Reload the page."}}, 400)
    try:
        return JSONResponse(await run_in_threadpool(handler, form))
    except Refused as refusal:
        return JSONResponse({"errors": refusal.errors})
