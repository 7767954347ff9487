"""Serves HTTP on the service's own loop."""

import asyncio
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import uvicorn
from starlette.types import ASGIApp, Receive, Scope, Send

from fix.listener import Listener, Seat
from service.config.schema import Config
from service.config.values import Address
from service.system import descriptors
from service.system.listening import cannot_listen
from service.web.access import token_of
from service.web.api import build_app, build_standby_app
from service.web.connection import HttpConnection
from service.web.context import Context

SHUTDOWN_WAIT_S = 1


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config) -> None:
        super().__init__(config)
        self.listening = asyncio.Event()

    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """The service has its own way to stop."""
        yield

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        self.listening.set()

    def protocol_for(self, connection: HttpConnection) -> asyncio.Protocol:
        """As uvicorn makes one for a socket of its own. `Guard` finds the visit in the scope."""
        make: Any = self.config.http_protocol_class
        protocol: asyncio.Protocol = make(
            self.config, self.server_state, {"connection": connection}
        )
        return protocol


def _settings(app: ASGIApp) -> uvicorn.Config:
    return uvicorn.Config(
        app,
        log_config=None,
        log_level="error",
        access_log=False,
        interface="asgi3",
        lifespan="off",
        ws="none",
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=SHUTDOWN_WAIT_S,
    )


class HttpServer:
    """It needs a `show` or a `show_standby` between `bind` and `start`."""

    def __init__(self, config: Config) -> None:
        self.address = config.http.listen
        self._socket: socket.socket | None = None
        self._task: asyncio.Task[None] | None = None
        self._config = config.http
        self._places = descriptors.places(config).http
        self._listener: Listener | None = None
        self._server: _Server | None = None
        self._token = ""
        self._app: ASGIApp | None = None
        self._context: Context | None = None

    def show(self, context: Context) -> None:
        self._app, self._context = build_app(context, self._token), context

    def show_standby(self, why: Callable[[], str]) -> None:
        self._close_context()
        self._app, self._context = build_standby_app(why, self._token, self._config.testing), None

    def bind(self) -> None:
        """Apart from `start`, so that a port in use is found before anything is journalled."""
        self._token = token_of(self._config)
        self._server = _Server(_settings(self._answer))
        host, port = self.address.host, self.address.port
        try:
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            self._socket = socket.create_server((host, port), family=family)
        except OSError as error:
            raise cannot_listen("http.listen", self.address, error) from None
        self.address = Address(host, self._socket.getsockname()[1])

    async def start(self) -> None:
        assert self._socket is not None
        assert self._server is not None
        self._task = asyncio.create_task(self._server.serve([]))  # the accepting is ours
        await self._server.listening.wait()
        connection_for: Callable[[Seat], HttpConnection] = partial(
            HttpConnection, inner_for=self._server.protocol_for
        )
        self._listener = Listener([self._socket], connection_for, self._places, self._places)

    async def stop(self) -> None:
        if self._listener is not None:
            self._listener.close()
        elif self._socket is not None:
            self._socket.close()
        if self._task is not None and self._server is not None:
            self._close_context()
            self._server.should_exit = True
            await self._task

    async def _answer(self, scope: Scope, receive: Receive, send: Send) -> None:
        assert self._app is not None
        with scope["state"]["connection"].request():
            await self._app(scope, receive, send)

    def _close_context(self) -> None:
        if self._context is not None:
            self._context.close()
