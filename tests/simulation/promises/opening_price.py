"""The opening price, found by trying every increment."""

import math

from service.engine.model import codes as w
from tests.simulation.contracts import increment

LARGEST_INCREMENT = 10


class Auction:
    """A series' orders and its opening range, as they stand."""

    def __init__(self, scene, series):
        self.category = scene.calendar.class_rules(series).category
        self.orders = {
            side: sorted(scene.books.interest(series, side), key=lambda order: -order.limit)
            for side in (w.BUY, w.SELL)
        }
        self.low, self.high = (self._end(scene, series, side) for side in (w.SELL, w.BUY))

    def _is_legal(self, price):
        return price % increment(self.category, price) == 0

    def _end(self, scene, series, side):
        """The worst price at which this side may open, or None."""
        cost = scene.away.cost(series, side)
        quotes = [order.price for order in self.orders[-side] if order.has(w.QUOTE)]
        if cost == math.inf and not quotes:
            return None
        if cost == math.inf:
            cost = min(side * price for price in quotes)
            cost += scene.calendar.amount(series, abs(cost))
        price = max(1, side * cost)
        while not self._is_legal(price):
            price -= side
        return price

    def size(self, side, price):
        return sum(order.offered for order in self.orders[side] if order.limit >= side * price)

    def paired(self, price):
        return min(self.size(w.BUY, price), self.size(w.SELL, price))

    def surplus(self, price):
        return self.size(w.BUY, price) - self.size(w.SELL, price)

    def holds(self, price):
        return (self.low or 1) <= price <= (self.high or math.inf) and price < math.inf

    def nearest(self, price):
        """In the range, or None."""
        price = min(max(price, self.low or 0), self.high or math.inf)
        return price if self.holds(price) else None

    def best(self):
        """With the reason for it. The price may be None, or 0 or infinite for beyond the range."""
        limits = [order.price or 0 for orders in self.orders.values() for order in orders]
        beyond = max(limits, default=0) + LARGEST_INCREMENT
        prices = [*filter(self._is_legal, range(1, beyond + 1)), math.inf]
        if self.size(w.SELL, 0) == self.size(w.SELL, prices[0]):
            prices.insert(0, 0)  # market orders leave the lower end open
        paired = {price: self.paired(price) for price in prices}
        most = max(paired.values())
        if not most:
            return None, "nothing crossed"
        surpluses = {price: self.surplus(price) for price in prices if paired[price] == most}
        if even := [price for price, surplus in surpluses.items() if not surplus]:
            return self._midpoint(even[0], even[-1]), "the midpoint"
        for side, name in ((w.BUY, "buyers"), (w.SELL, "sellers")):
            if all(side * surplus > 0 for surplus in surpluses.values()):
                return self._left_over(side, most), f"{name} left over"
        return min(p for p, surplus in surpluses.items() if surplus < 0), "either side left over"

    def _midpoint(self, lowest, highest):
        low = lowest or self.low
        high = self.high if highest == math.inf else highest
        if low is None or (not lowest and high is not None and low > high):
            low = high
        elif high is None or high < low:
            high = low
        if low is None:
            return None
        price = -(-(low + high) // 2)
        while not self._is_legal(price):
            price += 1
        return price

    def _trading(self, side, quantity):
        for order in self.orders[side]:
            if quantity > 0:
                quantity -= order.offered
                yield order.price

    def _left_over(self, side, quantity):
        *_, last = self._trading(side, quantity)
        if last is not None:
            return last
        end, other_end = (self.high, self.low) if side == w.BUY else (self.low, self.high)
        if end is not None:
            return math.inf if side == w.BUY else 0
        *_, last = self._trading(-side, quantity)
        return last or other_end
