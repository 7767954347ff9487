"""The FIX session protocol for one connection, with no sockets and no clock.

Bytes and the time go in through `feed`, `step` and `tick`; messages go to the session's application
and bytes come out of `take_output`. Whoever drives it stores the session's changes before it
writes those bytes. `logon.py` holds the two ways that a connection begins.

    AWAITING_LOGON -> ACTIVE -> LOGGING_OUT -> CLOSED      (and from any state to CLOSED)
"""

from collections.abc import Callable
from typing import Final

import structlog

from fix import compose, tags
from fix import message as reason
from fix.decoder import Decoder
from fix.framing import Framer, FramingError
from fix.gap import COUNT_ONLY, Gap
from fix.limits import Limits
from fix.liveness import TEST_ID, Liveness
from fix.message import Fault, Message
from fix.outgoing import Outgoing
from fix.resend import Resend
from fix.session import Session
from fix.structure import ADMIN_TYPES
from fix.values import from_wire, parse_count, parse_timestamp

log = structlog.get_logger()

AWAITING_LOGON: Final = 0
ACTIVE: Final = 1
LOGGING_OUT: Final = 2
CLOSED: Final = 3

_OVERRUN_GRACE_US: Final = 1_000_000
_UNKNOWN_LAG_US: Final = 2**60
_OPENING_BYTES: Final = 16  # enough for a BeginString, and too few to reach a password


