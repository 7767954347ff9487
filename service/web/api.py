"""Puts the routes together. Handlers are coroutines, so they never run beside a command."""

import asyncio
from collections.abc import Callable
from functools import cache
from importlib import resources
from typing import Any, Final

from fastapi import FastAPI, HTTPException, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse

from service.engine.model import codes
from service.engine.model.codes import RefusedError
from service.web import (
    chain,
    faults,
    health,
    messages,
    operations,
    playing,
    queries,
    search,
    testing,
    tickets,
    trades,
    underlyings,
)
from service.web.access import bearer_of, local_operator
from service.web.context import Context
from service.web.guard import Guard
from service.web.models import Problem

_MEDIA_TYPES: Final = {
    "html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml",
}  # fmt: skip
_BAD_VALUES: Final = (codes.INVALID, codes.UNKNOWN_SERIES, codes.INCREMENT, codes.UNSUPPORTED)
_PROBLEMS: Final[dict[int | str, dict[str, Any]]] = {
    422: {"model": Problem, "description": "A value is wrong"},
    "4XX": {"model": Problem, "description": "Not allowed, not found, or not possible now"},
    503: {"model": Problem, "description": "Not serving, or a limit is reached"},
}


def build_app(context: Context, token: str) -> Guard:
    venue = context.venue
    state = {"context": context, "why_not_serving": venue.lifecycle.why_not_serving}
    check = bearer_of(token) if token else local_operator
    return Guard(_routes(venue.config.http.testing), check, state)


def build_standby_app(why: Callable[[], str], token: str, with_testing: bool) -> Guard:
    """With no venue there is nothing to show, so every route answers 503."""
    _routes(with_testing)  # now, and not in the middle of a takeover
    app = FastAPI(openapi_url=None, exception_handlers={404: _standing_by})
    app.include_router(health.router)
    return Guard(app, bearer_of(token) if token else local_operator, {"why_not_serving": why})


async def _standing_by(request: Request, error: Exception) -> JSONResponse:
    return JSONResponse({"detail": request.state.why_not_serving()}, 503)


@cache
def _routes(with_testing: bool) -> FastAPI:
    """They hold no venue, so one process builds them once."""
    app = FastAPI(
        title="atr-exchange",
        summary="Look at the exchange, operate it and, where that is turned on, stage tests on it.",
        openapi_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
        exception_handlers={RefusedError: _refused, RequestValidationError: _invalid},
    )
    app.include_router(health.router)
    for router in (
        queries.router,
        search.router,
        chain.router,
        messages.router,
        trades.router,
        operations.router,
        playing.router,
        *[testing.router, tickets.router, underlyings.router, faults.router] * with_testing,
    ):
        app.include_router(router, responses=_PROBLEMS)
    folder = resources.files("service.web") / "console"
    files = {file.name: file.read_bytes() for file in folder.iterdir()}

    @cache
    def description() -> bytes:
        schema = app.openapi()
        schema["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
        return bytes(JSONResponse(schema | {"security": [{"token": []}, {}]}).body)

    @app.get("/openapi.json", include_in_schema=False)
    async def openapi() -> Response:
        """The OpenAPI description of every route and field."""
        # Making it takes too long to do between two orders.
        return Response(await asyncio.to_thread(description), media_type="application/json")

    @app.get("/", include_in_schema=False)
    async def console() -> Response:
        """The console."""
        return await console_file("index.html")

    @app.get("/console/{name}", include_in_schema=False)
    async def console_file(name: str) -> Response:
        """The console's static files."""
        if name not in files:
            raise HTTPException(404)
        return Response(files[name], media_type=_MEDIA_TYPES.get(name.rpartition(".")[2]))

    # FastAPI finishes a route at its first use, which would hold up the orders of that moment.
    for route in app.routes:
        route.matches({"type": "http", "method": "GET", "path": "/api/test/", "headers": []})
    return app


async def _refused(request: Request, error: RefusedError) -> JSONResponse:
    status = 422 if error.code in _BAD_VALUES else 409
    return JSONResponse({"detail": _encodable(error.text), "code": error.code}, status)


async def _invalid(request: Request, error: RequestValidationError) -> JSONResponse:
    """One line that names the first fault, and does not echo the request."""
    first = error.errors()[0]
    where = ".".join(map(str, first["loc"][1:])) if first["type"] != "json_invalid" else ""
    text = f"{where[:100] or 'the body'}: {first['msg'].removeprefix('Value error, ')}"
    return JSONResponse({"detail": _encodable(text)}, 422)


def _encodable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()
