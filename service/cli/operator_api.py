"""One request to a running exchange's HTTP API."""

import json
import os
from collections.abc import Callable
from http.client import HTTPConnection, HTTPException
from typing import Any
from urllib.parse import urlsplit

from service.config.validate import TOKEN, TOKEN_RULE
from service.errors import UserError

TOKEN_VARIABLE = "ATRX_HTTP_TOKEN"
WAIT_S = 120
MAX_ANSWER_BYTES = 256 * 2**20


def call(
    url: str,
    method: str,
    path: str,
    body: dict[str, object] | None,
    words: Callable[[Any], str],
    refused: str,
    unknown: str,
) -> str:
    """Puts the answer into words. The last two say what a refusal, and what no answer, means."""
    headers = _headers()
    connection = _connect(url)
    try:
        connection.request(method, path, None if body is None else json.dumps(body), headers)
        response = connection.getresponse()
        status, text = response.status, response.read(MAX_ANSWER_BYTES)
    except (OSError, HTTPException) as error:
        raise UserError(f"{url} gave no answer, and {unknown}: {error}") from None
    finally:
        connection.close()
    try:
        answer = json.loads(text)
        if status == 401:
            raise UserError(f"{refused}: set {TOKEN_VARIABLE} to the service's token")
        if status != 200:
            raise UserError(f"{refused}: {answer['detail']}")
        return words(answer)
    except (ValueError, LookupError, TypeError):
        raise UserError(f"{url} is not an atr-exchange: it answered HTTP {status}") from None


def _headers() -> dict[str, str]:
    """From the environment, because other users can read a command line."""
    headers = {"Content-Type": "application/json"}
    if token := os.environ.get(TOKEN_VARIABLE, "").strip():
        if not TOKEN.fullmatch(token):
            raise UserError(f"{TOKEN_VARIABLE}: must be {TOKEN_RULE}")
        headers["Authorization"] = f"Bearer {token}"
    return headers


def _connect(url: str) -> HTTPConnection:
    try:
        parts = urlsplit(url if "//" in url else f"http://{url}")
        if parts.scheme != "http" or not parts.hostname:
            raise ValueError("give it as http://host:port")
        connection = HTTPConnection(parts.hostname, parts.port, timeout=WAIT_S)
        connection.connect()
    except (OSError, ValueError, HTTPException) as error:
        raise UserError(f"cannot reach the exchange at {url}: {error}") from None
    return connection
