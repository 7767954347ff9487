"""The exchange's event stream."""

import queue
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from http.client import HTTPException
from typing import Any, Self

import msgspec

from atrx._http import Request, Transport
from atrx.errors import ApiError

MAX_UNREAD = 10_000  # beyond this the exchange is left to queue, and then says what was missed

_SILENCE_S = 60  # the exchange sends a keep-alive four times in this


class Event(msgspec.Struct, frozen=True):
    name: str  # decision, control or missed
    data: dict[str, Any]  # its other fields depend on its kind

    @property
    def kind(self) -> str | None:
        return self.data.get("kind")

    @property
    def order_id(self) -> int | None:
        return self.data.get("order_id")

    @property
    def time(self) -> datetime | None:
        return datetime.fromisoformat(self.data["time"]) if "time" in self.data else None


class EventStream:
    """Everything committed after it was made. Iterating ends when the exchange stops."""

    def __init__(self, transport: Transport, request: Request, timeout: float) -> None:
        self._connection, self._response = transport.open(request, least_wait_s=_SILENCE_S)
        # Our own handle, since the connection gives its socket away if the server will close it.
        self._socket = socket.socket(fileno=socket.dup(self._response.fileno()))
        self._events = queue.Queue[Event | ApiError | None](MAX_UNREAD)
        self._request = str(request)
        self._timeout = timeout
        self._has_ended = self._is_closed = False
        threading.Thread(target=self._read, name="atrx events", daemon=True).start()
        try:
            first = self._take(timeout)
            if first is None or first.name != "ready":
                raise ApiError(self._request, 200, "the answer is not an event stream")
        except BaseException:
            self.close()
            raise

    def wait_for(self, kind: str, timeout: float | None = None, **fields: object) -> Event:
        """The next event of this kind that has these fields. Those before it are passed over."""
        wait_s = self._timeout if timeout is None else timeout
        deadline = time.monotonic() + wait_s
        try:
            while event := self._take(max(0, deadline - time.monotonic())):
                if event.name == "missed":
                    raise ApiError(self._request, 200, f"events were missed, perhaps {kind} too")
                if event.kind == kind and fields.items() <= event.data.items():
                    return event
        except TimeoutError:
            raise TimeoutError(f"no {kind} event in {wait_s:g} s") from None
        raise ApiError(self._request, None, f"the stream ended with no {kind} event")

    def close(self) -> None:
        self._has_ended = self._is_closed = True
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)
        self._socket.close()
        with suppress(queue.Empty):  # the reader may be waiting for room
            while self._events.full():
                self._events.get_nowait()

    def __iter__(self) -> Iterator[Event]:
        while event := self._take(None):
            yield event

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _take(self, timeout: float | None) -> Event | None:
        try:
            taken = None if self._has_ended else self._events.get(timeout=timeout)
        except queue.Empty:
            raise TimeoutError(f"no event in {timeout:g} s") from None
        self._has_ended = self._has_ended or not isinstance(taken, Event)
        if isinstance(taken, ApiError):
            raise taken
        return taken

    def _read(self) -> None:
        name, ending = "", None
        try:
            for line in self._response:
                if self._is_closed:
                    break
                key, _, value = line.decode().rstrip("\r\n").partition(": ")
                if key == "event":
                    name = value
                elif key == "data":
                    self._events.put(Event(name, msgspec.json.decode(value, type=dict)))
        except (OSError, HTTPException, ValueError, msgspec.DecodeError) as error:
            if not self._is_closed:
                ending = ApiError(self._request, None, f"the stream broke: {error}")
        finally:
            self._response.close()
            self._connection.close()
        if not (self._is_closed and self._events.full()):
            self._events.put(ending)
