"""The addresses that the page calls. They are its own, and no part of the public API."""

import json
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Mount, Route

from videotex.errors import InputError, VideotexError
from videotex.web.job_spec import read_job_spec
from videotex.web.library import Library, TooLarge
from videotex.web.merge_previewer import MergePreviewer
from videotex.web.previews import sharp_frame
from videotex.web.runner import Job, Runner
from videotex.web.steps import STEPS
from videotex.web.tab_states import TabStates

STATIC = {path.name: path for path in (Path(__file__).parent / "static").iterdir()}
# Not left to the system's own table, which on some calls a script plain text.
TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
MOST_JSON = 8_000_000  # bytes


class Site:
    def __init__(self, library: Library, folder: Path) -> None:
        self._library, self._runner, self._previewer = library, Runner(folder), MergePreviewer()
        self._tabs = TabStates()

    def application(self, token: str) -> Starlette:
        @asynccontextmanager
        async def lifespan(_: Starlette) -> AsyncIterator[None]:
            yield
            await self._runner.close()

        routes = [
            Route("/", _static),
            Route("/static/{name}", _static),
            Route("/files", self._given),
            Route("/files", self._upload, methods=["POST"]),
            Route("/files/{key}/frames/{number:int}", self._frame),
            Route("/desks", self._saved_tabs),
            Route("/desks/{name}/{serial:int}", self._save_tab, methods=["PUT"]),
            Route("/sketch", self._preview_merge, methods=["POST"]),
            Route("/steps/{step}", self._start, methods=["POST"]),
            Route("/jobs/{key}", self._state),
            Route("/jobs/{key}", self._remove, methods=["DELETE"]),
            Route("/jobs/{key}/{name}", self._file),
        ]
        return Starlette(
            routes=[Mount(f"/{token}", routes=routes)],
            exception_handlers=dict.fromkeys([VideotexError, ClientDisconnect, Exception], _error),
            lifespan=lifespan,
        )

    async def _given(self, _: Request) -> Response:
        files = [{"key": key, "name": name} for key, name in self._library.given.items()]
        return JSONResponse({"files": files, "most_bytes": self._library.most_bytes})

    async def _upload(self, request: Request) -> Response:
        name, size = request.query_params.get("name", ""), request.headers.get("content-length", 0)
        return JSONResponse({"key": await self._library.receive(name, int(size), request.stream())})

    async def _frame(self, request: Request) -> Response:
        item = self._library.find(request.path_params["key"])
        number, moving = request.path_params["number"], "video" in request.query_params
        picture = await run_in_threadpool(sharp_frame, item.path, number, moving)
        if picture is None:
            raise HTTPException(404)
        return Response(picture, media_type="image/jpeg")

    async def _saved_tabs(self, _: Request) -> Response:
        return JSONResponse(self._tabs.latest_first(), headers={"Cache-Control": "no-store"})

    async def _save_tab(self, request: Request) -> Response:
        self._tabs.save(work=await _json(request), **request.path_params)
        return JSONResponse({})

    async def _preview_merge(self, request: Request) -> Response:
        spec = read_job_spec(await _json(request), self._library)
        return JSONResponse(await run_in_threadpool(self._previewer.answer, spec))

    async def _start(self, request: Request) -> Response:
        if (step := request.path_params["step"]) not in STEPS:
            raise HTTPException(404)
        spec = read_job_spec(await _json(request), self._library)
        return JSONResponse({"key": self._runner.start(step, spec)})

    async def _state(self, request: Request) -> Response:
        return JSONResponse(self._job(request).state, headers={"Cache-Control": "no-store"})

    async def _remove(self, request: Request) -> Response:
        await self._runner.remove(request.path_params["key"])
        return JSONResponse({})

    async def _file(self, request: Request) -> Response:
        if (name := request.path_params["name"]) not in (files := self._job(request).files):
            raise HTTPException(404)
        return FileResponse(files[name], filename=name)

    def _job(self, request: Request) -> Job:
        if (key := request.path_params["key"]) not in self._runner.jobs:
            raise HTTPException(404)
        return self._runner.jobs[key]


async def _static(request: Request) -> Response:
    if (path := STATIC.get(request.path_params.get("name", "index.html"))) is None:
        raise HTTPException(404)
    return FileResponse(path, media_type=TYPES.get(path.suffix))


async def _json(request: Request) -> Any:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > MOST_JSON:
            raise TooLarge("There are too many strokes. Clear some, and paint with a wider brush.")
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        return None


async def _error(_: Request, error: Exception) -> Response:
    message = str(error) if isinstance(error, VideotexError) else f"{type(error).__name__}: {error}"
    code = 413 if isinstance(error, TooLarge) else 400 if isinstance(error, InputError) else 500
    return Response(json.dumps({"error": message}), code, media_type="application/json")
