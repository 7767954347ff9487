"""An order that is still open, or has only just ended."""

from typing import TYPE_CHECKING

from service.engine.commands import CancelMany, NewOrder
from service.engine.events import Nbbo
from service.engine.model.codes import CUSTOMER, FLASH, PIM, QUOTE, REPRICE, USER
from service.engine.model.order_state import LegState, Lock, OrderState, Routing
from service.engine.model.prices import NO_PRICE, UNLIMITED, tighter

if TYPE_CHECKING:
    from service.engine.state.auction import Auction
    from service.engine.state.book import BookSide
    from service.engine.state.series import Series


class Order:
    def __init__(self, terms: NewOrder, series: "Series", book: "BookSide") -> None:
        self.id = terms.order_id
        self.terms = terms
        self.series = series
        self.book = book  # where it rests, or would
        self.side = book.side
        self.quantity = terms.quantity
        self.limit = limit_of(terms)
        self.instructions = terms.instructions
        self.is_customer = terms.capacity == CUSTOMER
        self.is_open = True
        self.filled = 0
        self.notional = 0
        self.busted = 0  # filled once, and never open again
        self.resting = 0  # its size on the book
        self.hidden = 0  # of that
        self.waits = ""  # for what, off the book
        self.priority = 0  # its time on the book: lower is earlier
        self.rank = 0  # its place at its price; the book sets it
        self.reference = NO_PRICE
        self.atr_limit = NO_PRICE
        self.limit_was_raised = False  # the ATR limit, to the smallest increment
        self.serial = 0  # numbers its auctions and its children
        self.auction: Auction | None = None  # that it is a side of, or responds to
        self.routing: Routing | None = None
        self.lock: Lock | None = None
        self.earlier: tuple[int, int] | None = None  # quantity and notional, before today

    @property
    def leaves(self) -> int:
        return self.quantity - self.filled - self.busted

    @property
    def shown(self) -> int:
        return self.resting - self.hidden

    @property
    def reach(self) -> int:
        """The worst price that it may trade at: the tighter of its limit and its ATR limit."""
        if self.atr_limit == NO_PRICE:
            return self.limit
        return tighter(self.side, self.limit, self.atr_limit)

    @property
    def instrument(self) -> str:
        return self.series.symbol

    @property
    def first_expiry(self) -> int:
        return self.series.contract.expiry

    @property
    def all_series(self) -> "list[Series]":
        return [self.series]

    @property
    def opening_queue(self) -> "dict[int, Order]":
        return self.series.waiting

    @property
    def resting_price(self) -> int:
        return self.limit

    def nbbo(self) -> Nbbo:
        return self.series.nbbo()

    def involves(self, symbol: str) -> bool:
        """Whether it is in this class or series."""
        return symbol == self.series.symbol or symbol == self.series.contract.root

    @property
    def is_being_cancelled(self) -> bool:
        return self.routing is not None and self.routing.cancel_code != ""

    def is_named_by(self, request: CancelMany) -> bool:
        return (
            (request.quotes if self.has(QUOTE) else request.orders)
            and request.session in ("", self.terms.session)
            and request.side in (0, self.terms.side)
            and (not request.symbol or self.involves(request.symbol))
            and not (request.code == USER and self.auction is not None and self.auction.kind == PIM)
        )

    def reaches(self, price: int) -> bool:
        return price != NO_PRICE and self.side * price <= self.side * self.reach

    def has(self, instruction: int) -> bool:
        return self.instructions & instruction != 0

    def amend(self, terms: NewOrder) -> None:
        self.terms = terms
        self.quantity = terms.quantity
        self.limit = limit_of(terms)
        self.instructions = terms.instructions

    def next_name(self) -> str:
        """An id for an auction or a child. It never repeats, because order ids never do."""
        self.serial += 1
        return f"{self.id}-{self.serial}"

    def leg_states(self) -> list[LegState] | None:
        return None

    def state(self) -> OrderState:
        auction = self.auction if self.auction is not None and self.auction.order is self else None
        return OrderState(
            self.terms,
            self.is_open,
            self.filled,
            self.notional,
            self.resting,
            self.priority,
            self.reference,
            self.atr_limit,
            self.serial,
            self.routing,
            self.leg_states(),
            auction.price if auction is not None and auction.kind == FLASH else NO_PRICE,
            self.busted,
            self.limit_was_raised,
            self.lock,
            self.earlier,
            self.hidden,
            self.waits,
            self.limit if self.has(REPRICE) and self.limit != self.terms.price else NO_PRICE,
            auction is not None and auction.kind != FLASH,
        )


def limit_of(terms: NewOrder) -> int:
    price = terms.price
    return terms.side * UNLIMITED if price is None else price


def time_of(order: Order) -> int:
    return order.priority
