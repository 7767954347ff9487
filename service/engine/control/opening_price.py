"""The price at which a series opens, and the range that it must lie in. Nothing here trades."""

from service.engine.model.codes import BUY, SELL
from service.engine.model.prices import MAX_PRICE, NO_PRICE, UNLIMITED, increment, round_for
from service.engine.protections import atr
from service.engine.state.exchange import Exchange
from service.engine.state.series import Series

Interest = list[tuple[int, int]]  # each limit and its whole size, best first


class Uncrossing:
    """The limits of market orders, and the ends of a range that has none, are UNLIMITED."""

    def __init__(self, exchange: Exchange, series: Series) -> None:
        self._category = series.category
        self._bids = _interest(series, BUY)
        self._offers = _interest(series, SELL)
        self.low = _end_of_range(exchange, series, BUY)
        self.high = _end_of_range(exchange, series, SELL)
        self.best = self._best_price()  # NO_PRICE if nothing can trade

    @property
    def is_in_range(self) -> bool:
        return self.best == NO_PRICE or self.low <= self.best <= self.high

    @property
    def price(self) -> int:
        """The nearest in the range; NO_PRICE if the range holds none."""
        if self.best == NO_PRICE or self.low > self.high:
            return NO_PRICE
        return min(max(self.best, self.low), self.high)

    def size_at(self, side: int, price: int) -> int:
        interest = self._bids if side == BUY else self._offers
        return sum([size for limit, size in interest if side * limit >= side * price])

    def _best_price(self) -> int:
        paired, bid_at, offer_at, bought, sold = 0, 0, 0, 0, 0
        bids, offers = self._bids, self._offers
        lowest_bid = highest_offer = NO_PRICE  # that trade
        while bid_at < len(bids) and offer_at < len(offers):
            if bids[bid_at][0] < offers[offer_at][0]:
                break
            lowest_bid, highest_offer = bids[bid_at][0], offers[offer_at][0]
            paired = min(bought + bids[bid_at][1], sold + offers[offer_at][1])
            if paired == bought + bids[bid_at][1]:
                bought, bid_at = paired, bid_at + 1
            if paired == sold + offers[offer_at][1]:
                sold, offer_at = paired, offer_at + 1
        if not paired:
            return NO_PRICE
        bid_left = bids[bid_at][0] if bid_at < len(bids) else None
        offer_left = offers[offer_at][0] if offer_at < len(offers) else None
        if bid_left == lowest_bid:
            return self._priced(lowest_bid, self.high, highest_offer, self.low)
        if offer_left == highest_offer:
            return self._priced(highest_offer, self.low, lowest_bid, self.high)
        # From `low` to `high` nothing is left over.
        low, high = highest_offer, lowest_bid
        if bid_left is not None:
            low = max(low, round_for(SELL, self._category, bid_left + 1))
        if offer_left is not None:
            high = min(high, round_for(BUY, self._category, offer_left - 1))
            if high == NO_PRICE:  # it offers the lowest price, so sellers are left over at any
                return self._priced(highest_offer, self.low, lowest_bid, self.high)
        return low if low > high else self._midpoint(low, high)

    def _priced(self, limit: int, its_bound: int, facing: int, facing_bound: int) -> int:
        """Market orders that are left over want a price beyond any range, if there is a range."""
        if _is_price(limit) or _is_price(its_bound):
            return limit
        if _is_price(facing):
            return facing
        return facing_bound if _is_price(facing_bound) else NO_PRICE

    def _midpoint(self, low: int, high: int) -> int:
        """Where market orders leave an end open, the range supplies it."""
        if not _is_price(high):
            high = max(low, self.high)
        if not _is_price(low):
            low = min(high, self.low)
        ends = [end for end in (low, high) if _is_price(end)]
        if not ends:
            return NO_PRICE
        return round_for(SELL, self._category, (ends[0] + ends[-1] + 1) // 2)


def _makers_best(exchange: Exchange, series: Series, side: int) -> int:
    quotes = [exchange.quotes.get((maker, series.symbol, side)) for maker in exchange.makers]
    limits = [side * quote.limit for quote in quotes if quote is not None]
    return side * max(limits) if limits else NO_PRICE


def _is_price(limit: int) -> bool:
    return abs(limit) != UNLIMITED


def _interest(series: Series, side: int) -> Interest:
    sizes = {level.price: level.size + level.hidden for level in series.book(side).levels}
    for order in series.waiting.values():
        if order.side == side:
            sizes[order.limit] = sizes.get(order.limit, 0) + order.leaves
    return sorted(sizes.items(), reverse=side == BUY)


def _end_of_range(exchange: Exchange, series: Series, side: int) -> int:
    """The bids make the low end. It is rounded inwards to an increment."""
    end, category = series.away(side).best, series.category
    if end == NO_PRICE:
        quoted = _makers_best(exchange, series, side)
        if quoted == NO_PRICE:
            return -side * UNLIMITED
        end = quoted - side * atr.amount_at(exchange, category, quoted)
        end = min(max(end, increment(category, 0)), MAX_PRICE)
    return round_for(-side, category, end)
