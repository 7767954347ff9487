"""Requests for SecurityStatus (35=f) and TradingSessionStatus (35=h), and subscriptions to them.

As with market data, nothing is queued: a slow reader is told how things stand when it has room.
"""

from typing import Final

from fix import tags
from fix.compose import Field
from fix.message import Message
from service.engine.model import codes, states
from service.engine.model.codes import RefusedError
from service.gateway.asker import Asker
from service.gateway.members import Member
from service.gateway.pacer import Answer, Pacer
from service.gateway.reports import NO_SYMBOL
from service.gateway.scopes import check_could_match, listed_contract, queried
from service.gateway.status_watches import SecurityWatch, SessionWatch, Standing
from service.sequencer import Sequencer
from service.system.phases import Lifecycle, Phase

MAX_SUBSCRIPTIONS: Final = 1000  # per session, of both kinds together

_DAY: Final = "1"  # TradingSessionID (336), as later versions of FIX number it
_UNKNOWN_OR_INVALID: Final = 20  # SecurityTradingStatus (326)
_REQUEST_REJECTED: Final = 6  # TradSesStatus (340), in FIX 4.4
_OTHER: Final = 99  # TradSesStatusRejReason (567)

_Watch = SecurityWatch | SessionWatch
_Key = tuple[str, str]  # the request's MsgType and id


class Statuses:
    def __init__(self, sequencer: Sequencer, lifecycle: Lifecycle) -> None:
        self._sequencer = sequencer
        self._lifecycle = lifecycle
        self._pacer = Pacer(sequencer.reactor)  # its own, so that no halt waits behind a list
        self._held: dict[Member, dict[_Key, _Watch]] = {}
        self._due: set[Member] = set()  # an announcement waits, and has not begun
        self._standing = Standing(sequencer.exchange, states.CLOSED)

    def security_request(self, member: Member, request: Message, now_us: int) -> None:
        asker = Asker(member, request, tags.SECURITY_STATUS_REQ_ID)
        exchange = self._sequencer.exchange
        if self._stops(asker, request):
            return
        try:
            member.check(request)
            selection = queried(request, exchange, True)
            if selection.is_series:
                listed_contract(selection, exchange)
            elif selection.root not in exchange.classes:
                raise RefusedError(codes.UNKNOWN_SERIES, f"class {selection.root} is not listed")
            else:
                check_could_match(selection, exchange)
            self._begin(request, SecurityWatch(asker, selection))
        except RefusedError as error:
            if error.code != codes.UNKNOWN_SERIES:
                asker.reject(error)
                return
            fields: list[Field] = [
                (tags.SYMBOL, request.get(tags.SYMBOL, NO_SYMBOL)),
                (tags.UNSOLICITED_INDICATOR, "N"),
                (tags.SECURITY_TRADING_STATUS, _UNKNOWN_OR_INVALID),
                (tags.TEXT, None if asker.is_42 else error),
            ]
            asker.send("f", fields)

    def session_request(self, member: Member, request: Message, now_us: int) -> None:
        asker = Asker(member, request, tags.TRAD_SES_REQ_ID)
        if self._stops(asker, request):
            return
        try:
            member.check(request)
            self._begin(request, SessionWatch(asker, request.get(tags.TRADING_SESSION_ID, _DAY)))
        except RefusedError as error:
            if asker.is_42:
                asker.reject(error)
                return
            fields: list[Field] = [
                (tags.TRADING_SESSION_ID, _DAY),
                (tags.TRAD_SES_STATUS, _REQUEST_REJECTED),
                (tags.TRAD_SES_STATUS_REJ_REASON, _OTHER),
                (tags.TEXT, error),
            ]
            asker.send("h", fields)

    def end_all(self, member: Member) -> None:
        self._held.pop(member, None)
        self._due.discard(member)
        self._pacer.end_all(member)

    def publish(self) -> None:
        """Runs before each commit. A halt has no event, so it compares."""
        if self._held:
            self._look()
        self._pacer.send_some()

    def _stops(self, asker: Asker, request: Message) -> bool:
        if request.get(tags.SUBSCRIPTION_REQUEST_TYPE) != "2":
            return False
        self._held.get(asker.member, {}).pop((request.type, asker.id), None)
        return True

    def _begin(self, request: Message, watch: _Watch) -> None:
        member, key = watch.asker.member, (request.type, watch.asker.id)
        subscribes = request.get(tags.SUBSCRIPTION_REQUEST_TYPE) == "1"
        held = self._held.get(member, {})
        if key in held:
            raise RefusedError(codes.DUPLICATE, "this request's id is already subscribed")
        if subscribes and len(held) >= MAX_SUBSCRIPTIONS:
            text = f"a session may hold {MAX_SUBSCRIPTIONS} subscriptions to statuses"
            raise RefusedError(codes.SIZE, text)
        self._pacer.check_room(member)
        self._look()
        if subscribes:
            self._held.setdefault(member, {})[key] = watch
        answer = watch.tell(self._standing)
        next(answer)  # the first message need not wait
        if isinstance(watch, SecurityWatch) and watch.has_more(self._standing):
            self._pacer.add(member, self._finish(key, watch, answer) if subscribes else answer)

    def _look(self) -> None:
        exchange = self._sequencer.exchange
        hours = exchange.controls.hours if self._lifecycle.phase is Phase.SERVING else states.CLOSED
        if self._standing.is_current(exchange, hours):
            return
        self._standing = Standing(exchange, hours)
        for member in self._held:
            if member not in self._due:
                self._due.add(member)
                self._pacer.add(member, self._announce(member))

    def _announce(self, member: Member) -> Answer:
        self._due.remove(member)
        for key, watch in list(self._held[member].items()):
            yield from self._while_held(key, watch, watch.tell(self._standing))

    def _finish(self, key: _Key, watch: _Watch, answer: Answer) -> Answer:
        """An announcement may have overtaken the rest of a first answer, which is then stale."""
        yield from self._while_held(key, watch, answer)
        yield from self._while_held(key, watch, watch.tell(self._standing))

    def _while_held(self, key: _Key, watch: _Watch, answer: Answer) -> Answer:
        while self._held[watch.asker.member].get(key) is watch and (steps := next(answer, 0)):
            yield steps
