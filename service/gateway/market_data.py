"""The NBBO, each market's top, our book and our trades, for members who subscribe.

Nothing is queued for a subscriber but the names of the series that have changed. When its socket
has room it is sent how each now differs from what it last saw, so a slow one gets the latest state.
"""

from itertools import islice
from typing import Final

from fix import compose, tags
from fix.message import Message
from fix.transport import now_us
from service.config.schema import Config
from service.engine.commands import AnyCommand
from service.engine.events import AnyEvent, Imbalance
from service.engine.model import codes
from service.engine.model.codes import RefusedError
from service.engine.model.contract import Contract
from service.engine.state.series import Series
from service.gateway.members import Member
from service.gateway.pacer import has_room
from service.gateway.prints import IMBALANCE, NEW, OPENING_PRICE, Print, prints_of
from service.gateway.scopes import PartOfClass, asked_about, listed_contract
from service.gateway.subscriptions import BID, OFFER, TRADE, Subscription, Subscriptions
from service.gateway.top_of_book import Tops
from service.sequencer import Sequencer
from service.wire.symbology import contract_of

MAX_SUBSCRIPTIONS: Final = 100  # per session
MAX_SYMBOLS: Final = 1000  # per request
_AFTER_ROOT: Final = 15  # characters of an OCC symbol
_SERIES_PER_SESSION: Final = 100  # in one turn
_SERIES_PER_TURN: Final = 1000
_BYTES_PER_SERIES: Final = 480  # a deep book counts as one more for every 20 packed levels
_MAX_TRADES_WAITING: Final = 100  # per series, while the socket has room; else only the last
_MAX_CHANGES_WAITING: Final = 50  # busts and corrections, while it has none

_Packed = dict[tuple[str, int], bytes]  # by series and depth


class RequestRefusedError(Exception):
    def __init__(self, reason: str, text: str) -> None:
        super().__init__(text)
        self.reason = reason  # MDReqRejReason (281)


