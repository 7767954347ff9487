"""What outlives a connection: two CompIDs, two sequence numbers, and the messages sent."""

from collections.abc import Callable
from typing import Protocol

from fix import compose
from fix.codec import seal
from fix.decoder import Decoder
from fix.message import Message
from fix.values import timestamp


class Application(Protocol):
    def on_logon(self, session: "Session", now_us: int) -> None: ...

    def on_message(self, session: "Session", message: Message, now_us: int) -> None:
        """A valid message, in sequence: a business message, a Reject, or an answer to a test."""

    def on_logout(self, session: "Session", reason: str, now_us: int) -> None:
        """The connection has ended, for whatever reason, after `on_logon`."""


class Store(Protocol):
    def sent(self, session: "Session", begin: int, end: int) -> list[tuple[int, bytes]]:
        """The messages from `begin` to `end` that a resend must repeat, with their numbers."""


class Interceptor(Protocol):
    """Stands between a session and its connection, to stage faults."""

    def send(self, msg_type: str, body: str, now_us: int, resend: bool) -> bytes: ...

    def hurry(self) -> None:
        """Lets go of what it holds back."""


class Outbox:
    """Collects the sessions that changed, for the next commit."""

    def __init__(self, wake: Callable[[], None]) -> None:
        self.wake = wake
        self.changed: list[Session] = []


class Output:
    """A connection's bytes that wait for the commit."""

    def __init__(self) -> None:
        self.frames: list[bytes] = []
        self.last_us = 0


class Change:
    """What a commit must store of one session."""

    def __init__(self, session: "Session", was_reset: bool, frames: list[bytes]) -> None:
        self.session = session
        self.was_reset = was_reset  # all that was stored before is void
        self.frames = frames  # the last of them has the number `next_out - 1`; b"" is not resent


class Session:
    def __init__(
        self,
        ours: str,
        theirs: str,
        decoder: Decoder,
        application: Application,
        store: Store,
        outbox: Outbox,
    ) -> None:
        self.ours = ours
        self.theirs = theirs
        self.decoder = decoder
        self.begin_string = decoder.dictionary.begin_string
        self.application = application
        self.store = store
        self.next_in = 1
        self.next_out = 1
        self.reset_on_logon = False
        self.connected = False  # a connection holds this session, logged on or about to be
        self.output: Output | None = None  # while there is none, messages are only stored
        self.clock_lag_us = 0  # how far the peer's clock is behind ours
        self.interceptor: Interceptor | None = None
        # Given each message that gets a Reject or a BusinessMessageReject, with its type and text.
        self.on_refused: Callable[[Message, str, str, int], None] | None = None
        self._outbox = outbox
        self._route = f"\x0149={ours}\x0156={theirs}\x0134="
        self._unsaved: list[bytes] = []
        self._was_reset = False
        self._changed = False

    @property
    def logged_on(self) -> bool:
        return self.output is not None

    @property
    def saved_through(self) -> int:
        """The last number that the store has been given."""
        return self.next_out - 1 - len(self._unsaved)

    @property
    def unsaved(self) -> list[bytes]:
        """What the next commit will store."""
        return self._unsaved

    def send(self, msg_type: str, body: str, now_us: int, resend: bool = True) -> bytes:
        """With `resend` off, a resend passes over it with a gap fill."""
        if self.interceptor is not None:
            return self.interceptor.send(msg_type, body, now_us, resend)
        frame, output = self.number(msg_type, body, now_us, resend), self.output
        if output is not None:
            output.frames.append(frame)
            output.last_us = now_us
        return frame

    def number(self, msg_type: str, body: str, now_us: int, resend: bool) -> bytes:
        """Makes and stores a message, and does not write it."""
        frame = seal(
            self.begin_string,
            f"35={msg_type}{self._route}{self.next_out}\x0152={timestamp(now_us)}\x01{body}",
        )
        self.next_out += 1
        self._unsaved.append(frame if resend else b"")
        self.touch()
        return frame

    def reject_business(self, message: Message, reason: int, text: str, now_us: int) -> None:
        self.send("j", message.reply_route + compose.business_reject(message, reason, text), now_us)
        if self.on_refused is not None:
            self.on_refused(message, "j", text, now_us)

    def skip(self, count: int) -> None:
        """Leaves a gap in our numbers, which the peer must notice and ask about."""
        self.next_out += count
        self._unsaved.extend([b""] * count)
        self.touch()

    def reset(self) -> None:
        self.next_in = self.next_out = 1
        self._unsaved = []
        self._was_reset = True
        self.touch()

    def touch(self) -> None:
        if not self._changed:
            self._changed = True
            self._outbox.changed.append(self)
            self._outbox.wake()

    def take_change(self) -> Change:
        change = Change(self, self._was_reset, self._unsaved)
        self._unsaved = []
        self._was_reset = self._changed = False
        return change
