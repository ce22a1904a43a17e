"""The board's web application, and who may use it."""

import json
import secrets
from collections.abc import Callable
from typing import Any

from pydantic import ConfigDict, ValidationError, validate_call
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.middleware import Middleware
from starlette.middleware.base import BaseHTTPMiddleware, RequestResponseEndpoint
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.routing import Route

from fjsp.board import views
from fjsp.board.commands import LONGEST_SEARCH, Board
from fjsp.board.saving import ChangedFileError
from fjsp.board.wording import sentence
from fjsp.domain.errors import FjspError, explain
from fjsp.domain.names import printable
from fjsp.domain.support.bulk import seldom_collecting
from fjsp.domain.support.model import Model
from fjsp.visual import html_report
from fjsp.visual.layout import View
from fjsp.visual.markup import templates

MOST_BYTES = 65_536
# These mean the same whatever another tab has done. The others need a page that is up to date.
_TIMELESS = "move", "pin", "unpin", "improve", "what_if", "remedies", "stop", "discard"
_COMMANDS = *_TIMELESS, "undo", "redo", "save", "copy", "adopt"
_POLICY = (
    "default-src 'none'; script-src {}; style-src 'unsafe-inline'; img-src data: blob:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}
_checked = validate_call(config=ConfigDict(allow_inf_nan=False))


class _Page(Model):
    """What a page says of itself with each command."""

    view: View = "machine"
    colouring: str = "job"
    revision: int | None = None


class Guard:
    """Lets in only requests for this server by its own address, from its own page, with its token.

    Attributes:
        token: It is in the board's link.
        ticket: It gets the token once. Other users may see the command that starts a browser.
    """

    def __init__(self, port: int) -> None:
        self._hosts = f"127.0.0.1:{port}", f"localhost:{port}"
        self.token, self.ticket = secrets.token_urlsafe(24), secrets.token_urlsafe(24)

    async def __call__(self, request: Request, answer: RequestResponseEndpoint) -> Response:
        """Answer a request, or refuse it."""
        response = self._refusal(request) or await answer(request)
        response.headers.update(_HEADERS)
        return response

    def _refusal(self, request: Request) -> Response | None:
        headers, query = request.headers, request.query_params
        if (host := headers.get("host")) not in self._hosts:
            return _error(403, "The board answers only at the address in its link.")
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            return _error(403, "The board answers only its own page.")
        if _is_same(query.get("ticket", ""), self.ticket):
            self.ticket = secrets.token_urlsafe(24)
            return RedirectResponse(f"/?token={self.token}", 303)
        given = headers.get("authorization", "").removeprefix("Bearer ")
        if not _is_same(given or query.get("token", "") * (request.method == "GET"), self.token):
            return _error(403, "Open the link that the board printed when it started.")
        if request.method == "POST" and not 0 < int(headers.get("content-length", 0)) <= MOST_BYTES:
            return _error(413, f"A command needs a length, of at most {MOST_BYTES:,} bytes.")
        return None


def application(board: Board, guard: Guard, seconds: float) -> Starlette:
    """Return a board's pages and commands. A search takes some seconds unless the user says."""
    template = templates("fjsp.board").get_template("board.html")
    commands = {name: _checked(getattr(board, name)) for name in _COMMANDS}

    def page(_: Request) -> Response:
        nonce = secrets.token_urlsafe(16)
        own = {"shop": board.plan.instance, "seconds": seconds, "longest_search": LONGEST_SEARCH}
        return _html(template.render(own, nonce=nonce), f"'nonce-{nonce}'")

    def report(_: Request) -> Response:
        return _html(html_report(board.plan, now=board.now, fold=True), "'unsafe-inline'")

    @_checked
    def explanation(job: str) -> dict[str, Any]:
        found = board.plan.explain(job, now=board.now)
        return {
            "summary": printable(found.summary),
            "steps": [printable(s.text) for s in found.steps],
        }

    @seldom_collecting()
    def obey(name: str, fields: dict[str, Any]) -> dict[str, Any]:
        own = _Page(**{key: fields.pop(key) for key in _Page.model_fields if key in fields})
        if name == "explain":
            return explanation(**fields)
        with board.lock:
            if name != "show":
                if name not in _TIMELESS and own.revision != board.revision:
                    raise FjspError(
                        "the plan has just changed elsewhere; look at it, and try again"
                    )
                board.tell(printable(commands[name](**fields)))
            return views.state(board, own.view, own.colouring) | {"isAnswer": name != "show"}

    async def command(request: Request) -> Response:
        if (name := request.path_params["name"]) not in (*commands, "show", "explain"):
            return _error(404, "There is no such command.")
        try:
            fields = dict(json.loads(await request.body()))
        except (ValueError, TypeError, RecursionError):
            return _error(400, "A command is a JSON object.")
        return await run_in_threadpool(
            _answer, lambda: obey(name, {str(k): v for k, v in fields.items()})
        )

    async def status(_: Request) -> Response:
        return _json(views.status(board))

    routes = [
        Route("/", page),
        Route("/report", report),
        Route("/api/status", status),
        Route("/api/{name}", command, methods=["POST"]),
    ]
    return Starlette(routes=routes, middleware=[Middleware(BaseHTTPMiddleware, dispatch=guard)])


def _answer(work: Callable[[], dict[str, Any]]) -> Response:
    try:
        return _json(work())
    except ChangedFileError as error:
        return _json({"error": sentence([f"{error}; save a copy"]), "conflict": True}, 409)
    except (FjspError, ValidationError) as error:
        return _error(400, sentence(explain(error)))


def _is_same(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), secret.encode())


def _json(content: dict[str, Any], status: int = 200) -> Response:
    """Starlette's own response cannot encode every name."""
    return Response(
        json.dumps(content, separators=(",", ":")), status, media_type="application/json"
    )


def _error(status: int, message: str) -> Response:
    return _json({"error": message}, status)


def _html(page: str, scripts: str) -> Response:
    return HTMLResponse(page, headers={"Content-Security-Policy": _POLICY.format(scripts)})
