"""The planner's addresses, and how requests and answers travel. ``api.py`` says what each does."""

import json
import re
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any, get_type_hints
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

from slotopt.experiments.planner.api import DOWNLOADS, Api, Revision
from slotopt.experiments.planner.form import without_flags
from slotopt.experiments.planner.guard import LocalOnly
from slotopt.experiments.planner.project import StaleError
from slotopt.experiments.planner.workspace import Workspace
from slotopt.experiments.reports.pages import STATIC as SHARED
from slotopt.problems.common.errors import InputError
from slotopt.problems.common.validation import validated

MOST_UPLOAD_BYTES = 200_000_000
_MOST_JSON_BYTES = 100_000
_STATIC = Path(__file__).parent / "static"
_CONTENT_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css"}
Answer = Callable[[Any], object]  # a method of Api


class _TypedFiles(StaticFiles):
    """Serves files under fixed content types.

    Starlette asks ``mimetypes``, which on Windows reads the registry. There ``.js`` can be ``text/plain``,
    which no browser runs.
    """

    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        if content_type := _CONTENT_TYPES.get(Path(path).suffix):
            response.headers["content-type"] = f"{content_type}; charset=utf-8"
        return response


async def _body(request: Request, most: int) -> bytes:
    too_large = HTTPException(
        413, f"The page takes up to {most / 1e6:g} MB. Gzip the file, or name it to slotopt serve."
    )
    stated = request.headers.get("content-length", "0")
    if stated.isdecimal() and int(stated) > most:
        raise too_large
    content = bytearray()
    async for chunk in request.stream():
        content += chunk
        if len(content) > most:
            raise too_large
    return bytes(content)


def _endpoint(answer: Answer) -> Callable[[Request], Awaitable[Response]]:
    """A request's values are checked against the type of the ``asked`` that ``answer`` takes."""
    model = get_type_hints(answer)["asked"]

    async def respond(request: Request) -> Response:
        try:
            values = dict(
                request.query_params
                if request.method == "GET"
                else json.loads(await _body(request, _MOST_JSON_BYTES))
            )
        except (ValueError, TypeError, RecursionError):
            raise InputError("The request is not a JSON object.") from None
        return JSONResponse(await run_in_threadpool(answer, validated(model, values, "The request")))

    return respond


def _attachment(name: str) -> str:
    """The header that names a download, for browsers and for programs that know only ASCII."""
    name = re.sub(r'[\\/:*?"<>|]', "_", name)
    plain = re.sub(r"[^\w .-]", "_", name, flags=re.ASCII)
    return f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name)}"


def build_app(workspace: Workspace) -> Starlette:
    """Return the web application that serves the page, and answers its requests from the workspace."""
    api = Api(workspace)

    async def upload(request: Request) -> Response:
        content = await _body(request, MOST_UPLOAD_BYTES)
        name = request.query_params.get("name", "")
        return JSONResponse({"ticket": await run_in_threadpool(workspace.uploads.store, name, content)})

    def download(request: Request) -> Response:
        if (file := request.path_params["name"]) not in DOWNLOADS:
            raise HTTPException(404, "There is no such download.")
        name, content = api.download(validated(Revision, request.query_params, "The request"), file)
        headers = {"Content-Disposition": _attachment(name)}
        return Response(content, media_type="application/octet-stream", headers=headers)

    def refuse(_: Request, error: Exception) -> Response:
        if isinstance(error, HTTPException):
            return JSONResponse({"error": error.detail}, error.status_code)
        message = without_flags(workspace.uploads.under_own_names(str(error)))
        return JSONResponse({"error": message}, 409 if isinstance(error, StaleError) else 400)

    gets: dict[str, Answer] = {
        "project": api.project,
        "scenario": api.scenario,
        "item": api.item,
        "slot": api.slot,
        "tour": api.tour,
        "data-sets": api.data_sets,
        "form": api.form,
    }
    posts: dict[str, Answer] = {
        "show": api.show,
        "edit": api.edit,
        "optimise": api.optimise,
        "stop": api.stop,
        "judge": api.judge,
        "copy": api.copy,
        "rename": api.rename,
        "delete": api.delete,
        "restore": api.restore,
        "carry-over": api.carry_over,
        "columns": api.columns,
        "open": api.open,
        "reopen": api.reopen,
    }
    return Starlette(
        routes=[
            Route("/", lambda _: FileResponse(_STATIC / "index.html", media_type=_CONTENT_TYPES[".html"])),
            *(Route(f"/api/{name}", _endpoint(answer)) for name, answer in gets.items()),
            *(Route(f"/api/{name}", _endpoint(answer), methods=["POST"]) for name, answer in posts.items()),
            Route("/api/upload", upload, methods=["POST"]),
            Route("/download/{name}", download),
            Mount("/static", _TypedFiles(directory=_STATIC)),
            Mount("/shared", _TypedFiles(directory=SHARED)),
        ],
        middleware=[Middleware(LocalOnly)],
        exception_handlers={InputError: refuse, HTTPException: refuse},
    )
