"""The certification desk: asks for steps, waits on the wire, and keeps the session up."""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from fix import compose, tags
from fix.transport import now_us
from fix.values import parse_count
from fix.wiretap import IN
from service.certification import steps
from service.certification.check import FailedError, NotReachedError, Result, TimedOutError, Verdict
from service.certification.ledger import Ledger, Original
from service.certification.settings import Settings
from service.certification.steps import Step
from service.certification.wire import MAX_ENTRIES, Entry, WireLog
from service.gateway.faults import Fault
from service.runtime.venue import Venue
from service.testing.controls import VenueControls

T = TypeVar("T")
Tell = Callable[[dict[str, Any]], None]

REQUESTS = ("D", "F", "G")
OTHER_ORDERS = ("AB", "AC", "E", "s", "As")  # multileg, list and cross: no step asks for one
RECONNECT_ADVICE = (
    "Your engine's reconnect interval must be well below --wait. QuickFIX's ReconnectInterval is"
    " 30 s by default."
)
LOGOUT_TEXT = "certification: answer this Logout"
_LOOK_S = 0.1
_DEAF_PAUSE_S = 0.5  # for a client that cannot confirm that it has read our messages
_MOST_PINGS = 20  # each new one follows a reconnection or a ResendRequest
_MOST_NOTES = 50  # in one check