class MarketData:
    def __init__(self, config: Config, sequencer: Sequencer) -> None:
        self._sequencer = sequencer
        self._tops = Tops(config)
        self._subscriptions = Subscriptions(config.fix.max_subscribed_series)
        # Those with something to send. Sessions take turns, and so do a session's subscriptions.
        self._due: dict[Member, dict[Subscription, None]] = {}

    def request(self, member: Member, request: Message, now: int) -> None:
        held = self._subscriptions.by_session.get(member.name, {})
        if request[tags.SUBSCRIPTION_REQUEST_TYPE] == "2":
            if request[tags.MD_REQ_ID] in held:
                self._end(held[request[tags.MD_REQ_ID]])
            return
        subscription = Subscription(member, request)
        try:
            _check(request, held)
            member.check(request)
            _check_depth(request, subscription.depth)
            symbols = self._read_symbols(request, subscription)
            self._measure(subscription)
            self._sequencer.interest(symbols)
            self._measure(subscription)  # interest may have brought series into being
        except RequestRefusedError as error:
            _refuse(subscription, error, now)
        except RefusedError as refusal:  # compiled, one name cannot hold both kinds
            _refuse(subscription, RequestRefusedError("0", str(refusal)), now)
        else:
            self._begin(subscription)

    def end_all(self, member: Member) -> None:
        for subscription in list(self._subscriptions.by_session.get(member.name, {}).values()):
            self._end(subscription)

    def is_followed(self, symbol: str) -> bool:
        """Whether a subscription names this class or series."""
        return symbol in self._subscriptions.following

    def on_events(self, command: AnyCommand, decided: list[AnyEvent], now: int) -> None:
        if not self._subscriptions.following:
            return
        for each in prints_of(self._sequencer.journal.steps[-1], self._sequencer.exchange):
            self._on_print(each)
        for event in decided:
            if type(event) is Imbalance:
                for subscription in self._following(event.symbol):
                    subscription.imbalances[event.symbol] = event
                    self._mark(subscription, {event.symbol: None})

    def publish(self) -> None:
        """Runs before each commit."""
        exchange = self._sequencer.exchange
        moved = exchange.moved
        if moved is None:
            return
        if not self._subscriptions.by_session:
            exchange.moved = None
            self._tops.forget()
            return
        if moved:
            exchange.moved = {}
            self._note(moved)
        if self._due:
            self._send_due()
        self._tops.end_turn()

    # Requests

    def _read_symbols(self, request: Message, into: Subscription) -> set[str]:
        exchange = self._sequencer.exchange
        named: dict[str, Contract] = {}
        for entry in request.group(tags.NO_RELATED_SYM):
            selection = asked_about(entry, exchange)
            root = selection.root or entry.get(tags.SYMBOL)
            if selection.is_series:
                contract = listed_contract(selection, exchange)
                named[contract.symbol] = contract
            elif root not in exchange.classes:
                raise RefusedError(codes.UNKNOWN_SERIES, f"no class {root[:30]!a}")
            else:
                if not selection.narrows_class:
                    into.parts.pop(root, None)
                elif root in into.parts or root not in into.classes:
                    into.parts.setdefault(root, PartOfClass()).add(selection)
                into.classes[root] = 0
        into.series = [symbol for symbol, contract in named.items() if not into.covers(contract)]
        into.changed = dict.fromkeys(named)
        return {*into.classes, *named}

    def _measure(self, subscription: Subscription) -> None:
        by_class = self._sequencer.exchange.series_by_class
        for root in subscription.classes:
            known, part = by_class.get(root, {}), subscription.parts.get(root)
            if part is not None:
                part.catch_up(known)
            subscription.classes[root] = max(1, len(known if part is None else part.symbols))
        if not self._subscriptions.has_room(subscription, subscription.size):
            raise self._no_room()

    def _no_room(self) -> RequestRefusedError:
        most = self._subscriptions.most_series
        text = f"{codes.SIZE}: no room for your firm in the limit of {most} subscribed series"
        return RequestRefusedError("2", text)

    def _begin(self, subscription: Subscription) -> None:
        exchange, symbols = self._sequencer.exchange, list(subscription.changed)
        named_in = {symbol[:-_AFTER_ROOT] for symbol in symbols}
        for root in subscription.classes:
            part = subscription.parts.get(root)
            found = list(exchange.series_by_class.get(root, {}) if part is None else part.symbols)
            # A class with nothing to show is answered under its own name.
            if found or root not in named_in:
                symbols.extend(found or [root])
        self._subscriptions.add(subscription)
        subscription.changed = {}
        self._mark(subscription, dict.fromkeys(sorted(symbols)))
        if exchange.moved is None:
            exchange.moved = {}

    def _end(self, subscription: Subscription) -> None:
        self._subscriptions.remove(subscription)
        due = self._due.get(subscription.member, {})
        due.pop(subscription, None)
        if not due:
            self._due.pop(subscription.member, None)

    # Changes

    def _note(self, moved: dict[str, Series]) -> None:
        following = self._subscriptions.following
        by_class: dict[str, dict[str, None]] = {}
        for symbol, series in moved.items():
            for subscription in following.get(symbol, []):
                self._mark(subscription, {symbol: None})
            if series.contract.root in following:
                by_class.setdefault(series.contract.root, {})[symbol] = None
        for root, symbols in by_class.items():
            known = self._sequencer.exchange.series_by_class.get(root, {})
            for subscription in list(following.get(root, [])):
                part, size, wanted = subscription.parts.get(root), len(known), symbols
                if part is not None:
                    part.catch_up(known)
                    size = len(part.symbols)
                    wanted = {symbol: None for symbol in symbols if symbol in part.symbols}
                if not self._subscriptions.grow(subscription, root, size):
                    self._end(subscription)
                    _refuse(subscription, self._no_room(), now_us())
                elif wanted:
                    self._mark(subscription, wanted)

    def _following(self, symbol: str) -> list[Subscription]:
        following, contract = self._subscriptions.following, contract_of({tags.SYMBOL: symbol})
        by_class = [each for each in following.get(contract.root, []) if each.covers(contract)]
        return following.get(symbol, []) + by_class

    def _on_print(self, trade: Print) -> None:
        symbol = trade.symbol
        for subscription in self._following(symbol):
            if TRADE in subscription.types:
                trades = subscription.trades.setdefault(symbol, [])
                if not has_room(self._sequencer.reactor, subscription.member):
                    # It may have seen a trade that is since busted, and must hear of that.
                    trades[:] = [each for each in trades if each.action != NEW][
                        -_MAX_CHANGES_WAITING:
                    ]
                trades.append(trade)
                self._mark(subscription, {symbol: None})
                if len(trades) >= _MAX_TRADES_WAITING:
                    top = self._tops.of(self._sequencer.exchange, symbol, subscription.depth)
                    self._tops.send(subscription, symbol, top, now_us())

    def _mark(self, subscription: Subscription, symbols: dict[str, None]) -> None:
        subscription.changed.update(symbols)
        self._due.setdefault(subscription.member, {})[subscription] = None

    # Sending

    def _send_due(self) -> None:
        tops: _Packed = {}
        reactor, sent, goes_on = self._sequencer.reactor, 0, False
        for member in [each for each in self._due if has_room(reactor, each)]:
            if sent < _SERIES_PER_TURN:
                due = self._due.pop(member)
                sent += self._send_some(due, tops)
                if due:
                    self._due[member] = due
            goes_on = goes_on or member in self._due
        if goes_on:
            reactor.loop.call_soon(reactor.wake)

    def _send_some(self, due: dict[Subscription, None], tops: _Packed) -> int:
        """Returns how many series it looked at."""
        exchange, now, left = self._sequencer.exchange, now_us(), _SERIES_PER_SESSION
        while due and left > 0:
            subscription = next(iter(due))
            del due[subscription]
            for symbol in list(islice(subscription.changed, left)):
                del subscription.changed[symbol]
                key = (symbol, subscription.depth)
                top = tops.get(key)
                if top is None:
                    top = tops[key] = self._tops.of(exchange, symbol, subscription.depth)
                self._tops.send(subscription, symbol, top, now)
                left -= 1 + len(top) // _BYTES_PER_SERIES
                if left <= 0:
                    break
            if subscription.changed:
                due[subscription] = None
            elif subscription.once:
                self._subscriptions.remove(subscription)
            else:
                subscription.changed.clear()  # an emptied dict keeps its table until then
        return _SERIES_PER_SESSION - left


