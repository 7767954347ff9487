"""Carries one request. It uses no proxy, and a connection for each, so threads may share it."""

import re
from collections.abc import Mapping
from http.client import HTTPConnection, HTTPException, HTTPResponse, HTTPSConnection
from typing import Any, NamedTuple, TypeVar
from urllib.parse import quote, urlencode, urlsplit

import msgspec

from atrx.errors import ApiError
from atrx.models import Problem

T = TypeVar("T")

NULL = msgspec.Raw(b"null")  # a field that is sent as null, where None would leave it out

_PLACE = re.compile(r"\{(\w+)\}")


class Request(NamedTuple):
    method: str
    route: str  # as the OpenAPI description writes it
    fields: Mapping[str, object]  # for the path, and then the query of a GET, or else the body

    def target(self) -> str:
        path = _PLACE.sub(lambda place: self._segment(place[1]), self.route)
        rest = self._rest() if self.method == "GET" else {}
        query = {name: str(v).lower() if isinstance(v, bool) else v for name, v in rest.items()}
        return f"{path}?{urlencode(query)}" if query else path

    def body(self) -> bytes | None:
        return msgspec.json.encode(self._rest()) if self.method in ("POST", "PUT") else None

    def __str__(self) -> str:
        return f"{self.method} {self.target()}"

    def _segment(self, name: str) -> str:
        """The server decodes a slash before it routes, and would take it for another route."""
        text = str(self.fields[name])
        if not text or "/" in text:
            raise ValueError(f"{name}: {text!r} must not be empty, or hold a slash")
        return quote(text, safe="")

    def _rest(self) -> dict[str, object]:
        in_path = _PLACE.findall(self.route)
        return {k: v for k, v in self.fields.items() if v is not None and k not in in_path}


class Transport:
    def __init__(self, url: str, token: str | None, timeout: float) -> None:
        parts = urlsplit(url if "//" in url else f"http://{url}")
        extras = parts.query or parts.fragment or parts.username is not None
        if parts.scheme not in ("http", "https") or not parts.hostname or extras:
            raise ValueError("the URL must be written like http://127.0.0.1:8080")
        if token and not re.fullmatch("[!-~]+", token.strip()):
            raise ValueError("the token must be ASCII characters with no spaces")
        self.url = parts.geturl().rstrip("/")
        self.host, self.port = parts.hostname, parts.port
        self._kind = HTTPSConnection if parts.scheme == "https" else HTTPConnection
        self._prefix = parts.path.rstrip("/")
        self._timeout = timeout
        self._headers = {"Content-Type": "application/json"}
        if token:
            self._headers["Authorization"] = f"Bearer {token.strip()}"

    def ask(self, kind: type[T], request: Request, accepts: tuple[int, ...] = (200,)) -> T:
        """`kind` is `str` for an answer that is not JSON."""
        connection, response = self.open(request, accepts)
        try:
            body = response.read()
        except (OSError, HTTPException) as error:
            raise self._no_answer(request, error) from None
        finally:
            connection.close()
        try:
            text: Any = body.decode()
            return text if kind is str else msgspec.json.decode(body, type=kind)
        except (msgspec.DecodeError, UnicodeDecodeError) as error:
            detail = f"{self.url} is not an atr-exchange of this release: {error}"
            raise ApiError(str(request), response.status, detail) from None

    def open(
        self, request: Request, accepts: tuple[int, ...] = (200,), least_wait_s: float = 0
    ) -> tuple[HTTPConnection, HTTPResponse]:
        target, body = self._prefix + request.target(), request.body()
        connection = self._kind(self.host, self.port, timeout=max(self._timeout, least_wait_s))
        try:
            connection.request(request.method, target, body, self._headers)
            response = connection.getresponse()
            if response.status in accepts:
                return connection, response
            refusal = _refusal(request, response)
        except (OSError, HTTPException) as error:
            refusal = self._no_answer(request, error)
        connection.close()
        raise refusal

    def _no_answer(self, request: Request, error: Exception) -> ApiError:
        return ApiError(str(request), None, f"no answer from {self.url}: {error}")


def _refusal(request: Request, response: HTTPResponse) -> ApiError:
    try:
        problem = msgspec.json.decode(response.read(65_536), type=Problem)
    except (msgspec.DecodeError, UnicodeDecodeError):
        problem = Problem(detail=response.reason)
    detail = problem.detail
    if detail == "Not Found" and request.route.startswith("/api/test/"):
        detail += ": the test routes need http.testing, and an exchange of this release"
    return ApiError(str(request), response.status, detail, problem.code)
