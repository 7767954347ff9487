"""An auction in a strategy: net prices, with leg prices as between any two complex orders."""

from service.engine.auctions.floor import Floor
from service.engine.complex import leg_prices, trading
from service.engine.complex.crossing import Trade
from service.engine.model import codes
from service.engine.state.book import BookSide
from service.engine.state.exchange import Exchange
from service.engine.state.order import Order
from service.engine.state.strategy import ComplexOrder


class StrategyFloor(Floor):
    def __init__(self, exchange: Exchange, order: ComplexOrder) -> None:
        super().__init__(exchange, order)
        self._order = order
        self._strategy = order.strategy
        self._views = leg_prices.views_of(order.strategy)
        self._found: dict[tuple[int, int, bool], list[int] | None] = {}

    def book(self, side: int) -> BookSide:
        return self._strategy.book(side)

    def local_best(self, side: int) -> int | None:
        return self._with_book(side, self._strategy.local_best(side))

    def national_best(self, side: int) -> int | None:
        strategy = self._strategy
        legs = enumerate(strategy.series)
        prices = [series.national_best(strategy.leg_side(leg, side)) for leg, series in legs]
        return self._with_book(side, strategy.net(prices) if all(prices) else None)

    def nearest_legal(self, price: int, worst: int, other: Order | None) -> int | None:
        is_held = other is not None and other.resting and other.has(codes.LEGS_INSIDE_AWAY)
        if is_held and self._strategy.awaits:  # its legs' away prices are not yet known
            return None
        prices = self._leg_prices(price, worst, other)
        return None if prices is None else self._strategy.net(prices)

    def trade(self, other: Order, quantity: int, price: int, roles: list[str], why: str) -> None:
        prices = self._leg_prices(price, price, other)
        assert prices is not None
        assert isinstance(other, ComplexOrder)
        legs = zip(prices, self._strategy.weights, strict=True)
        trade = Trade(self._order, quantity, [[(at, quantity * abs(w))] for at, w in legs], other)
        trading.fill(self.exchange, self._order, trade, roles[0], other.id, why)
        trading.fill(self.exchange, other, trade, roles[1], self._order.id, why)

    def _with_book(self, side: int, net: int | None) -> int | None:
        level = self.book(side).best
        prices = [
            each for each in (net, None if level is None else level.price) if each is not None
        ]
        return side * max([side * price for price in prices]) if prices else None

    def _leg_prices(self, first: int, last: int, other: Order | None) -> list[int] | None:
        inside_away = self._order.has(codes.LEGS_INSIDE_AWAY) or (
            other is not None and other.has(codes.LEGS_INSIDE_AWAY)
        )
        key = (first, last, inside_away)
        if key not in self._found:
            found = self._found[key] = leg_prices.find(self._strategy, self._views, *key)
            if found is not None:  # the search is not always exact, so it is not made twice
                net = self._strategy.net(found)
                self._found[net, net, inside_away] = found
        return self._found[key]


def floor_of(exchange: Exchange, order: Order) -> Floor:
    if isinstance(order, ComplexOrder):
        return StrategyFloor(exchange, order)
    return Floor(exchange, order)
