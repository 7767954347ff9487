"""The FIX session under a `Member`. It shares no code with the exchange's."""

import socket
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import UTC, datetime
from typing import Final

import simplefix

from atrx.errors import FixError

DAY_ENDED: Final = "the trading day has ended"  # the Text of that Logout
HEARTBEAT_S: Final = 30
WAIT_S: Final = 20

_LOGOUT_WAIT_S: Final = 2
_RETRY_S: Final = 0.05
_ADMINISTRATIVE: Final = ("0", "1", "2", "4", "5", "A")

Fields = Iterable[tuple[int, object]]


class Message(dict[int, str]):
    """Each tag's first value. `pairs` has every field in order, for repeating groups."""

    def __init__(self, pairs: list[tuple[int, str]]) -> None:
        super().__init__()
        self.pairs = pairs
        for tag, value in pairs:
            self.setdefault(tag, value)

    def __repr__(self) -> str:
        return "|".join(f"{tag}={value}" for tag, value in self.pairs)


def stamp() -> str:
    return f"{datetime.now(UTC):%Y%m%d-%H:%M:%S.%f}"[:-3]


class Session:
    """A thread reads the connection. `changed` guards everything, and tells of each change."""

    def __init__(
        self,
        address: tuple[str, int],
        names: tuple[str, str, str],
        password: str | None,
        deliver: Callable[[Message], None],
    ) -> None:
        """`names` are the BeginString, our CompID and the exchange's."""
        self.changed = threading.Condition()
        self.next_in = self.next_out = 1
        self.logged_on = False
        self._address = address
        self._version, self._ours, self._theirs = names
        self._password = password
        self._deliver = deliver
        self._socket: socket.socket | None = None
        self._early: dict[int, Message] = {}  # behind a gap
        self._farewell = ""
        self._has_said_logout = False
        self._sent_at = 0.0

    def log_on(self) -> None:
        """Between two days the exchange refuses for a moment, so that is waited out."""
        deadline = time.monotonic() + WAIT_S
        with self.changed:
            while not self.logged_on:
                self._try_to_log_on(deadline)
                if self.logged_on:
                    return
                if self._farewell != DAY_ENDED or time.monotonic() > deadline:
                    why = self._farewell or "no answer; the exchange's message log has the reason"
                    raise FixError(f"{self._ours} could not log on: {why}")
                self.changed.wait(_RETRY_S)

    def log_out(self) -> None:
        with self.changed:
            if self.logged_on:
                self._say_logout()
            self._wait_for_the_end(_LOGOUT_WAIT_S)

    def send(self, msg_type: str, fields: Fields = (), seq: int | None = None) -> None:
        """With `seq`, it stands in for a message that was sent before."""
        message, now = simplefix.FixMessage(), stamp()
        header = [(8, self._version), (35, msg_type), (49, self._ours), (56, self._theirs)]
        header += [(34, str(seq or self.next_out)), (52, now)]
        for tag, value in (*header, *([(43, "Y"), (122, now)] if seq else []), *fields):
            if "\x01" in str(value):
                raise ValueError(f"the value of tag {tag} holds the field delimiter")
            message.append_pair(tag, str(value))
        frame = message.encode()
        self.next_out += seq is None
        self._sent_at = time.monotonic()
        if self._socket is not None:
            with suppress(OSError):  # the reader learns of it too
                self._socket.sendall(frame)

    def _try_to_log_on(self, deadline: float) -> None:
        self._wait_for_the_end(_LOGOUT_WAIT_S)
        try:
            connection = socket.create_connection(self._address, WAIT_S)
        except OSError as error:
            host, port = self._address
            raise FixError(f"{self._ours} cannot connect to {host}:{port}: {error}") from None
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.settimeout(HEARTBEAT_S / 6)
        self._socket, self._farewell, self._has_said_logout = connection, "", False
        self._early.clear()
        threading.Thread(target=self._read, args=[connection], name="atrx FIX", daemon=True).start()
        fields: list[tuple[int, object]] = [(98, 0), (108, HEARTBEAT_S)]
        if self._password:
            fields += [(95, len(self._password.encode())), (96, self._password)]
        self.send("A", fields)
        self.changed.wait_for(
            lambda: self.logged_on or self._socket is None, deadline - time.monotonic()
        )
        if not self.logged_on:
            self._wait_for_the_end(0)

    def _wait_for_the_end(self, wait_s: float) -> None:
        if not self.changed.wait_for(lambda: self._socket is None, wait_s) and self._socket:
            with suppress(OSError):
                self._socket.shutdown(socket.SHUT_RDWR)
            self.changed.wait_for(lambda: self._socket is None)

    def _say_logout(self) -> None:
        if not self._has_said_logout:
            self._has_said_logout = True
            self.send("5")

    def _read(self, connection: socket.socket) -> None:
        parser = simplefix.FixParser()
        try:
            while (data := _receive(connection)) != b"":
                parser.append_buffer(data or b"")
                with self.changed:
                    while (parsed := parser.get_message()) is not None:
                        if _is_whole(parsed):  # a garbled one leaves a gap, which a resend mends
                            pairs = [(int(t), v.decode(errors="replace")) for t, v in parsed.pairs]
                            self._on_message(Message(pairs))
                    if self.logged_on and time.monotonic() - self._sent_at > HEARTBEAT_S * 0.75:
                        self.send("0")
                    self.changed.notify_all()
        finally:
            with self.changed:
                connection.close()
                self._socket, self.logged_on = None, False
                if self._farewell == DAY_ENDED:
                    self.next_in = self.next_out = 1
                self.changed.notify_all()

    def _on_message(self, message: Message) -> None:
        kind, seq = message[35], int(message[34])
        if kind == "A":
            self.logged_on = True
            if seq < self.next_in:  # a day ended while we were away
                self.next_in = 1
        elif kind == "5":
            self._farewell = message.get(58, "")
            if self.logged_on:
                self._say_logout()
            self.logged_on = False
        elif kind == "1" and 43 not in message:
            self.send("0", [(112, message[112])])
        elif kind == "2":  # an old order is not worth sending again
            self.send("4", [(123, "Y"), (36, self.next_out)], seq=int(message[7]))
        if seq > self.next_in and not self._early and self.logged_on:
            self.send("2", [(7, self.next_in), (16, 0)])
        if seq >= self.next_in:
            self._early.setdefault(seq, message)
        while (due := self._early.pop(self.next_in, None)) is not None:
            self.next_in = max(self.next_in + 1, int(due[36]) if due[35] == "4" else 0)
            if due[35] not in _ADMINISTRATIVE:
                self._deliver(due)
        self._early = {at: each for at, each in self._early.items() if at > self.next_in}


def _receive(connection: socket.socket) -> bytes | None:
    """None after a silence, and b"" at the end."""
    try:
        return connection.recv(4096)
    except TimeoutError:
        return None
    except OSError:
        return b""


def _is_whole(parsed: simplefix.FixMessage) -> bool:
    frame: bytes = parsed.encode(raw=True)
    return frame[-4:-1] == b"%03d" % (sum(frame[:-7]) % 256)
