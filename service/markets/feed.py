"""One market's quote session: its W and X messages become AwayQuote commands."""

import asyncio
from collections.abc import Callable
from typing import Final

import structlog

from fix import compose, tags, transport
from fix.message import Message
from fix.session import Session
from fix.values import from_wire
from service.engine.commands import UNCHANGED, AwayQuote
from service.engine.model.codes import BUY, SELL, RefusedError
from service.engine.model.prices import MAX_PRICE
from service.sequencer import Sequencer
from service.wire.symbology import cents_of, contract_of, names_series, whole_of

log = structlog.get_logger()

_BID: Final = "0"
_OFFER: Final = "1"
_DELETE: Final = "2"
_NOT_FIRM: Final = "I"
_SNAPSHOT_MARK: Final = "SNAPSHOT"
_WARNINGS_PER_CONNECTION: Final = 10


class Feed:
    def __init__(self, market: str, sequencer: Sequencer, on_change: Callable[[int], None]) -> None:
        self.market = market
        self.quotes = 0
        self.primed = asyncio.Event()  # the market has answered our subscriptions
        self.news = ""  # the Text of its last News, by which `atrx markets` offers its controls
        self.on_up: Callable[[], None] | None = None
        self._is_up = False
        self._sequencer = sequencer
        self._on_change = on_change
        self._warnings = 0

    def on_logon(self, session: Session, now_us: int) -> None:
        self._warnings = 0
        self.news = ""
        self._on_change(now_us)
        self._is_up = True
        if self.on_up is not None:
            self.on_up()
        for symbol in self._sequencer.exchange.classes:
            request: list[compose.Field] = [
                (tags.MD_REQ_ID, symbol),
                (tags.SUBSCRIPTION_REQUEST_TYPE, 1),
                (tags.MARKET_DEPTH, 1),
                (tags.MD_UPDATE_TYPE, 1),
                (tags.NO_MD_ENTRY_TYPES, 2),
                (tags.MD_ENTRY_TYPE, _BID),
                (tags.MD_ENTRY_TYPE, _OFFER),
                (tags.NO_RELATED_SYM, 1),
                (tags.SYMBOL, symbol),
                (tags.SECURITY_TYPE, "OPT"),
            ]
            session.send("V", compose.body(request), now_us, False)
        # Messages are answered in order, so this one's answer follows the snapshots.
        session.send("1", compose.test_request_id(_SNAPSHOT_MARK), now_us, False)

    def on_logout(self, session: Session, reason: str, now_us: int) -> None:
        self._is_up = False
        self.primed.clear()
        self._on_change(now_us)

    def receive(self, symbol: str, bid: int, bid_size: int, offer: int, offer_size: int) -> None:
        """From a market simulated in this process. As over FIX, it is lost if the feed is down."""
        if self._is_up and not self._sequencer.reactor.stopped:
            quote = AwayQuote(self.market, symbol, bid, bid_size, offer, offer_size)
            self._submit(quote, transport.now_us())

    def on_message(self, session: Session, message: Message, now_us: int) -> None:
        try:
            if message.type == "W":
                self._on_snapshot(message, now_us)
            elif message.type == "X":
                self._on_update(message, now_us)
            elif message.type == "0":
                self.primed.set()
            elif message.type == "B":
                self.news = message.get(tags.TEXT)
            elif message.type in ("Y", "3", "j"):
                self._warn(f"our request was refused: {from_wire(message.get(tags.TEXT))}")
        except RefusedError as error:
            self._warn(error.text)

    def _on_snapshot(self, message: Message, now_us: int) -> None:
        symbol = contract_of(message.fields).symbol
        bid = bid_size = offer = offer_size = 0
        for entry in message.group(tags.NO_MD_ENTRIES):
            kind = entry.get(tags.MD_ENTRY_TYPE)
            if kind in (_BID, _OFFER):
                price, size = self._side(entry.fields, message, 0, 0)
                if size and kind == _BID and price > bid:
                    bid, bid_size = price, size
                elif size and kind == _OFFER and (price < offer or not offer):
                    offer, offer_size = price, size
        self._submit(AwayQuote(self.market, symbol, bid, bid_size, offer, offer_size), now_us)

    def _on_update(self, message: Message, now_us: int) -> None:
        """All that it says of one series is one change: a side may be deleted and added again."""
        tops: dict[str, dict[int, tuple[int, int]]] = {}  # by series, then by side
        named = message.fields  # an entry that names no series continues the one before
        for entry in message.group(tags.NO_MD_ENTRIES):
            if names_series(entry.fields):
                named = entry.fields
            kind = entry.get(tags.MD_ENTRY_TYPE)
            if kind not in (_BID, _OFFER):
                continue
            try:
                symbol = contract_of(named).symbol
            except RefusedError as error:
                self._warn(error.text)
                continue
            side, top = BUY if kind == _BID else SELL, tops.setdefault(symbol, {})
            price = size = 0
            if entry.get(tags.MD_UPDATE_ACTION) != _DELETE:
                if tags.MD_ENTRY_PX not in entry or tags.MD_ENTRY_SIZE not in entry:
                    price, size = top.get(side) or self._shown(symbol, side)
                price, size = self._side(entry.fields, message, price, size)
            top[side] = price, size
        for symbol, top in tops.items():
            bid, bid_size = top.get(BUY, (0, UNCHANGED))
            offer, offer_size = top.get(SELL, (0, UNCHANGED))
            self._submit(AwayQuote(self.market, symbol, bid, bid_size, offer, offer_size), now_us)

    def _shown(self, symbol: str, side: int) -> tuple[int, int]:
        exchange = self._sequencer.exchange
        series, market = exchange.series.get(symbol), exchange.markets[self.market]
        if series is None or not series.away(side).prices:
            return 0, 0
        return series.away(side).prices[market], series.away(side).sizes[market]

    def _side(
        self, fields: dict[int, str], message: Message, old_price: int, old_size: int
    ) -> tuple[int, int]:
        """A side that cannot be read is no quote: a stale one would be worse."""
        price_text, size_text = fields.get(tags.MD_ENTRY_PX), fields.get(tags.MD_ENTRY_SIZE)
        price = old_price if price_text is None else cents_of(price_text)
        size = old_size if size_text is None else whole_of(size_text)
        if price is None or size is None or not 0 <= price <= MAX_PRICE or size < 0:
            self._warn("a quote's price (270) or size (271) cannot be used")
            return 0, 0
        condition = fields.get(tags.QUOTE_CONDITION) or message.get(tags.QUOTE_CONDITION)
        if price == 0 or (condition and _NOT_FIRM in condition.split()):
            return 0, 0
        return price, size

    def _submit(self, quote: AwayQuote, now_us: int) -> None:
        self.quotes += 1
        self._sequencer.submit(quote, now_us)

    def _warn(self, problem: str) -> None:
        self._warnings += 1
        if self._warnings <= _WARNINGS_PER_CONNECTION:
            log.warning("market data ignored", market=self.market, reason=problem)
