"""The live event stream, as server-sent events.

A commit only hands each subscriber a reference to its steps. They are put into words later, in the
subscriber's own task and at a limited pace; one that falls behind is told how much it missed.
"""

import asyncio
import re
from collections import deque
from collections.abc import AsyncIterator, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from itertools import islice
from typing import Any, Final

import msgspec
from fastapi import HTTPException
from fastapi.responses import StreamingResponse
from starlette.types import Receive, Scope, Send

from fix.values import from_wire
from service.engine import commands as c
from service.engine import events as e
from service.engine.model import codes
from service.engine.model.prices import dollars
from service.history.story import KINDS
from service.journal.format import Step
from service.web.models import moment, side_of, top_of

MAX_SUBSCRIBERS = 16
MAX_QUEUED_STEPS = 10_000
KEEP_ALIVE_S: Final = 15
# All subscribers together get this many events in each pause, so orders keep most of the loop.
_EVENTS_A_TURN: Final = 64
_PAUSE_S: Final = 0.01

_CONTROLS: Final = (
    c.MarketStatus, c.SetOpen, c.SetDate, c.EndDay, c.Halt, c.Exclude, c.Kill, c.SetAtr,
    c.SetPriceLevels, c.ResolveChild, c.Clear, c.Note, c.SetRiskLimits,
)  # fmt: skip
_RANGES: Final = (
    "reference",
    "atr_limit",
    "previous_reference",
    "previous_limit",
    "low",
    "high",
    "facing",
)


class Subscriber:
    def __init__(self) -> None:
        self.batches: deque[list[Step]] = deque()
        self.queued = 0  # steps
        self.missed = 0
        self.woken = asyncio.Event()


class Streams:
    def __init__(self) -> None:
        self.subscribers: list[Subscriber] = []
        self._closed = False

    def observe(self, steps: list[Step]) -> None:
        for each in self.subscribers:
            if each.queued + len(steps) > MAX_QUEUED_STEPS:
                each.missed += each.queued + len(steps)
                each.batches.clear()
                each.queued = 0
            else:
                each.batches.append(steps)
                each.queued += len(steps)
            each.woken.set()

    def close(self) -> None:
        self._closed = True
        for each in self.subscribers:
            each.woken.set()

    @contextmanager
    def subscribed(self) -> Iterator[Subscriber]:
        if len(self.subscribers) >= MAX_SUBSCRIBERS:
            raise HTTPException(503, f"the limit of {MAX_SUBSCRIBERS} event streams is reached")
        subscriber = Subscriber()
        self.subscribers.append(subscriber)
        try:
            yield subscriber
        finally:
            self.subscribers.remove(subscriber)

    async def text_for(self, subscriber: Subscriber, quotes: bool) -> AsyncIterator[bytes]:
        yield _frame("ready", {})
        while not self._closed:
            subscriber.woken.clear()
            frames = _drain(subscriber, quotes)
            while not self._closed and (some := list(islice(frames, _EVENTS_A_TURN))):
                if text := b"".join(some):
                    yield text
                await asyncio.sleep(_PAUSE_S * len(self.subscribers))
            with suppress(TimeoutError):
                async with asyncio.timeout(KEEP_ALIVE_S):
                    await subscriber.woken.wait()
                continue
            yield b": keep-alive\n\n"


class EventStream(StreamingResponse):
    """Holds its place among the subscribers for exactly as long as it is being sent."""

    media_type = "text/event-stream"

    def __init__(self, streams: Streams, quotes: bool) -> None:
        super().__init__((), headers={"X-Accel-Buffering": "no"})
        self._streams = streams
        self._quotes = quotes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        with self._streams.subscribed() as subscriber:
            self.body_iterator = self._streams.text_for(subscriber, self._quotes)
            await super().__call__(scope, receive, send)


def _drain(subscriber: Subscriber, quotes: bool) -> Iterator[bytes]:
    """What is left out is b"", so that it too counts towards the pace."""
    while subscriber.missed or subscriber.batches:
        if subscriber.missed:
            missed, subscriber.missed = subscriber.missed, 0
            yield _frame("missed", {"steps": missed})
            continue
        steps = subscriber.batches.popleft()
        subscriber.queued -= len(steps)
        for step in steps:
            command = step.command
            if isinstance(command, _CONTROLS):
                yield _told("control", _snake(type(command).__name__), step, command)
            for event in step.events:
                hidden = not quotes and _is_requote(command, event)
                yield b"" if hidden else _told("decision", KINDS[type(event)], step, event)


def _is_requote(command: c.AnyCommand, event: e.AnyEvent) -> bool:
    if not isinstance(command, c.Quote):
        return False
    if isinstance(event, e.Cancelled):
        return event.code == codes.REPLACED
    return isinstance(
        event, e.Accepted | e.Rested | e.Queued
    ) and event.order_id - command.order_id in (0, 1)


def _told(name: str, kind: str, step: Step, record: c.Record) -> bytes:
    return _frame(name, {"time": moment(step.time_us), "kind": kind, **_fields(record)})


def _fields(record: c.Record) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name, value in msgspec.structs.asdict(record).items():
        if name == "nbbo":
            value = dict(top_of(value))
        elif name in _RANGES:
            value = dollars(value) if value else None
        elif name in ("price", "previous_price", "cum_notional") and value is not None:
            value = dollars(value)
        elif name == "ends_us":
            name, value = "ends_at", moment(value)
        elif name == "side":
            value = side_of(value)
        elif name == "legs":
            value = [_fields(leg) for leg in value]
        elif name == "bands":
            value = [{"from": dollars(start), "amount": dollars(each)} for start, each in value]
        elif isinstance(value, str):
            value = from_wire(value)
        fields[name] = value
    return fields


@cache
def _snake(name: str) -> str:
    return re.sub(r"(?<!^)(?=[A-Z])", "_", name).lower()


def _frame(name: str, data: dict[str, Any]) -> bytes:
    """JSON escapes line ends, so no member's text can forge an event."""
    return b"event: %b\ndata: %b\n\n" % (name.encode(), msgspec.json.encode(data))