class Desk:
    def __init__(self, venue: Venue, settings: Settings, tell: Tell, first: Result) -> None:
        wiretap = venue.sequencer.reactor.wiretap
        assert wiretap is not None
        self.venue = venue
        self.settings = settings
        self.controls = VenueControls(venue)
        self.member = venue.gateway.members.by_name[settings.sender]
        self.session = self.member.session
        self.log = WireLog(wiretap, settings.password, self._on_entry)
        self.result = first
        self.cited: dict[int, Entry] = {}
        self.watchers: list[Callable[[Entry], None]] = []  # for the length of a check
        self.repeats: set[int] = set()  # the requests that are marked as copies of earlier ones
        self.copies: set[int] = set()  # the orders that repeat earlier ones as if they were new
        self.ledger = Ledger(settings)
        self.overdue: Step | None = None  # the last step that timed out
        self.answers_tests = True
        self.is_gone = False  # it was asked to log on, and did not
        self.is_judging = False
        self.awaited: Step | None = None  # the open step, if it asks for a request
        self._tell = tell
        self._names: set[tuple[str, str]] = set()
        self._breach = ""
        self._pings = 0
        self._stirred_s = 0.0  # when the client last had a cause to send an order again
        self._greeted = 0  # the connection whose Logon we last answered on the wire
        self._news = asyncio.Event()

    # Talking to the user

    def ask(self, step: Step) -> int:
        """Returns where the wire stands."""
        end = self.log.end
        self.result.told.append(step.text)
        self._tell(steps.as_event(self.result.check.name, step, self.settings))
        return end

    def note(self, text: str, event: str = "note") -> None:
        """A note is given once, as an engine may repeat its mistake every second."""
        text, told = self.log.clean(text), self.result.told
        if event != "note" or (text not in told and len(told) < _MOST_NOTES):
            told.append(text)
            self._tell({"event": event, "check": self.result.check.name, "text": text})

    def cite(self, *entries: Entry) -> None:
        self.cited |= {each.index: each for each in entries}

    def breach(self, reason: str, *evidence: Entry) -> None:
        """Fails the check, wherever it is waiting."""
        if not self.is_judging:
            self.note(reason)
        elif not self._breach:
            self._breach = reason
            self.cite(*evidence)

    def stop_judging(self) -> None:
        self.is_judging, self.awaited, self._breach = False, None, ""
        self.watchers.clear()
        self.member.faults.set(Fault())

    def close(self) -> None:
        """What the exchange says as it stops is no part of any check."""
        self.log.close()

    # Waiting

    async def until(self, look: Callable[[], T | None], seconds: float) -> T | None:
        deadline = time.monotonic() + seconds
        while True:
            if self._breach:
                raise FailedError(self._breach)
            if self.log.end >= MAX_ENTRIES:
                self.is_gone = True
                raise NotReachedError(f"The run has passed {MAX_ENTRIES:,} messages.")
            if (found := look()) or (left := deadline - time.monotonic()) <= 0:
                return found or None
            self._news.clear()
            with suppress(TimeoutError):
                async with asyncio.timeout(left):
                    await self._news.wait()

    async def first(
        self, since: int, test: Callable[[Entry], bool], seconds: float
    ) -> Entry | None:
        def look() -> Entry | None:
            nonlocal since
            found = next(filter(test, self.log.entries[since:]), None)
            since = self.log.end
            return found

        return await self.until(look, seconds)

    async def keep_watch(self) -> None:
        while True:
            self.log.collect_failed_logons()
            # Our own TestRequests would prompt the Heartbeats that the client must send unasked.
            if (wire := self.venue.sequencer.reactor.wire_of(self.session)) is not None:
                wire.connection.excuse_silence(now_us())
            self._news.set()
            await asyncio.sleep(_LOOK_S)

    # The session

    @property
    def logon(self) -> Entry:
        return self.log.last(lambda each: each.is_in("A"))

    @property
    def heartbeat_s(self) -> int:
        """As we last confirmed it."""
        return parse_count(self.log.last(lambda each: each.is_out("A")).get(tags.HEART_BT_INT))

    def send(self, msg_type: str, body: str) -> None:
        self.session.send(msg_type, body, now_us(), resend=msg_type == "8")

    def send_test(self) -> Callable[[Entry], bool]:
        """Returns how to know its answer."""
        self._pings += 1
        name = f"CERT{self._pings}"
        self.send("1", compose.test_request_id(name))
        return lambda each: each.is_in("0") and each.get(tags.TEST_REQ_ID) == name

    async def await_logon(self, since: int, seconds: float) -> None:
        if await self.until(lambda: self._greeted and self.session.logged_on, seconds):
            return
        self.is_gone = True
        self.log.collect_failed_logons()
        waited = f"{self.settings.wait_s:g} s"
        if failed := self.log.since(since, lambda each: each.is_failed_logon):
            before = self.log.since(since, lambda each: each.way == IN and not each.is_in_session)
            self.cite(*before[-1:], failed[-1])
            raise FailedError(f"No Logon was accepted in {waited}. {failed[-1].text}.")
        raise TimedOutError(f"No Logon came in {waited}. {RECONNECT_ADVICE}")

    async def be_logged_on(self) -> None:
        if not self.session.logged_on:
            await self.await_logon(self.ask(steps.LOG_ON_AGAIN), self.settings.wait_s)

    async def ping(self) -> Entry | None:
        """The Heartbeat that answers a TestRequest, or the disconnection that came in its place."""
        for _ in range(_MOST_PINGS):
            since, answers = self.log.end, self.send_test()

            def ends_wait(entry: Entry, answers: Callable[[Entry], bool] = answers) -> bool:
                return answers(entry) or entry.is_disconnection or entry.is_in("2")

            found = await self.first(since, ends_wait, self.settings.answer_s)
            if found is None or not found.is_in("2"):  # else a gap fill may pass over the test
                return found
            await self.venue.sequencer.committed()
        raise FailedError(f"The client sent {_MOST_PINGS} ResendRequests without catching up.")

    async def settle(self) -> None:
        """Returns once each side has read all that the other has sent."""
        for _ in range(_MOST_PINGS):
            await self.be_logged_on()
            if not self.answers_tests:
                await self.until(lambda: None, _DEAF_PAUSE_S)
                return
            answer = await self.ping()
            if answer is None:
                self.cite(*self.log.since(0, lambda each: each.is_out("1"))[-1:])
                waited = f"{self.settings.answer_s:g} s"
                raise FailedError(f"The client is stuck: a TestRequest had no answer in {waited}.")
            if not answer.is_disconnection and await self.has_caught_up(answer):
                return
        raise FailedError(f"The client disconnected {_MOST_PINGS} times in a row.")

    async def has_caught_up(self, entry: Entry) -> bool:
        """Whether we have all that it sent up to this. False if it has disconnected since."""
        session, log = self.session, self.log

        def has_left() -> bool:
            return bool(log.since(entry.index, lambda each: each.is_disconnection))

        if await self.until(
            lambda: session.next_in > entry.seq or has_left(), self.settings.answer_s
        ):
            return not has_left()
        self.cite(*log.since(0, lambda each: each.is_out("2"))[-1:], entry)
        raise FailedError(f"The client skipped MsgSeqNum {session.next_in}, and did not resend it.")

    def cut_line(self) -> None:
        if (wire := self.venue.sequencer.reactor.wire_of(self.session)) is not None:
            wire.drop("cut by the certification desk")

    async def hear_out(self) -> None:
        """It may yet reject our last report, or send its order again. It is also free to go."""
        if self.session.logged_on:
            await (self.ping() if self.answers_tests else self.until(lambda: None, _DEAF_PAUSE_S))
        await self.until(lambda: True, 0)

    async def watch_for_copies(self) -> None:
        """An application may send its orders again a while after its engine has recovered."""
        if self.ledger.originals:
            left_s = self._stirred_s + self.settings.watch_s - time.monotonic()
            await self.until(lambda: not self.session.logged_on, left_s)

    async def mend(self) -> None:
        """Before a check, so that it does not pay for an earlier one."""
        try:
            await self.settle()
        except FailedError as error:
            if self.is_gone:
                raise
            self.note(str(error))
            self.cut_line()
            await self.await_logon(self.ask(steps.LOG_ON_AFRESH), self.settings.wait_s)
            await self.settle()

    # What no check allows

    def forbid_copies(self, request: Entry) -> None:
        """Of an order or replace that a step has accepted, for the rest of the run."""
        self.ledger.originals.append(Original(self.result, request))
        for entry in self.log.entries[request.index + 1 :]:
            self._look_for_copy(entry)

    def _look_for_copy(self, entry: Entry) -> None:
        if entry.is_out("8") and entry.get(tags.LAST_QTY):
            self.ledger.note_fill(entry)
        if not entry.is_in("D") or entry.index in self.repeats or entry.index in self.copies:
            return
        if (original := self.ledger.copied_by(entry, self.awaited)) is None:
            return
        self.copies.add(entry.index)
        result, reason = original.result, original.accuse(entry)
        if result is self.result and self.is_judging:
            self.breach(reason, original.request, entry)
            return
        self.note(f"{reason} That order belongs to {result.check.name}.")
        if result.verdict is not Verdict.FAILED:
            result.verdict = Verdict.FAILED
            result.reason = self.log.clean(f"{reason} It came after the check had ended.")
            result.evidence = [self.log.show(original.request), self.log.show(entry)]
            self._tell(result.as_event())

    def _on_entry(self, entry: Entry) -> None:
        self._news.set()
        if entry.is_in("A", "D") or entry.is_out("2"):
            self._stirred_s = entry.at_s
        if entry.is_out("A"):
            self._greeted = entry.connection
        elif entry.is_disconnection and entry.connection == self._greeted:
            self._greeted = 0
        if entry.is_in(*REQUESTS):
            name = (entry.type, entry.get(tags.CL_ORD_ID))
            if name in self._names and (entry.is_poss_dup or entry.get(tags.POSS_RESEND) == "Y"):
                self.repeats.add(entry.index)
            self._names.add(name)
        self._look_for_copy(entry)
        if entry.is_failed_logon:
            self._on_failed_logon(entry)
        elif entry.is_disconnection:
            self.note(f"{entry.text}.")
        elif entry.is_in_session and not entry.is_poss_dup:
            self._on_message(entry)
        for watcher in list(self.watchers):
            watcher(entry)

    def _on_failed_logon(self, entry: Entry) -> None:
        settings, text = self.settings, f"A connection failed to log on. {entry.text}."
        if "CompID" in entry.text:
            text += f" Send 49={settings.sender} and 56={settings.target}."
        if not entry.text.startswith("MsgSeqNum too low") or self.session.connected:
            self.note(text)
            return
        logon = self.log.last(lambda each: each.way == IN)
        self.breach(f"The client lost its sequence numbers. {entry.text}.", logon, entry)
        self.session.reset()  # so that it can go on to the other checks
        self.note("The exchange has started its own numbers again from 1.")

    def _on_message(self, entry: Entry) -> None:
        number = entry.get(tags.REF_SEQ_NUM)
        if entry.problem and entry.way == IN:
            self.breach(f"A message from the client is {entry.problem}.", entry)
        elif entry.is_in("3", "j"):
            tag = entry.get(tags.REF_TAG_ID)
            cause = f"{entry.why} (tag {tag})" if tag else entry.why
            text = f"The client rejected our message {number}: {cause}."
            self.breach(text, *self._referred_to(entry), entry)
        elif entry.is_out("3", "j"):
            text = f"The exchange rejected message {number}: {entry.why}."
            is_of_request = entry.get(tags.REF_MSG_TYPE) in REQUESTS
            if entry.type == "3" and not is_of_request:
                self.breach(text, *self._referred_to(entry), entry)
            elif not (is_of_request and self.awaited):  # else the step says so
                self.note(text)
        elif entry.is_out("5") and entry.get(tags.TEXT) not in ("", LOGOUT_TEXT):
            cause_of_it = self.log.last(lambda each: each.way == IN)
            self.breach(f"The exchange logged the client out: {entry.why}.", cause_of_it, entry)

    def _referred_to(self, reject: Entry) -> list[Entry]:
        number = parse_count(reject.get(tags.REF_SEQ_NUM))
        recent = max(0, reject.index - 1000)
        return self.log.since(recent, lambda e: e.way != reject.way and e.seq == number > 0)[-1:]
