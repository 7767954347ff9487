"""Drives connections from asyncio, and keeps the order: decide, commit, then write.

All that one turn of the loop handled is flushed together. The sessions' changes go to `commit`, and
the bytes that they produced reach the sockets only when it calls back.

A turn has a budget of time. Input that it leaves waits in the backlog, with its socket paused, and
later turns serve the backlog in rotation.
"""

import asyncio
import ssl
import time
from collections.abc import Callable
from functools import partial
from time import perf_counter
from typing import Final, cast

from fix.connection import CLOSED, Connection
from fix.failed_logons import FailedLogons, explain
from fix.limits import Limits
from fix.listener import EVICTED, Listener, Seat, bind
from fix.logon import Admit, Greeting, LogonRefusedError, Peer, accept, initiate
from fix.message import Message
from fix.session import Change, Outbox, Session
from fix.tls import certificate_names
from fix.wiretap import IN, OUT, Tap, Wiretap

TICK_S: Final = 0.05
_INPUT_S: Final = 0.04  # a turn's budget for input
_RESENDS_S: Final = 0.01  # and for resends
_FAIR_SHARE_BYTES: Final = 131_072  # after a read this large, the other peers get their turn

Commit = Callable[[list[Change], Callable[[], None]], None]


def now_us() -> int:
    return time.time_ns() // 1000


def _raise(error: BaseException) -> None:
    raise error


