"""One option series: our book, the away quotes, the NBBO, and its running auctions."""

from typing import TYPE_CHECKING

from service.engine.events import Nbbo
from service.engine.model.codes import BUY, PRICE_TIME, SELL
from service.engine.model.contract import Contract
from service.engine.model.prices import NO_PRICE
from service.engine.model.rules import ClassRules
from service.engine.state.auction import Auction
from service.engine.state.away import AwaySide, Links
from service.engine.state.book import BookSide
from service.engine.state.order import Order
from service.engine.state.stops import Stops

if TYPE_CHECKING:
    from service.engine.state.strategy import Strategy


class Opening:
    """How far a series' opening auction has come."""

    def __init__(self) -> None:
        self.has_waited = False  # for a market to open on
        self.imbalances = 0
        self.is_paused = False  # after an imbalance


class Series:
    def __init__(self, contract: Contract, rules: ClassRules, links: Links) -> None:
        self.contract = contract
        self.symbol = contract.symbol
        self.rules = rules
        self.category = rules.category
        self.is_listed = True  # False if it is here only for orders that outlived its listing
        self.is_watched = False
        self.bids = BookSide(BUY, rules.allocation == PRICE_TIME)
        self.offers = BookSide(SELL, rules.allocation == PRICE_TIME)
        self.away_bids = AwaySide(BUY, links)
        self.away_offers = AwaySide(SELL, links)
        self.auctions: list[Auction] = []  # its Flashes, oldest first
        self.strategies: dict[str, Strategy] = {}  # those with open orders that hold this series
        self.locking: dict[int, Order] = {}  # orders that we rested through an away quote
        self.awaits = ""  # the timer, while its review waits for the markets' first quotes
        self.heard = 0  # a bit for each side of each market whose quote that review has seen
        self.opening: Opening | None = None
        self.waiting: dict[int, Order] = {}  # for the opening
        self.stops: Stops | None = None
        self.last_sale = NO_PRICE

    def book(self, side: int) -> BookSide:
        return self.bids if side == BUY else self.offers

    def away(self, side: int) -> AwaySide:
        return self.away_bids if side == BUY else self.away_offers

    @property
    def holds_orders(self) -> bool:
        return self.bids.best is not None or self.offers.best is not None or bool(self.waiting)

    @property
    def has_away_quote(self) -> bool:
        return self.away_bids.best != NO_PRICE or self.away_offers.best != NO_PRICE

    @property
    def has_stops_to_review(self) -> bool:
        stops = self.stops
        return stops is not None and (
            stops.buys.is_reached_by(self.local_best(BUY))
            or stops.sells.is_reached_by(self.local_best(SELL))
            or bool(stops.triggered)
        )

    def local_best(self, side: int) -> int:
        level = self.book(side).best
        return NO_PRICE if level is None else level.price

    def national_best(self, side: int) -> int:
        local, away = self.local_best(side), self.away(side).best
        if local == NO_PRICE or (away != NO_PRICE and side * away > side * local):
            return away
        return local

    def national_size(self, side: int, price: int) -> int:
        level, away = self.book(side).best, self.away(side)
        size = away.best_size if away.best == price else 0
        return size + level.size if level is not None and level.price == price else size

    def nbbo(self) -> Nbbo:
        bid, offer = self.national_best(BUY), self.national_best(SELL)
        return (bid, self.national_size(BUY, bid), offer, self.national_size(SELL, offer))
