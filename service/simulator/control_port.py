"""Lets an exchange's test routes steer `atrx markets`. It exists only with `http.testing`.

The port and a random key are told to nobody but the exchange's quote session, in a News (35=B) as
it logs on. So there is nothing to configure, and no other acceptor is ever sent a request. On the
link, the first line is the key, and each later one is a `Call` or a `Reply` in JSON.
"""

import asyncio
import hmac
import re
import secrets
from contextlib import suppress
from functools import partial
from typing import Final, cast

import msgspec
import structlog

from fix import compose, tags
from fix.session import Session
from fix.transport import now_us
from service.config.schema import Config
from service.config.values import Address
from service.engine.model.codes import RefusedError
from service.simulator.market import Behaviour
from service.simulator.simulator import Simulator
from service.simulator.steering import Request, State, Steering
from service.system.listening import cannot_listen

log = structlog.get_logger()

INVITATION: Final = re.compile(r"atrx-control ([0-9]{1,5}) ([0-9a-f]{32})")
MAX_LINE_BYTES: Final = 4096
MAX_STRANGERS: Final = 16  # connections that have shown no key; one more ends the oldest
KEY_WAIT_S: Final = 5

_HEADLINE: Final = 148
_LINES_OF_TEXT: Final = 33


class Call(msgspec.Struct):
    id: int
    request: Request | None  # None asks for the state as it is, without waiting for the exchange


class Reply(msgspec.Struct):
    id: int
    state: State | None = None
    code: str = ""  # with `text`, a refusal
    text: str = ""


class ControlPort:
    def __init__(self, config: Config, simulator: Simulator) -> None:
        self.steering = Steering(simulator)
        self.strangers: list[_Link] = []
        self.address = Address(config.simulator.listen_host or _host_of(config), 0)
        self._feed = f"{config.exchange.comp_id}-MD"
        self._markets = simulator.markets
        self._keys: dict[str, bytes] = {}  # by market; each logon voids the one before
        self._link: _Link | None = None
        self._server: asyncio.Server | None = None

    async def start(self) -> None:
        loop, host = asyncio.get_running_loop(), self.address.host
        try:
            # One address, since each of a name's would be given a port of its own.
            first = (await loop.getaddrinfo(host, 0))[0][4][0]
            self._server = await loop.create_server(partial(_Link, self), str(first), 0)
        except OSError as error:
            raise cannot_listen("the markets' control link", self.address, error) from None
        self.address = Address(host, self._server.sockets[0].getsockname()[1])
        for market in self._markets.values():
            market.after_logon, market.before_order = self._invite, self._read_ahead

    def stop(self) -> None:
        if self._server is not None:
            self._server.close()
        for link in [*self.strangers, self._link]:
            if link is not None:
                link.cut()

    def admit(self, link: "_Link", key: bytes) -> bool:
        if not any(hmac.compare_digest(key, each) for each in self._keys.values()):
            return False
        earlier, self._link = self._link, link
        if earlier is not None:  # its exchange has restarted, or has lost the lead
            earlier.cut()
        return True

    def on_lost(self, link: "_Link") -> None:
        """A market that stayed disconnected could never invite the next exchange."""
        if link is self._link:
            self._link = None
            for market in self._markets.values():
                if market.behaviour.mode == "disconnect":
                    market.behave(Behaviour())

    def _invite(self, session: Session) -> None:
        if session.theirs == self._feed:
            key = secrets.token_hex(16)
            self._keys[session.ours] = key.encode()
            news: list[compose.Field] = [
                (_HEADLINE, "Test controls"),
                (_LINES_OF_TEXT, 1),
                (tags.TEXT, f"atrx-control {self.address.port} {key}"),
            ]
            session.send("B", compose.body(news), now_us(), False)

    def _read_ahead(self) -> None:
        """A quote that changed during a Flash must be known before that order's child is."""
        if self._link is not None:
            self._link.read_now()


class _Link(asyncio.Protocol):
    def __init__(self, port: ControlPort) -> None:
        self._port = port
        self._unread = b""
        self._is_admitted = self._is_reading = False
        self._answering: set[asyncio.Task[None]] = set()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._socket = transport.get_extra_info("socket").dup()
        self._socket.setblocking(False)
        self._deadline = asyncio.get_running_loop().call_later(KEY_WAIT_S, self.cut)
        self._port.strangers.append(self)
        if len(self._port.strangers) > MAX_STRANGERS:
            self._port.strangers[0].cut()

    def connection_lost(self, error: Exception | None) -> None:
        self._stop_being_a_stranger()
        self._socket.close()
        for task in self._answering:
            task.cancel()
        self._port.on_lost(self)

    def cut(self) -> None:
        self._stop_being_a_stranger()
        self._transport.abort()

    def read_now(self) -> None:
        with suppress(OSError):  # nothing waits, or the transport is about to learn of a fault
            while not self._is_reading and (data := self._socket.recv(MAX_LINE_BYTES)):
                self.data_received(data)

    def data_received(self, data: bytes) -> None:
        *lines, self._unread = (self._unread + data).split(b"\n")
        self._is_reading = True  # a request may release orders, which would read on out of turn
        try:
            for line in lines:
                if not self._transport.is_closing():
                    self._on_line(line)
        finally:
            self._is_reading = False
        if len(self._unread) > MAX_LINE_BYTES:
            self.cut()

    def _on_line(self, line: bytes) -> None:
        if not self._is_admitted:
            self._is_admitted = self._port.admit(self, line)
            if self._is_admitted:
                self._stop_being_a_stranger()
            else:
                self.cut()
            return
        try:
            call = msgspec.json.decode(line, type=Call)
        except (msgspec.DecodeError, UnicodeDecodeError) as error:
            log.warning("control link cut: is the exchange of this release?", reason=str(error))
            self.cut()
            return
        try:
            if call.request is not None:
                self._port.steering.tell(call.request)
        except RefusedError as error:
            self._reply(Reply(call.id, code=error.code, text=error.text))
            return
        task = asyncio.create_task(self._answer(call))
        self._answering.add(task)
        task.add_done_callback(self._answering.discard)

    async def _answer(self, call: Call) -> None:
        steering, request = self._port.steering, call.request
        state = await (steering.state() if request is None else steering.caught_up(request))
        self._reply(Reply(call.id, state))

    def _reply(self, reply: Reply) -> None:
        if not self._transport.is_closing():
            self._transport.write(msgspec.json.encode(reply) + b"\n")

    def _stop_being_a_stranger(self) -> None:
        self._deadline.cancel()
        if self in self._port.strangers:
            self._port.strangers.remove(self)


def _host_of(config: Config) -> str:
    return next(market.quotes.host for market in config.markets if market.quotes is not None)
