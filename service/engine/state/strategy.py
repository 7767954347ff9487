"""A strategy and its book, and an order in it.

However its legs are written, a strategy is kept one way: legs in the order of their symbols, with
the first bought. An order that wrote it reversed has its side and price turned round on the book.
"""

from service.engine.commands import Leg, NewOrder
from service.engine.events import Nbbo
from service.engine.model.codes import BUY, SELL
from service.engine.model.order_state import LegState
from service.engine.model.prices import NO_PRICE
from service.engine.state.book import BookSide
from service.engine.state.holdings import Firm
from service.engine.state.order import Order, limit_of
from service.engine.state.series import Series


def arrange(legs: tuple[Leg, ...]) -> tuple[list[int], int]:
    """Where each of the strategy's legs stands among these, and -1 if they are written reversed."""
    places = [place for _, place in sorted([(leg.symbol, at) for at, leg in enumerate(legs)])]
    return places, legs[places[0]].side


def weights_of(legs: tuple[Leg, ...]) -> list[int]:
    """Each leg's ratio, negative for a leg that the strategy's buyer sells."""
    places, flip = arrange(legs)
    return [flip * legs[at].side * legs[at].ratio for at in places]


def name_of(legs: tuple[Leg, ...]) -> str:
    pairs = zip(weights_of(legs), arrange(legs)[0], strict=True)
    return " ".join([f"{weight:+d} {legs[at].symbol}" for weight, at in pairs])


class Strategy:
    def __init__(self, name: str, series: list[Series], weights: list[int]) -> None:
        self.name = name
        self.series = series
        self.weights = weights
        self.bids = BookSide(BUY, True)
        self.offers = BookSide(SELL, True)
        self.open_orders = 0
        self.firm = Firm()  # that it counts against
        self.awaits = ""  # the timer, while its resting orders wait for the legs' away quotes
        self.waiting: dict[int, Order] = {}  # for its legs to open
        self.is_opening = False  # within the command in which those enter

    def book(self, side: int) -> BookSide:
        return self.bids if side == BUY else self.offers

    def leg_side(self, leg: int, side: int) -> int:
        """The side that an order on this side of the strategy takes in a leg."""
        return side if self.weights[leg] > 0 else -side

    def net(self, prices: list[int]) -> int:
        return sum([weight * price for weight, price in zip(self.weights, prices, strict=True)])

    def local_best(self, side: int) -> int | None:
        """The net of our own best prices in the legs, if each has one."""
        prices = [s.local_best(self.leg_side(leg, side)) for leg, s in enumerate(self.series)]
        return None if NO_PRICE in prices else self.net(prices)

    def national_net(self, side: int) -> int | None:
        """Whatever the sizes. A leg that nobody bids for is bid at zero."""
        prices = []
        for leg, series in enumerate(self.series):
            prices.append(series.national_best(self.leg_side(leg, side)))
            if prices[-1] == NO_PRICE and self.leg_side(leg, side) == SELL:
                return None
        return self.net(prices)

    def national_best(self, side: int) -> tuple[int, int]:
        """The net of the legs' NBBOs, and the whole units shown there; (0, 0) if there is none."""
        prices, units = [], []
        for leg, series in enumerate(self.series):
            leg_side = self.leg_side(leg, side)
            prices.append(series.national_best(leg_side))
            units.append(series.national_size(leg_side, prices[-1]) // abs(self.weights[leg]))
        return (self.net(prices), min(units)) if min(units) else (0, 0)


class ComplexOrder(Order):
    """`side` and `limit` are as the book has them; `terms` and `notional` as they were written."""

    def __init__(self, terms: NewOrder, strategy: Strategy) -> None:
        places, flip = arrange(terms.legs)
        super().__init__(terms, strategy.series[0], strategy.book(flip * terms.side))
        self.strategy = strategy
        self.places = places
        self.flip = flip
        self.limit = flip * limit_of(terms)
        self.legs = [LegState() for _ in places]  # in the strategy's order

    @property
    def instrument(self) -> str:
        return self.strategy.name

    @property
    def first_expiry(self) -> int:
        return min([series.contract.expiry for series in self.strategy.series])

    @property
    def all_series(self) -> list[Series]:
        return self.strategy.series

    @property
    def opening_queue(self) -> dict[int, Order]:
        return self.strategy.waiting

    @property
    def resting_price(self) -> int:
        return self.terms.price or 0

    def nbbo(self) -> Nbbo:
        """The net of the legs' NBBOs, for the legs as written."""
        bid, bid_units = self.strategy.national_best(self.flip * BUY)
        offer, offer_units = self.strategy.national_best(self.flip * SELL)
        return (self.flip * bid, bid_units, self.flip * offer, offer_units)

    def involves(self, symbol: str) -> bool:
        legs = self.strategy.series
        return symbol == self.terms.symbol or any(symbol == leg.symbol for leg in legs)

    def accepts(self, net: int) -> bool:
        return self.side * net <= self.side * self.limit

    def amend(self, terms: NewOrder) -> None:
        super().amend(terms)
        self.limit = self.flip * limit_of(terms)

    def leg_states(self) -> list[LegState] | None:
        return self.legs
