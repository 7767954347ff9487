"""A running auction, of any kind."""

from service.engine.model.codes import FLASH
from service.engine.state.order import Order


class Auction:
    """Prices are as the book has them, which for a strategy may be the reverse of the order's."""

    def __init__(self, auction_id: str, kind: str, order: Order, price: int) -> None:
        self.id = auction_id
        self.kind = kind
        self.order = order  # the exposed order, or a cross's agency side
        self.contra: Order | None = None
        self.price = price
        self.quantity = order.leaves
        self.ends_us = 0
        self.priority = 0  # orders on the book up to this one were there before it
        self.responses: dict[str, Order] = {}  # by session
        self.best_response = (0, 0)  # its price and size, as last told
        # The best and the worst price for the order that the NBBO of the start allows.
        self.best_allowed: int | None = None
        self.worst_allowed: int | None = None

    @property
    def stated_price(self) -> int | None:
        """As members are told it."""
        return self.price if self.kind == FLASH else self.order.terms.price
