"""Members' orders, and our books as they are displayed.

A *cost* is a price times the side that trades at it, so that one comparison serves both sides: a
higher limit is a better order, and a lower cost is a better trade.
"""

import math
from collections import defaultdict

from service.engine.model import codes as w


def opposite_of(line):
    if type(line[0]) is str:
        return line[0], -line[1]
    return tuple((series, -side, ratio) for series, side, ratio in line)


class Order:
    def __init__(self, terms):
        self.id, self.symbol, self.side = terms.order_id, terms.symbol, terms.side
        self.terms = terms
        # (series, the side that this order takes there, ratio)
        self.legs = tuple(sorted((g.symbol, g.side * terms.side, g.ratio) for g in terms.legs))
        self.line = self.legs or (self.symbol, self.side)  # whom it queues with
        self.opposite = opposite_of(self.line)
        self.is_cross = bool(self.auction) and self.auction.kind not in (w.BLOCK, w.EXPOSURE)
        self.has_no_range = self.is_cross
        self.is_customer = terms.capacity == w.CUSTOMER
        self.filled = self.notional = self.busted = self.resting = 0
        self.has_ended = False
        self.time = 0  # of its arrival, its Flash or its place on the book
        self.auction_id = ""  # of its last Flash
        self.last_role = ""
        self.range = None
        self.series = [leg[0] for leg in self.legs] or [self.symbol]
        self.hidden = 0  # of what is resting
        self.waits = ""  # for what, off the book
        self.repriced = None
        self.trigger, self.was_triggered = None, False
        self.entry_cost = None  # the national best as it arrived, while it takes from our book

    def __str__(self):
        price = "the market" if self.terms.price is None else self.terms.price
        return f"{'buy' if self.side == w.BUY else 'sell'} {self.id} at {price}"

    def has(self, instruction):
        return bool(self.terms.instructions & instruction)

    @property
    def stop_price(self):
        return getattr(self.terms, "stop_price", 0)  # earlier releases had none

    @property
    def reserve(self):
        return getattr(self.terms, "reserve", None)

    @property
    def auction(self):
        return getattr(self.terms, "auction", None)

    @property
    def adds_liquidity(self):
        return self.has(w.ADD_LIQUIDITY)

    @property
    def price(self):
        return self.repriced or self.terms.price

    @property
    def limit(self):
        return math.inf if self.terms.price is None else self.side * self.price

    @property
    def offered(self):
        """To an opening."""
        return self.leaves if self.waits else self.resting

    @property
    def shown(self):
        return self.offered - self.hidden

    def hide(self, quantity):
        self.hidden = max(0, quantity - self.reserve.shown) if self.reserve else 0

    def is_taken_by(self, fill):
        """Whether this fill of a single-leg order comes out of what it has on the book."""
        return self.resting and fill.role in (
            w.MAKER,
            w.LEGGED_AGAINST,
            w.HIDDEN,
            w.OPENING,
            w.HOUSE,
        )

    @property
    def reach(self):
        return min(self.limit, self.range.limit) if self.range else self.limit

    @property
    def leaves(self):
        return self.terms.quantity - self.filled - self.busted

    @property
    def strategy(self):
        return min(self.legs, self.opposite)

    def keeps_place(self, terms):
        """Whether a replace with these terms leaves it the same order, in place and in range."""
        is_dormant = self.stop_price and not self.was_triggered
        return (
            terms.price == self.terms.price
            and terms.quantity <= self.terms.quantity
            and (is_dormant or terms.time_in_force not in (w.IOC, w.FOK))
            and getattr(terms, "reserve", None) == self.reserve
            and (not is_dormant or getattr(terms, "stop_price", 0) == self.stop_price)
        )


class Books:
    def __init__(self):
        self.lines = defaultdict(dict)
        self.queued = {}  # orders that wait off the book, by id

    def queue(self, order, why):
        order.waits, order.trigger = why, None
        if why:
            self.queued[order.id] = order
            order.hide(order.leaves)
        else:
            self.queued.pop(order.id, None)

    def waiting(self, *reasons):
        return [order for order in self.queued.values() if order.waits in reasons]

    def interest(self, series, side):
        """All that takes part in an opening."""
        early = [order for order in self.waiting(w.FOR_OPENING) if order.line == (series, side)]
        return [*self.line((series, side)), *early]

    def take(self, order, quantity):
        """A trade takes shown size first."""
        order.hidden = min(order.hidden, order.resting - quantity)
        self._set(order, order.resting - quantity)

    def show(self, order, quantity):
        """Any other cut takes hidden size first."""
        order.hidden = max(0, order.hidden - order.resting + quantity) if quantity > 0 else 0
        self._set(order, quantity)

    def add(self, order, quantity):
        """More size is shown up to what the member asked, but hidden size only by a refill."""
        if order.waits:
            self.queue(order, "")
        elif order.reserve:
            order.hidden += max(0, quantity - max(0, order.reserve.shown - order.shown))
        self._set(order, order.resting + quantity)

    def _set(self, order, quantity):
        order.resting = quantity
        if quantity > 0:
            self.lines[order.line][order.id] = order
        else:
            self.lines[order.line].pop(order.id, None)

    def line(self, key):
        return self.lines[key].values()

    def resting(self):
        return [order for line in self.lines.values() for order in line.values()]

    def cost(self, series, side):
        """Of one contract on our book, to an order of this side."""
        return -max((order.limit for order in self.line((series, -side))), default=-math.inf)

    def has_customer(self, series, side, price):
        return any(o.is_customer and o.price == price for o in self.line((series, side)))
