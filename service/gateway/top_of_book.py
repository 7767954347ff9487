"""A series' best prices as market data shows them, and the messages that tell of a change."""

from array import array
from typing import Final

from fix import tags
from service.config.schema import Config
from service.engine.model import codes
from service.engine.state.exchange import Exchange
from service.gateway.prints import NEW, imbalance_entries
from service.gateway.subscriptions import BID, OFFER, TRADE, Subscription
from service.wire.symbology import contract_of, contract_text, price_text

NBBO: Final = "NBBO"
_OURS: Final = 1  # among the sources, after the NBBO and before the away markets

# Price and size, by market code, entry type, and the price of a level in depth or else 0.
_Quotes = dict[tuple[str, str, int], tuple[int, int]]


class Tops:
    """A top is packed into bytes, and all who have seen it hold the same object."""

    def __init__(self, config: Config) -> None:
        self._sources = [NBBO, config.profile.market_code, *[each.code for each in config.markets]]
        self._slots = [(source, kind) for source in self._sources for kind in (BID, OFFER)]
        self._latest: dict[str, bytes] = {}
        self._worded: dict[tuple[str, str, bytes | None, bytes], tuple[str, list[str]]] = {}

    def forget(self) -> None:
        self._latest.clear()
        self.end_turn()

    def end_turn(self) -> None:
        self._worded.clear()

    def of(self, exchange: Exchange, symbol: str, depth: int) -> bytes:
        """With that many levels of our own book. Away markets show us only their best."""
        series = exchange.series.get(symbol)
        if series is None:
            return b""
        figures: list[int] = []  # slot, price and size
        for kind, side in enumerate((codes.BUY, codes.SELL)):
            best, levels = series.national_best(side), series.book(side).levels
            if best:
                figures += (kind, best, series.national_size(side, best))
            for level in reversed(levels[-depth:]):
                figures += (2 * _OURS + kind, level.price, level.size)
            away = series.away(side)
            for market, size in enumerate(away.sizes):
                if size and exchange.links.in_nbbo[market]:
                    figures += (2 * (_OURS + 1 + market) + kind, away.prices[market], size)
        top = array("q", figures).tobytes()
        if depth > 1:
            return top
        if self._latest.get(symbol) != top:
            self._latest[symbol] = top
        return self._latest[symbol]

    def send(self, subscription: Subscription, symbol: str, packed: bytes, now_us: int) -> None:
        """How the series differs from what the subscriber last saw, and the trades that wait."""
        session, before = subscription.member.session, subscription.seen.get(symbol)
        trades = subscription.trades.pop(symbol, [])
        imbalance, ours = subscription.imbalances.pop(symbol, None), self._sources[_OURS]
        if before == packed and not trades and imbalance is None:
            return
        subscription.seen[symbol] = packed
        series, updates = self._changes(subscription, symbol, before, packed)
        traded = [each for each in trades if each.action == NEW]
        told = [] if imbalance is None else imbalance_entries(imbalance, ours, session.begin_string)
        if before is None or (subscription.full_refresh and (updates or traded or told)):
            top = self._unpack(packed, subscription)
            entries = [f"269={key[1]}\x01{_figures(quote, key[0])}" for key, quote in top.items()]
            if subscription.full_refresh:
                entries += [f"269={TRADE}\x01{each.figures(ours)}" for each in traded]
                entries += [f"269={kind}\x01{figures}" for kind, figures in told]
                trades, told = [each for each in trades if each.action != NEW], []
            body = f"262={subscription.id}\x01{series}268={len(entries)}\x01{''.join(entries)}"
            session.send("W", body, now_us, False)
            updates = []
        updates = updates + [each.update(series, ours) for each in trades]
        updates += [f"279=0\x01269={kind}\x01{series}{figures}" for kind, figures in told]
        if updates:
            body = f"262={subscription.id}\x01268={len(updates)}\x01{''.join(updates)}"
            session.send("X", body, now_us, False)

    def _changes(
        self, subscription: Subscription, symbol: str, before: bytes | None, packed: bytes
    ) -> tuple[str, list[str]]:
        """The series' fields, and the entries that differ. Most subscribers need the same."""
        if symbol in subscription.classes:  # it has no series to show
            return f"55={symbol}\x01167=OPT\x01", []
        key = (symbol, subscription.view, before, packed)
        found = self._worded.get(key)
        if found is None:
            contract, updates = contract_of({tags.SYMBOL: symbol}), list[str]()
            series = contract_text(contract, subscription.member.session.begin_string)
            if before is not None:
                seen, top = self._unpack(before, subscription), self._unpack(packed, subscription)
                updates = _updates(seen, top, series)
            found = self._worded[key] = (series, updates)
        return found

    def _unpack(self, packed: bytes, subscription: Subscription) -> _Quotes:
        figures = array("q", packed).tolist()
        quotes: _Quotes = {}
        for at in range(0, len(figures), 3):
            code, kind = self._slots[figures[at]]
            if kind in subscription.types:
                is_level = subscription.depth > 1 and figures[at] // 2 == _OURS
                price: int = figures[at + 1]
                quotes[code, kind, price if is_level else 0] = (price, figures[at + 2])
        return quotes


def _updates(seen: _Quotes, top: _Quotes, series: str) -> list[str]:
    updates: list[str] = []
    for code, kind, level in seen:
        if (code, kind, level) not in top:
            price = f"270={price_text(level)}\x01" if level else ""
            updates.append(f"279=2\x01269={kind}\x01{series}{price}275={code}\x01")
    for key, quote in top.items():
        if quote != seen.get(key):
            action = 1 if key in seen else 0
            updates.append(f"279={action}\x01269={key[1]}\x01{series}{_figures(quote, key[0])}")
    return updates


def _figures(quote: tuple[int, int], market: str) -> str:
    return f"270={price_text(quote[0])}\x01271={quote[1]}\x01275={market}\x01"