class Reactor:
    def __init__(
        self,
        commit: Commit,
        limits: Limits,
        before_commit: Callable[[], None] | None = None,
        on_failure: Callable[[BaseException], None] = _raise,
    ) -> None:
        self.limits = limits
        self.outbox = Outbox(self.wake)
        self.wires: dict[Wire, None] = {}
        self.loop = asyncio.get_running_loop()
        self.failed_logons = FailedLogons(self.loop)
        self.wiretap: Wiretap | None = None  # on the connections that it accepts
        self.stopped = False
        self.input_s = _INPUT_S
        self.backlog: dict[Wire, None] = {}  # in the order of their next turns
        self._spent_s = 0.0  # on input, since the last flush
        self._commit = commit
        self._before_commit = before_commit
        self._on_failure = on_failure
        self._by_session: dict[Session, Wire] = {}
        self._attention: dict[Wire, None] = {}
        self._flush_due = False
        self._input_held = False
        self._ticker = self.loop.call_later(TICK_S, self._tick)

    async def listen(
        self,
        host: str,
        port: int,
        admit: Admit,
        max_connections: int = 1000,
        tls: ssl.SSLContext | None = None,
        most_waiting: int = 0,
    ) -> Listener:
        """`max_connections` may be logged on. `Listener` says how many may wait for that."""
        wire_for = partial(_accepted, self, admit, max_connections)
        sockets, handshake_s = await bind(host, port), self.limits.logon_timeout_ms / 1000
        failed = self.failed_logons.tell
        return Listener(sockets, wire_for, max_connections, most_waiting, tls, handshake_s, failed)

    async def connect(
        self,
        host: str,
        port: int,
        session: Session,
        greeting: Greeting,
        tls: ssl.SSLContext | None = None,
    ) -> "Wire":
        wire = Wire(self, lambda _wire, _peer, now: initiate(session, greeting, self.limits, now))
        try:
            async with asyncio.timeout(self.limits.logon_timeout_ms / 1000):
                await self.loop.create_connection(lambda: _protocol(wire), host, port, ssl=tls)
        except BaseException:
            if wire in self.wires:  # uvloop does not tell a cancelled dial's protocol
                wire.connection_lost(None)
            raise
        return wire

    def wire_of(self, session: Session) -> "Wire | None":
        return self._by_session.get(session) if session.connected else None

    def wake(self) -> None:
        if not self._flush_due:
            self._flush_due = True
            self.loop.call_soon(self._take_turn)

    def attend(self, wire: "Wire") -> None:
        """Has the next flush look at this wire."""
        session = wire.connection.session
        if session is not None and wire.connection.state != CLOSED:
            self._by_session[session] = wire
        self._attention[wire] = None
        self.wake()

    def offer(self, wire: "Wire") -> None:
        """The wire has new input. It is served at once, unless others wait or the turn is spent."""
        if self.backlog or self._spent_s > self.input_s:
            self.backlog[wire] = None
            wire.read(False)
            self.wake()
        else:
            self._serve(wire, self.input_s)

    def forget(self, wire: "Wire") -> None:
        self.wires.pop(wire, None)
        self.backlog.pop(wire, None)
        session = wire.connection.session
        if session is not None and self._by_session.get(session) is wire:
            del self._by_session[session]

    def hold_input(self, held: bool) -> None:
        """Stops reading while the store is behind, so that what waits for it stays bounded."""
        if held != self._input_held:
            self._input_held = held
            for wire in self.wires:
                wire.read(not held and wire not in self.backlog)
            if self.backlog and not held:
                self.wake()

    @property
    def input_held(self) -> bool:
        return self._input_held

    def flush(self) -> None:
        if self.stopped:
            return
        try:
            self._flush()
        except Exception as error:
            self.fail(error)

    def fail(self, error: BaseException) -> None:
        """Memory may now be ahead of the store, so nothing more may be committed or sent."""
        if not self.stopped:
            self.stop()
            self._on_failure(error)

    def stop(self) -> None:
        self.stopped = True
        self._ticker.cancel()
        self.failed_logons.end_period()
        for wire in list(self.wires):
            wire.cut()

    def _take_turn(self) -> None:
        if self.backlog and not self._input_held:
            share_s = self.input_s / len(self.backlog)
            while self.backlog and self._spent_s <= self.input_s and not self.stopped:
                wire = next(iter(self.backlog))
                del self.backlog[wire]
                self._serve(wire, share_s)
        self.flush()

    def _serve(self, wire: "Wire", share_s: float) -> None:
        """At least one message, however long that takes."""
        connection, now, began = wire.connection, now_us(), perf_counter()
        until = began + min(share_s, self.input_s - self._spent_s)
        try:
            has_more = connection.step(now)
            while has_more and perf_counter() < until:
                has_more = connection.step(now)
        except Exception as error:
            self.fail(error)
            return
        self.attend(wire)
        if has_more:
            self.backlog[wire] = None
            wire.read(False)
        else:
            wire.leave_seat_if_closed()
            wire.end_if_lost()
        self._spent_s += perf_counter() - began

    def _flush(self) -> None:
        self._flush_due = True
        if self._before_commit is not None:
            self._before_commit()
        wires, self._attention = self._attention, {}
        for session in self.outbox.changed:
            wire = self._by_session.get(session)
            if wire is not None:
                wires[wire] = None
        now, resends_until = now_us(), 0.0
        writes: list[tuple[Wire, bytes, bool]] = []
        for wire in wires:
            if wire.connection.resending and wire.has_room:
                began = perf_counter()
                resends_until = resends_until or began + _RESENDS_S
                if began < resends_until:
                    wire.connection.resend_piece(now)
                else:
                    self._attention[wire] = None  # it is among the first in the next turn
            writes.append((wire, wire.take_output(), wire.connection.state == CLOSED))
        changes = [session.take_change() for session in self.outbox.changed]
        self.outbox.changed.clear()
        self._flush_due = False
        self._spent_s = 0.0
        if self._attention or (self.backlog and not self._input_held):
            self.wake()
        self._commit(changes, partial(self._write, writes))

    def _write(self, writes: "list[tuple[Wire, bytes, bool]]") -> None:
        if not self.stopped:
            for wire, data, last in writes:
                wire.write(data, last)

    def _tick(self) -> None:
        self._ticker = self.loop.call_later(TICK_S, self._tick)
        if self._input_held:
            return  # the silence is ours, not the peers'
        now = now_us()
        try:
            for wire in list(self.wires):
                wire.tick(now)
        except Exception as error:
            self.fail(error)


