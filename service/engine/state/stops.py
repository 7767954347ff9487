"""One series' stop orders. However many wait, a trade or a new best price looks at two numbers."""

from bisect import bisect_left, insort
from collections import OrderedDict

from service.engine.model.codes import BUY, SELL
from service.engine.model.prices import NO_PRICE, UNLIMITED
from service.engine.state.order import Order


class StopSide:
    """Prices are kept times the side, so that a higher one always triggers more."""

    def __init__(self, side: int) -> None:
        self._side = side
        self._stops: list[int] = []
        self._orders: dict[int, dict[int, Order]] = {}
        self._nearest = UNLIMITED
        self._furthest_trade = -UNLIMITED  # since they were last taken

    def add(self, order: Order) -> None:
        stop = self._side * order.terms.stop_price
        if stop not in self._orders:
            self._orders[stop] = {}
            insort(self._stops, stop)
            self._nearest = self._stops[0]
        self._orders[stop][order.id] = order

    def remove(self, order: Order) -> None:
        stop = self._side * order.terms.stop_price
        del self._orders[stop][order.id]
        if not self._orders[stop]:
            del self._orders[stop], self._stops[bisect_left(self._stops, stop)]
            self._nearest = self._stops[0] if self._stops else UNLIMITED

    def is_reached_by(self, price: int) -> bool:
        return price != NO_PRICE and self._side * price >= self._nearest

    def note_trade(self, price: int) -> bool:
        """Returns whether it triggers any."""
        if not self.is_reached_by(price):
            return False
        self._furthest_trade = max(self._furthest_trade, self._side * price)
        return True

    def reached(self, best: int) -> list[Order]:
        """By our best price on this side, or by a trade since the last call."""
        furthest, self._furthest_trade = self._furthest_trade, -UNLIMITED
        if best != NO_PRICE:
            furthest = max(furthest, self._side * best)
        if furthest < self._nearest:
            return []
        stops = self._stops[: bisect_left(self._stops, furthest + 1)]
        return [order for stop in stops for order in self._orders[stop].values()]


class Stops:
    def __init__(self) -> None:
        self.buys = StopSide(BUY)
        self.sells = StopSide(SELL)
        self.triggered: OrderedDict[int, Order] = OrderedDict()  # and yet to enter
        self.count = 0  # with those

    def of(self, side: int) -> StopSide:
        return self.buys if side == BUY else self.sells

    def note_trade(self, price: int) -> bool:
        """Returns whether it triggers any."""
        buys, sells = self.buys.note_trade(price), self.sells.note_trade(price)
        return buys or sells
