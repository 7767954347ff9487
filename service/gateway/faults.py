"""How a tester has us mistreat one member. Every message is still numbered and stored truly."""

import asyncio
import re
from collections import deque
from dataclasses import dataclass
from typing import Final, Literal

from msgspec import structs

from fix.session import Output, Session
from service.engine.commands import NewOrder
from service.engine.model import codes

Mode = Literal[
    "normal", "reject", "reject_cancel", "delay", "pending", "duplicate", "lose", "garble", "silent"
]

MAX_DELAYED_BYTES: Final = 2**20  # beyond this, what waits is sent at once

_REPORTS: Final = ("8", "9")
_REQUESTS: Final = ("D", "AB", "s", "As", "F", "G", "AC")
_REFUSING: Final = ("reject", "reject_cancel")
_REFUSAL: Final = re.compile(f"\x0158={codes.SIMULATED}: [^\x01]*")


@dataclass(frozen=True)
class Fault:
    mode: Mode = "normal"
    orders: int = 0  # the requests that it applies to; 0 for no end
    text: str = ""
    reason: int | None = None  # OrdRejReason (103), or CxlRejReason (102)
    delay_ms: int = 0


class Faults:
    """A session's interceptor, for as long as it has a fault or holds back a message."""

    def __init__(self, session: Session) -> None:
        self.fault = Fault()
        self._session = session
        self._requests = 0
        self._held: deque[tuple[float, Output, bytes]] = deque()
        self._held_bytes = 0
        self._timer: asyncio.TimerHandle | None = None

    def set(self, fault: Fault) -> None:
        self.fault, self._requests = fault, 0
        self.hurry()

    def count(self, msg_type: str) -> None:
        """Before a request is handled."""
        if msg_type in _REQUESTS and self.fault.mode not in _REFUSING:
            self._requests += 1
            if 0 < self.fault.orders < self._requests:
                self._end()

    def staged(self, mode: Mode, terms: NewOrder) -> NewOrder:
        """In this mode, the engine is to refuse it if it finds nothing wrong."""
        if self.fault.mode != mode:
            return terms
        return structs.replace(terms, instructions=terms.instructions | codes.TO_BE_REFUSED)

    def count_refusal(self, code: str) -> None:
        """Once a request's refusal has been sent."""
        if code == codes.SIMULATED and self.fault.mode in _REFUSING:
            self._requests += 1
            if self._requests == self.fault.orders:
                self._end()

    def worded(self, body: str, tag: int) -> str:
        """A refusal as the tester worded it."""
        reason, text = self.fault.reason, self.fault.text
        if reason is not None:
            body = re.sub(f"\x01{tag}=[0-9]+", f"\x01{tag}={reason}", body, count=1)
        return _REFUSAL.sub(lambda _: f"\x0158={text}", body, count=1) if text else body

    def send(self, msg_type: str, body: str, now_us: int, resend: bool) -> bytes:
        session, mode, is_report = self._session, self.fault.mode, msg_type in _REPORTS
        output = session.output
        if output is not None:
            output.last_us = now_us
        if mode == "silent" and msg_type in ("0", "1"):
            return b""
        frames = [session.number(msg_type, body, now_us, resend)]
        if mode == "duplicate" and is_report:
            frames.append(session.number(msg_type, f"97=Y\x01{body}", now_us, resend))
        if msg_type in ("A", "5"):  # nothing may follow a Logout, or outlive a reset
            self.hurry()
        if output is not None and not (mode == "lose" and is_report):
            for frame in frames:
                sent = _garbled(frame) if mode == "garble" and is_report else frame
                self._write(output, sent, self.fault.delay_ms if is_report else 0)
        return frames[0]

    def hurry(self) -> None:
        self._release(float("inf"))

    def _end(self) -> None:
        self.fault = Fault()
        self._stay_if_needed()

    def _write(self, output: Output, frame: bytes, delay_ms: int) -> None:
        """What follows a late message waits for it, so that the numbers stay in order."""
        if not delay_ms and not self._held:
            output.frames.append(frame)
            return
        loop = asyncio.get_running_loop()
        self._held.append((loop.time() + delay_ms / 1000, output, frame))
        self._held_bytes += len(frame)
        if self._held_bytes > MAX_DELAYED_BYTES:
            self.hurry()
        elif self._timer is None:
            self._release(loop.time())

    def _on_timer(self) -> None:
        self._release(asyncio.get_running_loop().time())

    def _release(self, until: float) -> None:
        """What was meant for a connection that has since ended comes by a resend."""
        held = self._held
        if self._timer is not None:
            self._timer.cancel()
        while held and (held[0][0] <= until or held[0][1] is not self._session.output):
            _, output, frame = held.popleft()
            self._held_bytes -= len(frame)
            if output is self._session.output:
                output.frames.append(frame)
                self._session.touch()
        # A loop's timer may fire a millisecond early.
        loop = asyncio.get_running_loop()
        self._timer = loop.call_at(held[0][0] + 0.001, self._on_timer) if held else None
        self._stay_if_needed()

    def _stay_if_needed(self) -> None:
        self._session.interceptor = self if self._held or self.fault.mode != "normal" else None


def _garbled(frame: bytes) -> bytes:
    return b"%b%03d\x01" % (frame[:-4], (int(frame[-4:-1]) + 1) % 256)
