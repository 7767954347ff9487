"""Where an auction is held. This is a series; complex/floor.py has a strategy."""

from service.engine.model.prices import NO_PRICE
from service.engine.state.book import BookSide
from service.engine.state.exchange import Exchange
from service.engine.state.order import Order


class Floor:
    """Sides and prices are as the book has them."""

    def __init__(self, exchange: Exchange, order: Order) -> None:
        self.exchange = exchange
        self.order = order

    def book(self, side: int) -> BookSide:
        return self.order.series.book(side)

    def local_best(self, side: int) -> int | None:
        price = self.order.series.local_best(side)
        return None if price == NO_PRICE else price

    def national_best(self, side: int) -> int | None:
        price = self.order.series.national_best(side)
        return None if price == NO_PRICE else price

    def nearest_legal(self, price: int, worst: int, other: Order | None) -> int | None:
        """The first price, from this to the order's worst, at which it can trade with `other`."""
        return price

    def trade(self, other: Order, quantity: int, price: int, roles: list[str], why: str) -> None:
        exchange, order, nbbo = self.exchange, self.order, self.order.nbbo()
        if other.resting:
            exchange.take(other, quantity)
        exchange.fill(order, quantity, price, roles[0], nbbo, other.id, "", why)
        exchange.fill(other, quantity, price, roles[1], nbbo, order.id, "", why)
