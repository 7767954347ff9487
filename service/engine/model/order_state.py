"""An order as the journal stores it: enough to restore it without deciding anything again.

These are stored as arrays: add fields only at the end, each with a default.
"""

from msgspec import Struct

from service.engine.model.new_order import NewOrder, Record


class Child(Struct, array_like=True):
    child_id: str
    order_id: int
    market: str
    quantity: int
    price: int
    filled: int = 0
    notional: int = 0
    exec_ids: list[str] = []
    in_doubt: bool = False
    disputed: bool = False  # the market's word is no longer enough: an operator must resolve it
    corrected: bool = False  # busted contracts have left both `quantity` and `filled`


class Routing(Struct, array_like=True):
    """An order's state while it has children out."""

    round: int = 0
    children: list[Child] = []
    returned: int = 0  # waits for the round's last child, then walks again
    held: int = 0  # waits for the last child, then is cancelled
    cancel_code: str = ""  # set once the whole order is to be cancelled
    cancel_why: str = ""
    request_id: str = ""  # the member's pending cancel


class Lock(Struct, array_like=True):
    """We rested an order at a price that locks or crosses these markets' quotes."""

    markets: list[str]
    rounds: int  # of routing, so far


class LegState(Struct, array_like=True):
    notional: int = 0
    protected_prices: list[int] = []  # only release 0.1 wrote these, and nothing reads them


class OrderState(Record, frozen=True):
    terms: NewOrder
    is_open: bool
    filled: int
    notional: int
    resting: int
    priority: int
    reference: int
    atr_limit: int
    serial: int = 0
    routing: Routing | None = None
    legs: list[LegState] | None = None  # in the order of their symbols
    flash_price: int = 0
    busted: int = 0  # contracts that are neither filled nor open any more
    limit_was_raised: bool = False  # the ATR limit, to the smallest increment
    lock: Lock | None = None
    earlier: tuple[int, int] | None = None  # the quantity and notional filled before today
    hidden: int = 0  # of what is resting
    waits: str = ""  # for what, off the book
    repriced: int = 0  # the limit of an add-liquidity order, if it is not the member's
    is_auctioned: bool = False  # now, and not in a Flash

    @property
    def leaves(self) -> int:
        """Open or, once it has ended, cancelled."""
        return self.terms.quantity - self.filled - self.busted
