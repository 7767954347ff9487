"""A simulated market maker, so that our own book has something to trade with."""

from collections.abc import Callable, Iterable
from itertools import islice

from fix import tags
from fix.transport import now_us
from service.config.schema import Config
from service.config.validate import SIMULATED_MARKET_MAKER
from service.engine.commands import AnyCommand, NewOrder, Quote, Watch
from service.engine.events import AnyEvent, Rejected
from service.engine.model.codes import BUY, SELL
from service.engine.model.prices import MAX_PRICE, increment, round_for
from service.engine.state.series import Series
from service.quote_files.quote import Top
from service.sequencer import Sequencer
from service.wire.symbology import contract_of

MAX_SERIES = 2000
LAPSE_US = 60_000_000  # after the last look, in a series with no member's order today
_KEPT_FOR_NAMED = 500  # series beyond MAX_SERIES, which a request for a class cannot take
_SIZE = 50


class Liquidity:
    """Joins the away best in calls, and stands one increment behind it in puts."""

    def __init__(
        self, config: Config, sequencer: Sequencer, is_followed: Callable[[str], bool]
    ) -> None:
        self._sequencer = sequencer
        self._has_subscriber = is_followed
        self.enabled = True
        self.left_alone: set[str] = set()  # series that a tester has taken over
        self._follows_away = config.simulator.local_liquidity
        self._fixed: dict[str, Top] = {
            str(quote.series): Top(
                int(quote.bid), quote.bid_size, int(quote.offer), quote.offer_size
            )
            for quote in config.simulator.quotes
            if quote.market == config.exchange.profile
        }
        self._followed: dict[str, None] = {}  # series
        self._looks: dict[str, int] = {}  # the last, in those that have had no member's order
        self._classes: dict[str, int] = {}  # all of whose series are followed, and the last look
        # Its two sides a series must leave members nine tenths of the open orders.
        self._most_ever = config.exchange.max_open_orders // 20
        sequencer.on_interest = self._take_interest
        if self._follows_away:
            sequencer.listeners.append(self._on_events)

    def begin_day(self) -> None:
        watched, now = self._sequencer.exchange.watched, now_us()
        self._followed = dict.fromkeys(islice(watched, min(MAX_SERIES // 2, self._most_ever)))
        unused = [symbol for symbol in self._followed if not self._is_in_use(watched[symbol])]
        self._looks = dict.fromkeys(unused if self._follows_away else (), now)
        self._classes.clear()

    def requote(self) -> None:
        self._lapse(now_us())
        self._follow_classes()
        self._requote([*self._followed, *self._fixed])

    def _take_interest(self, symbols: Iterable[str]) -> None:
        """Every quote is journalled, so it makes none in a series that nobody has looked at."""
        exchange, before = self._sequencer.exchange, len(self._followed)
        for symbol in symbols if self._follows_away else ():
            if symbol in exchange.classes:
                self._classes[symbol] = now_us()
                self._follow_classes()
            elif symbol in self._looks:
                self._looks[symbol] = now_us()
            elif symbol in exchange.series:
                self._follow(symbol, MAX_SERIES + _KEPT_FOR_NAMED)
            else:  # series that no market quotes must not crowd out those that one does
                self._follow(symbol, MAX_SERIES // 2)
        if len(self._followed) > before:
            self._requote(list(self._followed)[before:])

    def _follow_classes(self) -> None:
        for name in sorted(self._classes):
            for symbol in self._sequencer.exchange.series_by_class.get(name, ()):
                if not self._follow(symbol, MAX_SERIES):
                    return

    def _follow(self, symbol: str, most: int) -> bool:
        """False if there is no more room."""
        if len(self._followed) >= min(most, self._most_ever):
            return False
        if symbol not in self._followed and symbol not in self._fixed:
            self._followed[symbol], self._looks[symbol] = None, now_us()
        return True

    def _on_events(self, command: AnyCommand, decided: list[AnyEvent], now: int) -> None:
        """A replay under other rules could keep this order longer, and then needs the quotes."""
        if not self._looks or not isinstance(command, NewOrder | Quote):
            return
        if command.session != SIMULATED_MARKET_MAKER and not isinstance(decided[0], Rejected):
            for symbol in (command.symbol, *(leg.symbol for leg in command.legs)):
                self._looks.pop(symbol, None)

    def _lapse(self, now: int) -> None:
        """Else one look would keep the journal growing for the rest of the day."""
        exchange = self._sequencer.exchange
        for looks in (self._classes, self._looks):
            looks.update({symbol: now for symbol in looks if self._has_subscriber(symbol)})
        self._classes = {name: at for name, at in self._classes.items() if now - at < LAPSE_US}
        for symbol in [symbol for symbol, at in self._looks.items() if now - at >= LAPSE_US]:
            series = exchange.series.get(symbol)
            if series is not None:
                is_wanted = series.contract.root in self._classes or symbol in self.left_alone
                if is_wanted or series.awaits:
                    continue
                if any(self._shown(symbol)):
                    self.quote(symbol, Top())
                if self._is_in_use(series):
                    del self._looks[symbol]
                    continue
                self._sequencer.submit(Watch(symbol, True, len(exchange.series), ends=True), now)
            del self._looks[symbol], self._followed[symbol]

    def _is_in_use(self, series: Series) -> bool:
        exchange = self._sequencer.exchange
        routed = (exchange.orders.get(child.order_id) for child in exchange.children.values())
        return bool(
            series.holds_orders
            or series.auctions
            or series.stops
            or series.opening
            or series.strategies
            or any(order is not None and order.series is series for order in routed)
        )

    def _requote(self, symbols: list[str]) -> None:
        for symbol in symbols if self.enabled else ():
            top, series = self._fixed.get(symbol), self._sequencer.exchange.series.get(symbol)
            if top is None and series is not None and self._follows_away:
                top = _behind_away(series)
            if top is None or symbol in self.left_alone or top == self._shown(symbol):
                continue
            if self._would_only_rest(symbol, top):
                self.quote(symbol, top)

    def quote(self, symbol: str, top: Top) -> list[AnyEvent]:
        journal = self._sequencer.journal
        order_id = journal.new_order_id()
        journal.new_order_id()  # the offer's
        quote = Quote(order_id, SIMULATED_MARKET_MAKER, "simulated", symbol, *top)
        return self._sequencer.submit(quote, now_us())

    def _shown(self, symbol: str) -> Top:
        figures: list[int] = []
        for side in (BUY, SELL):
            quote = self._sequencer.exchange.quotes.get((SIMULATED_MARKET_MAKER, symbol, side))
            figures += (0, 0) if quote is None else (quote.limit, quote.leaves)
        return Top(*figures)

    def _would_only_rest(self, symbol: str, top: Top) -> bool:
        """It does not repeat a quote that was, or would be, refused or cancelled."""
        exchange = self._sequencer.exchange
        series = exchange.series.get(symbol)
        if series is None:
            return not exchange.why_unlisted(contract_of({tags.SYMBOL: symbol}))
        away_bid, away_offer = series.away_bids.best, series.away_offers.best
        locks = 0 < away_offer <= top.bid or 0 < top.offer <= away_bid
        return exchange.takes_orders(series) and not locks


def _behind_away(series: Series) -> Top:
    figures: list[int] = []
    for side in (BUY, SELL):
        best = series.away(side).best
        back = 0 if series.contract.is_call else increment(series.category, best)
        price = round_for(side, series.category, best - side * back) if best else 0
        figures += (price, _SIZE) if 0 < price <= MAX_PRICE else (0, 0)
    return Top(*figures)
