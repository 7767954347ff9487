"""An order's terms. They are a command, and also part of every stored order."""

from msgspec import Struct

from service.engine.model.codes import CUSTOMER, DAY


class Record(Struct, frozen=True, array_like=True, omit_defaults=True, gc=False):
    pass


class Leg(Record, frozen=True):
    symbol: str
    side: int
    ratio: int
    ref_id: str = ""
    open_close: str = ""


class Reserve(Record, frozen=True):
    shown: int
    after_each_trade: bool = False  # else it refills once what it shows is used up
    variation: int = 0  # the most by which a refill differs from `shown`


class AuctionTerms(Record, frozen=True):
    kind: str
    agency_id: int = 0  # on the contra side of a cross
    percent: int = 40  # the contra's share
    steps_up: bool = False
    step_up: int | None = None  # None for any price
    is_stopped: bool = False  # its price was agreed earlier, and may trade through away markets
    hides_side: bool = False


class Command(Record, frozen=True, tag=True):
    pass


class NewOrder(Command, frozen=True):
    """An order's terms, which stay with it. A replace brings new ones."""

    order_id: int
    session: str
    cl_ord_id: str
    symbol: str  # a series; for a complex order, its class
    side: int
    quantity: int
    price: int | None  # None for a market order
    time_in_force: str = DAY
    capacity: int = CUSTOMER
    instructions: int = 0
    memo: str = ""  # this and `reply_route` are the gateway's: the engine only keeps them
    reply_route: str = ""
    expire_date: int = 0
    auction_id: str = ""  # makes it a response
    legs: tuple[Leg, ...] = ()
    firm: str = ""  # that it is entered for, if not the session's own
    stop_price: int = 0
    reserve: Reserve | None = None
    preferred: str = ""  # a market maker's id
    auction: AuctionTerms | None = None  # that it asks for


def terms_of_legs(legs: tuple[Leg, ...]) -> list[tuple[str, int, int]]:
    """What makes two writings of the legs the same order."""
    return sorted([(leg.symbol, leg.side, leg.ratio) for leg in legs])