def _check(request: Message, held: dict[str, Subscription]) -> None:
    if request[tags.MD_REQ_ID] in held:
        raise RequestRefusedError("1", "this MDReqID (262) is already subscribed")
    if len(held) >= MAX_SUBSCRIPTIONS:
        raise RequestRefusedError("2", f"a session may hold {MAX_SUBSCRIPTIONS} subscriptions")
    if not 1 <= len(request.group(tags.NO_RELATED_SYM)) <= MAX_SYMBOLS:
        raise RequestRefusedError("0", f"name 1 to {MAX_SYMBOLS} classes or series")
    for entry in request.group(tags.NO_MD_ENTRY_TYPES):
        if entry[tags.MD_ENTRY_TYPE] not in (BID, OFFER, TRADE, OPENING_PRICE, IMBALANCE):
            raise RequestRefusedError(
                "8", "MDEntryType (269) must be 0, 1 or 2, or for imbalances 4 or A"
            )


def _check_depth(request: Message, depth: int) -> None:
    if depth < 0:
        raise RequestRefusedError("5", "MarketDepth (264) must be 0 or more")
    if depth > 1 and request.get(tags.AGGREGATED_BOOK) == "N":
        text = f"{codes.UNSUPPORTED}: books by order are not supported: AggregatedBook (266) is N"
        raise RequestRefusedError("7", text)


def _refuse(subscription: Subscription, why: RequestRefusedError, now: int) -> None:
    fields = [
        (tags.MD_REQ_ID, subscription.id),
        (tags.MD_REQ_REJ_REASON, why.reason),
        (tags.TEXT, str(why)),
    ]
    subscription.member.session.send("Y", subscription.reply_route + compose.body(fields), now)