class Wire:
    """One socket, as an asyncio protocol. A compiled class cannot inherit from asyncio's."""

    transport: asyncio.Transport
    connection: Connection
    peer: Peer

    def __init__(
        self,
        reactor: Reactor,
        begin: "Callable[[Wire, Peer, int], Connection]",
        seat: Seat | None = None,
    ) -> None:
        self.closed: asyncio.Future[str] = reactor.loop.create_future()
        self._reactor = reactor
        self._begin = begin
        self._seat = seat  # an acceptor's
        self._tap = None if seat is None or reactor.wiretap is None else Tap(reactor.wiretap)
        self._lost_for = ""  # set once the socket has closed
        self._ended = False
        self._socket_full = False
        self._uncommitted_bytes = 0
        self._reading = True
        self._abort_at_us = 0
        self._cut_for = ""

    @property
    def has_room(self) -> bool:
        """Whether output that can wait, such as a resend or market data, should be sent now."""
        return not self._socket_full and self._uncommitted_bytes < _FAIR_SHARE_BYTES

    @property
    def _is_gone(self) -> bool:
        """uvloop does not count a cancelled dial's socket as closing, and raises if it is used."""
        return bool(self._lost_for) or self.transport.is_closing()

    def logout(self, text: str) -> None:
        self.connection.logout(text, now_us())
        self._reactor.attend(self)

    def drop(self, why: str) -> None:
        """Cuts the connection with no Logout, as a network fault would."""
        self.connection.close(why, now_us())
        self.cut()

    def cut(self) -> None:
        """Input that still waits is never counted, so it comes back by resend."""
        self._reactor.backlog.pop(self, None)
        if self._lost_for:
            self._reactor.loop.call_soon(self.end_if_lost)
        else:
            self.transport.abort()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        seat = self._seat
        address = seat.address if seat else (transport.get_extra_info("peername") or ["unknown"])[0]
        self.peer = Peer(address, certificate_names(transport.get_extra_info("peercert")))
        self.connection = self._begin(self, self.peer, now_us())
        if hasattr(transport, "set_read_buffer_limits"):
            # While we pause, TLS would read on, and at an EOF discard all that it holds.
            transport.set_read_buffer_limits(1, 0)
        if seat is not None:
            seat.attach(self.transport)
        if self._reactor.stopped:
            self.transport.abort()
            return
        self._reactor.wires[self] = None
        self._reactor.attend(self)

    def data_received(self, data: bytes) -> None:
        reactor = self._reactor
        if reactor.stopped:
            return
        now = now_us()
        self._record(IN, data, now)
        self.connection.feed(data, now)
        reactor.offer(self)
        if len(data) >= _FAIR_SHARE_BYTES or reactor.input_held:
            self.read(False)

    def connection_lost(self, exc: Exception | None) -> None:
        self._lost_for = self._cut_for or f"connection lost: {exc or 'closed by the peer'}"
        if self._seat is not None:
            self._seat.release()
        # What a member sent before it hung up still counts, and comes before the session's end.
        was_evicted = self._seat is not None and self._seat.was_evicted
        if was_evicted:
            self._lost_for = EVICTED
        if self not in self._reactor.backlog or self.connection.state == CLOSED or was_evicted:
            self.end_if_lost()

    def leave_seat_if_closed(self) -> None:
        """A peer that was refused, or that lingers, must not hold a member's place."""
        if self.connection.state == CLOSED and self._seat is not None:
            self._seat.unsettle()

    def end_if_lost(self) -> None:
        if not self._lost_for or self._ended:
            return
        self._ended = True
        connection = self.connection
        try:
            if not self._reactor.stopped:
                connection.close(self._lost_for, now_us())
        except Exception as error:
            self._reactor.fail(error)
        self._reactor.forget(self)
        # A dial that nobody answers is for its dialler to report.
        if not connection.was_logged_on and (self._seat or connection.framer.begin_string):
            self._reactor.failed_logons.tell(self.peer.address, explain(connection))
        if self._tap is not None:
            self._record(IN, b"", 0)
            why = connection.close_reason if connection.was_logged_on else explain(connection)
            self._tap.end(f"Disconnected: {why}" if connection.was_logged_on else why, now_us())
        if not self.closed.done():
            self.closed.set_result(connection.close_reason)

    def _record(self, way: str, data: bytes, now: int) -> None:
        tap, session = self._tap, self.connection.session
        if tap is not None:
            if not tap.is_named and session is not None and self.connection.was_logged_on:
                tap.name(session.theirs, session.begin_string)
            if data:
                tap.add(way, data, now)

    def eof_received(self) -> None:
        """Returning nothing has the transport closed."""

    def pause_writing(self) -> None:
        self._socket_full = True

    def resume_writing(self) -> None:
        self._socket_full = False
        self._reactor.attend(self)

    def read(self, wanted: bool) -> None:
        if wanted != self._reading and not self._is_gone:
            self._reading = wanted
            if wanted:
                self.transport.resume_reading()
            else:
                self.transport.pause_reading()

    def tick(self, now: int) -> None:
        connection = self.connection
        if connection.state != CLOSED:
            if self in self._reactor.backlog:
                connection.excuse_silence(now)
            connection.tick(now)
            if connection.state == CLOSED:
                self._reactor.attend(self)
        elif 0 < self._abort_at_us <= now:
            self.cut()  # the peer is not reading our last words

    def take_output(self) -> bytes:
        reactor, connection = self._reactor, self.connection
        limit = reactor.limits.max_unsent_bytes
        if not self._reading and not reactor.input_held and self not in reactor.backlog:
            self.read(True)
        self.leave_seat_if_closed()
        if self._socket_full or connection.resending:
            # A resend's own bytes are paced, so they never make its reader a slow one.
            buffered = 0 if self._lost_for else self.transport.get_write_buffer_size()
            if (connection.held_bytes() if connection.resending else buffered) > limit:
                # The session ends in `connection_lost`: what the application then sends to
                # others would miss the flush that is under way.
                self._cut_for = f"slow reader: more than {limit} bytes are unsent"
                self.cut()
                return b""
        data = connection.take_output()
        self._uncommitted_bytes += len(data)
        return data

    def write(self, data: bytes, last: bool) -> None:
        was_behind = self._uncommitted_bytes >= _FAIR_SHARE_BYTES
        self._uncommitted_bytes -= len(data)
        if self._is_gone:
            return
        if data:
            self.transport.write(data)
            self._record(OUT, data, now_us())
        if last:
            self._abort_at_us = now_us() + self._reactor.limits.logout_timeout_ms * 1000
            self.transport.close()
        elif (was_behind or self.connection.resending) and self.has_room:
            self._reactor.attend(self)


def _accepted(reactor: Reactor, admit: Admit, places: int, seat: Seat) -> asyncio.Protocol:
    # Partial functions, because compiled closures refer to themselves.
    seated = partial(_admit_to_seat, admit, places, seat)
    return _protocol(Wire(reactor, partial(_await_logon, seated, reactor.limits), seat))


def _await_logon(admit: Admit, limits: Limits, wire: Wire, peer: Peer, now: int) -> Connection:
    return accept(admit, peer, limits, now)


def _admit_to_seat(
    admit: Admit, places: int, seat: Seat, begin_string: str, logon: Message, peer: Peer
) -> Session:
    if not seat.settle():
        raise LogonRefusedError(f"the limit of {places} connections is reached")
    return admit(begin_string, logon, peer)


def _protocol(wire: Wire) -> asyncio.Protocol:
    return cast(asyncio.Protocol, wire)