class Connection:
    def __init__(
        self,
        first_decoder: Decoder,
        on_first_message: "Callable[[Connection, Message, int], None]",
        limits: Limits,
        now_us: int,
    ) -> None:
        self.state = AWAITING_LOGON
        self.session: Session | None = None
        self.close_reason = ""
        self.was_logged_on = False
        self.opening = b""  # the peer's first bytes, which may explain a failed logon
        self.reset_announced = False  # our Logon had 141=Y unasked, and the peer may confirm it
        self.limits = limits
        self.framer = Framer(limits.max_message_bytes, max_damaged=0)  # until the Logon
        self._decoder = first_decoder
        self._on_first_message = on_first_message
        self._begin_string = b""
        self._outgoing = Outgoing()
        self._gap = Gap()
        self._liveness = Liveness(0, now_us)
        self._deadline_us = now_us + limits.logon_timeout_ms * 1000
        self._sending_time = ""  # the last one read, and its value: a burst shares one
        self._sending_time_us: int | None = None
        self._lag_us = _UNKNOWN_LAG_US
        self._fed_us = now_us
        self._garbled_told = 0
        self._draining = False  # messages that waited behind a gap come before new input

    # Driving

    def receive(self, data: bytes, now_us: int) -> None:
        """Handles all of it at once."""
        self.feed(data, now_us)
        while self.step(now_us):
            pass

    def feed(self, data: bytes, now_us: int) -> None:
        if self.state != CLOSED:
            self._fed_us = now_us
            if self.state == AWAITING_LOGON:
                self.opening += data[: _OPENING_BYTES - len(self.opening)]
            self.framer.feed(data)

    def step(self, now_us: int) -> bool:
        """Handles at most one message of what was fed. False once nothing more can be done."""
        if self.state == CLOSED:
            return False
        moved = True
        try:
            if self._draining:
                self._drain_one(now_us)
            else:
                moved = self._read_one(now_us)
        except FramingError as error:
            self.abort(str(error), now_us)
        if moved and self.state != CLOSED and (self._draining or self.framer.buffered > 0):
            return True
        self._tell_of_garbled()
        return False

    def excuse_silence(self, now_us: int) -> None:
        """While its input waits for us, the peer's answer to a TestRequest may be in it."""
        self._liveness.heard(now_us)

    def _read_one(self, now_us: int) -> bool:
        body = self.framer.next()
        if self.state == AWAITING_LOGON and self.framer.garbled:
            self.close("garbled input in place of a Logon", now_us)
        elif body is None:
            return False
        elif self.state == AWAITING_LOGON:
            self._on_first_message(self, self._decoder.decode(body), now_us)
        else:
            self._on_message(self._decoder.decode(body), now_us)
        return True

    def _tell_of_garbled(self) -> None:
        if self.framer.garbled > self._garbled_told and self.session is not None:
            self._garbled_told = self.framer.garbled
            log.warning("garbled input dropped", session=self.session.theirs)

    def tick(self, now_us: int) -> None:
        session = self.session
        if self.state == AWAITING_LOGON and now_us >= self._deadline_us:
            self.close(f"no Logon within {self.limits.logon_timeout_ms} ms", now_us)
        elif self.state == LOGGING_OUT and now_us >= self._deadline_us:
            self.close(self.close_reason, now_us)
        elif self.state == ACTIVE and session is not None:
            is_missing = session.next_in <= self._gap.highest and not self._draining
            if is_missing and now_us >= self._gap.ask_at_us:
                self._ask_for_resend(session, now_us)
            if not self._liveness.keep(session, self._outgoing.fresh.last_us, now_us):
                silent_ms = (now_us - self._liveness.heard_us) // 1000
                self.close(f"no answer to a TestRequest; silent for {silent_ms} ms", now_us)

    @property
    def resending(self) -> bool:
        return bool(self._outgoing.resends)

    @property
    def has_output(self) -> bool:
        return self._outgoing.has_output

    def resend_piece(self, now_us: int) -> None:
        """To be called when the socket has room."""
        self._outgoing.resend_piece(now_us)

    def take_output(self) -> bytes:
        return self._outgoing.take()

    def held_bytes(self) -> int:
        """Output that waits behind a resend."""
        return self._outgoing.held_bytes()

    # Ending

    def logout(self, text: str, now_us: int) -> None:
        """Sends Logout and waits briefly for the answer, so that the next logon has no gap."""
        session = self.session
        if self.state == AWAITING_LOGON:
            self.close(text, now_us)
        elif self.state == ACTIVE and session is not None:
            session.send("5", compose.logout(text), now_us, False)
            session.output = None
            self.state = LOGGING_OUT
            self.close_reason = text
            self._deadline_us = now_us + self.limits.logout_timeout_ms * 1000

    def abort(self, text: str, now_us: int) -> None:
        """Sends Logout and does not wait."""
        self.logout(text, now_us)
        self.close(text, now_us)

    def close(self, why: str, now_us: int) -> None:
        if self.state == CLOSED:
            return
        self.state = CLOSED
        self.close_reason = why
        self._outgoing.abandon_resends()
        self._gap = Gap()
        session = self.session
        if session is not None:
            session.connected = False
            session.output = None
            if self.was_logged_on:
                session.application.on_logout(session, why, now_us)

    # For the logon exchange

    def bind(self, session: Session) -> None:
        self.session = session
        self._decoder = session.decoder
        self._begin_string = session.begin_string.encode()
        session.connected = True

    def write(self, frame: bytes, now_us: int) -> None:
        self._outgoing.fresh.frames.append(frame)
        self._outgoing.fresh.last_us = now_us

    def activate(self, session: Session, heartbeat_s: int, now_us: int) -> None:
        self.state = ACTIVE
        self.was_logged_on = True
        self.framer.max_damaged = self.limits.max_damaged
        self._liveness = Liveness(heartbeat_s, now_us)
        self._gap = Gap()
        session.output, session.clock_lag_us = self._outgoing.fresh, self._lag_us

    def count_logon(self, session: Session, logon: Message, ask: bool, now_us: int) -> None:
        """Counts the peer's Logon, or notes the gap before it and, with `ask`, asks for that."""
        seq = int(logon[tags.MSG_SEQ_NUM])
        if seq == session.next_in:
            session.next_in += 1
            session.touch()
            return
        if not ask:
            self._gap.asked_through = seq
            self._gap.ask_at_us = now_us + self.limits.resend_timeout_ms * 1000
        self._hold(session, seq, COUNT_ONLY, now_us)

    def start_resend(self, session: Session, begin: int, end: int, now_us: int) -> None:
        if len(self._outgoing.resends) >= self.limits.max_resends:
            self.abort(f"more than {self.limits.max_resends} ResendRequests are waiting", now_us)
        elif begin <= end:
            if session.interceptor is not None:  # an original must not follow its repeat
                session.interceptor.hurry()
            self._outgoing.add_resend(Resend(session, begin, end))

    def is_timely(self, message: Message, now_us: int) -> bool:
        text = message.get(tags.SENDING_TIME)
        if text != self._sending_time:
            self._sending_time, self._sending_time_us = text, parse_timestamp(text)
            self._note_lag(now_us)
        sent_us, skew_ms = self._sending_time_us, self.limits.max_clock_skew_ms
        # One that cannot be read is the decoder's to report.
        return sent_us is None or not skew_ms or abs(now_us - sent_us) <= skew_ms * 1000

    def _note_lag(self, now_us: int) -> None:
        """The message that took the least time shows best how the peer's clock stands."""
        if self._sending_time_us is not None:
            self._lag_us = min(self._lag_us, now_us - self._sending_time_us)
            if self.session is not None:
                self.session.clock_lag_us = self._lag_us

    # Messages after the logon

    def _on_message(self, message: Message, now_us: int) -> None:
        session = self.session
        assert session is not None
        self._liveness.heard(now_us)
        seq = parse_count(message.get(tags.MSG_SEQ_NUM))
        if seq < 0:
            self.abort("MsgSeqNum (34) is missing or is not a number", now_us)
        elif not self._is_authentic(session, message, seq, now_us):
            return
        elif message.type in ADMIN_TYPES and self._jumps_queue(session, message, seq, now_us):
            return
        elif seq == session.next_in:
            self._accept(session, message, now_us)
            self._draining = self._gap.highest > 0
        elif seq < session.next_in:
            self._on_old(session, message, seq, now_us)
        elif self.framer.overrun and session.next_in > self._gap.highest:
            # An engine that trusts the bad length before this message loses both, and its peer
            # may send both again unasked. Give it a moment to.
            self._gap.highest = seq
            self._gap.ask_at_us = now_us + _OVERRUN_GRACE_US
        else:
            self._hold(session, seq, message.body, now_us)

    def _is_authentic(self, session: Session, message: Message, seq: int, now_us: int) -> bool:
        """Checks who sent it and when. A failure ends the session."""
        sender, target = message.get(tags.SENDER_COMP_ID), message.get(tags.TARGET_COMP_ID)
        if self.framer.begin_string != self._begin_string:
            text = f"Incorrect BeginString: this session speaks {session.begin_string}"
        elif (sender and sender != session.theirs) or (target and target != session.ours):
            text = f"CompID problem: this session runs from {session.theirs} to {session.ours}"
            self._reject(session, message, Fault(reason.COMP_ID_PROBLEM, None, text), now_us)
        elif not self.is_timely(message, self._fed_us) or self._predates_original(message):
            text = (
                f"SendingTime accuracy problem: 52 must be within {self.limits.max_clock_skew_ms}"
                " ms of UTC, and not before OrigSendingTime (122)"
            )
            self._reject(session, message, Fault(reason.SENDING_TIME_PROBLEM, None, text), now_us)
        else:
            return True
        if seq == session.next_in:
            session.next_in += 1
            session.touch()
        self.logout(text, now_us)
        return False

    def _predates_original(self, message: Message) -> bool:
        if message.get(tags.POSS_DUP_FLAG) != "Y":
            return False
        sent_us, first_us = (
            self._sending_time_us,
            parse_timestamp(message.get(tags.ORIG_SENDING_TIME)),
        )
        return sent_us is not None and first_us is not None and first_us > sent_us

    def _jumps_queue(self, session: Session, message: Message, seq: int, now_us: int) -> bool:
        """Handles the administrative messages that count whatever their number."""
        kind, duplicate = message.type, message.get(tags.POSS_DUP_FLAG) == "Y"
        if kind == "4" and message.get(tags.GAP_FILL_FLAG) != "Y":
            if message.fault is not None:
                self._reject(session, message, message.fault, now_us)
            else:
                self._move_to(session, message, now_us)
                self._draining = True
            return True
        if message.fault is not None or (duplicate and seq < session.next_in):
            return False
        if kind == "5":
            if seq == session.next_in:
                session.next_in += 1
                session.touch()
            if self.state == LOGGING_OUT:
                self.close(self.close_reason, now_us)
            else:
                session.send("5", "", now_us, False)
                self.close(f"Logout {message.get(tags.TEXT)}".strip(), now_us)
            return True
        if kind == "A" and message.get(tags.RESET_SEQ_NUM_FLAG) == "Y":
            self._reset_in_session(session, message, seq, now_us)
            return True
        if kind == "2":
            # Served at once: if each side waited for its own gap first, neither would move.
            self._serve_resend_request(session, message, now_us)
            return seq < session.next_in or self.state == CLOSED
        return False

    def _serve_resend_request(self, session: Session, request: Message, now_us: int) -> None:
        begin, end = int(request[tags.BEGIN_SEQ_NO]), int(request[tags.END_SEQ_NO])
        last = session.next_out - 1
        if begin < 1 or 0 < end < begin:
            text = f"BeginSeqNo (7) {begin} and EndSeqNo (16) {end} are not a range"
        elif begin > session.next_out:
            text = f"BeginSeqNo (7) {begin} is beyond our last message, {last}"
        else:
            self.start_resend(session, begin, min(end, last) or last, now_us)
            return
        fault = Fault(reason.VALUE_OUT_OF_RANGE, tags.BEGIN_SEQ_NO, text)
        self._reject(session, request, fault, now_us)

    def _accept(self, session: Session, message: Message, now_us: int) -> None:
        """Counts the message whose turn it is, and acts on it."""
        session.next_in += 1
        session.touch()
        kind = message.type
        fault = message.fault or self._undated_duplicate(message)
        if fault is not None:
            self._reject(session, message, fault, now_us)
        elif kind not in ADMIN_TYPES or kind == "3":
            session.application.on_message(session, message, now_us)
        elif kind == "1":
            session.send("0", compose.test_request_id(message[tags.TEST_REQ_ID]), now_us, False)
        elif kind == "4":
            self._move_to(session, message, now_us)
        elif kind == "0" and message.get(tags.TEST_REQ_ID) not in ("", TEST_ID):
            session.application.on_message(session, message, now_us)

    def _undated_duplicate(self, message: Message) -> Fault | None:
        undated = message.get(tags.POSS_DUP_FLAG) == "Y" and tags.ORIG_SENDING_TIME not in message
        if not undated or message.type == "4" or self._decoder.dictionary.lenient:
            return None
        text = "OrigSendingTime (122) is required with PossDupFlag (43)"
        return Fault(reason.REQUIRED_TAG_MISSING, tags.ORIG_SENDING_TIME, text)

    def _on_old(self, session: Session, message: Message, seq: int, now_us: int) -> None:
        if message.get(tags.POSS_DUP_FLAG) != "Y":
            self.abort(f"MsgSeqNum too low, expecting {session.next_in} but received {seq}", now_us)
            return
        fault = self._undated_duplicate(message)
        if fault is not None:
            self._reject(session, message, fault, now_us)

    def _move_to(self, session: Session, sequence_reset: Message, now_us: int) -> None:
        new_seq = int(sequence_reset[tags.NEW_SEQ_NO])
        if new_seq < session.next_in:
            text = f"NewSeqNo (36) {new_seq} is below the expected {session.next_in}"
            self._reject(
                session, sequence_reset, Fault(reason.VALUE_OUT_OF_RANGE, None, text), now_us
            )
            return
        session.next_in = new_seq
        session.touch()

    def _reset_in_session(self, session: Session, logon: Message, seq: int, now_us: int) -> None:
        if seq != 1:
            self.abort("MsgSeqNum (34) must be 1 with 141=Y", now_us)
        elif self.reset_announced and session.next_in == 1:
            # To answer a confirmation would have the two sides reset each other for ever.
            self.reset_announced = False
            self.count_logon(session, logon, True, now_us)
        elif self.state == ACTIVE:
            self.reset_announced = False
            heartbeat_s = self._liveness.heartbeat_s
            if session.interceptor is not None:
                session.interceptor.hurry()
            self._outgoing.abandon_resends()
            session.reset()
            self.activate(session, heartbeat_s, now_us)
            session.send("A", compose.logon(heartbeat_s, True), now_us, False)
            self.count_logon(session, logon, True, now_us)

    # Gaps in the peer's numbers

    def _hold(self, session: Session, seq: int, body: str, now_us: int) -> None:
        gap = self._gap
        gap.hold(seq, body)
        if gap.queued_bytes > self.limits.max_queued_bytes:
            self.abort(
                f"more than {self.limits.max_queued_bytes} bytes arrived while MsgSeqNum"
                f" {session.next_in} was missing: answer the ResendRequest",
                now_us,
            )
        elif session.next_in > gap.asked_through:
            self._ask_for_resend(session, now_us)

    def _drain_one(self, now_us: int) -> None:
        session, gap = self.session, self._gap
        assert session is not None
        gap.ask_at_us = now_us + self.limits.resend_timeout_ms * 1000
        body = gap.take(session.next_in)
        if body is None:
            self._draining = False
            if session.next_in > gap.highest:
                self._gap = Gap()
            elif gap.queued_bytes and session.next_in > gap.asked_through:
                self._ask_for_resend(session, now_us)
        elif body == COUNT_ONLY:
            session.next_in += 1
            session.touch()
        else:
            self._accept(session, self._decoder.decode(body), now_us)

    def _ask_for_resend(self, session: Session, now_us: int) -> None:
        if self.state != ACTIVE:
            return  # nothing follows our Logout; the next logon finds the gap
        self._gap.asked_through = self._gap.highest
        self._gap.ask_at_us = now_us + self.limits.resend_timeout_ms * 1000
        session.send("2", compose.resend_request(session.next_in), now_us, False)

    def _reject(self, session: Session, message: Message, fault: Fault, now_us: int) -> None:
        cl_ord_id = message.get(tags.CL_ORD_ID)
        log.warning(
            "message rejected",
            session=session.theirs,
            seq=parse_count(message.get(tags.MSG_SEQ_NUM)),
            **({"cl_ord_id": from_wire(cl_ord_id)} if cl_ord_id else {}),
            reason=fault.text,
        )
        body = compose.reject(session.begin_string, message, fault)
        session.send("3", message.reply_route + body, now_us)
        if session.on_refused is not None:
            session.on_refused(message, "3", fault.text, now_us)
