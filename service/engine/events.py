"""All that the engine decides.

The journal stores these as arrays: add fields only at the end, each with a default.
On the order path, tell them apart with `type(event) is ...`: `isinstance` is several times slower.
"""

from service.engine.model.new_order import Record

# Bid, its size, offer, its size; 0 where there is none. For a complex order, the net of its legs'.
Nbbo = tuple[int, int, int, int]
NO_NBBO: Nbbo = (0, 0, 0, 0)


class Event(Record, frozen=True, tag=True):
    order_id: int
    nbbo: Nbbo  # as the decision was made


class Accepted(Event, frozen=True):
    reference: int  # both 0 for an order with no range
    atr_limit: int


class Rejected(Event, frozen=True):
    session: str
    cl_ord_id: str
    code: str
    text: str


class Rested(Event, frozen=True):
    quantity: int
    price: int


class Filled(Event, frozen=True):
    quantity: int
    price: int
    role: str
    cum_quantity: int
    cum_notional: int
    contra_id: int = 0  # the other order, in a trade here
    market: str = ""  # the away market, in a trade there
    why: str = ""  # the other side got this share, in an auction but a Flash


class LegFill(Record, frozen=True):
    leg: int  # its place in the order's legs
    quantity: int
    price: int
    cum_quantity: int
    cum_notional: int


class ComplexFilled(Event, frozen=True):
    quantity: int  # units
    price: int  # the net of the legs as the order wrote them
    role: str
    cum_quantity: int
    cum_notional: int
    legs: tuple[LegFill, ...]
    contra_id: int = 0  # the other complex order; 0 when legging in
    why: str = ""


class Cancelled(Event, frozen=True):
    quantity: int
    code: str
    text: str
    request_id: str = ""  # the cancel or replace that this answers


class CancelPending(Event, frozen=True):
    request_id: str
    routed: int


class Replaced(Event, frozen=True):
    previous_id: str
    quantity: int
    price: int | None
    kept_priority: bool
    cum_quantity: int
    cum_notional: int
    reference: int
    atr_limit: int


class RequestRefused(Event, frozen=True):
    request_id: str
    is_replace: bool
    code: str
    text: str


class FlashStarted(Event, frozen=True):
    auction_id: str
    quantity: int
    price: int
    ends_us: int


class FlashEnded(Event, frozen=True):
    auction_id: str
    price: int
    why: str


class RangeReviewed(Event, frozen=True):
    """The order is about to be routed for the first time."""

    outcome: str
    previous_reference: int
    previous_limit: int
    reference: int
    atr_limit: int


class Routed(Event, frozen=True):
    child_id: str
    market: str
    quantity: int
    price: int
    round: int


class BalanceHeld(Event, frozen=True):
    """This much trades no more, and is cancelled when the last child ends."""

    quantity: int
    code: str


class ChildEnded(Event, frozen=True):
    child_id: str
    market: str
    filled: int
    returned: int


class ChildInDoubt(Event, frozen=True):
    child_id: str
    market: str
    quantity: int
    text: str


class StrayFill(Event, frozen=True):
    """A market reported a fill for a child that is not out. It is never passed on."""

    child_id: str
    exec_id: str
    quantity: int
    price: int


class LeftBook(Event, frozen=True):
    """This much of a resting order locks or crosses an away quote, and is taken off the book."""

    quantity: int
    why: str
    price: int  # the away best that it faces
    reference: int  # its range from now on
    atr_limit: int


class FillCorrected(Event, frozen=True):
    """A fill has been busted, or has a new price or a lower size."""

    child_id: str  # with `market`, empty for a trade here
    market: str
    quantity: int  # the fill as it now stands; 0 for a bust
    price: int
    previous_quantity: int
    previous_price: int
    cum_quantity: int
    cum_notional: int
    legs: tuple[LegFill, ...] = ()  # taken back from a complex order


class CorrectionRefused(Event, frozen=True):
    """An away market's bust or correction that is not passed on."""

    child_id: str
    market: str
    text: str


class Queued(Event, frozen=True):
    """It waits off the book."""

    quantity: int
    why: str  # for its stop, or for the opening


class Released(Event, frozen=True):
    """Its stop is reached, or the opening has left it marketable: it is worked as if new."""

    quantity: int
    why: str
    reference: int
    atr_limit: int


class Repriced(Event, frozen=True):
    price: int
    facing: int  # the price that it would have locked or crossed


class Refilled(Event, frozen=True):
    quantity: int  # that it now shows
    hidden: int


class Imbalance(Event, frozen=True):
    """The best opening price is outside the opening range. This is of no one order."""

    symbol: str
    price: int
    quantity: int  # paired at that price
    side: int
    surplus: int
    number: int


class Opened(Event, frozen=True):
    """This is of no one order. The opening's fills follow."""

    symbol: str
    price: int  # 0 with no trade
    quantity: int
    low: int  # the opening range; 0 for an end that it lacks
    high: int
    imbalances: int


class LimitPassed(Event, frozen=True):
    """This order, or its trade, took its firm past a risk limit."""

    why: str
    text: str
    cancels: bool


class Allocated(Event, frozen=True):
    allocation_id: str
    exec_id: str
    quantity: int
    price: int
    parts: int


class AuctionStarted(Event, frozen=True):
    """Any but a Flash."""

    auction_id: str
    auction: str  # its kind
    quantity: int
    price: int | None
    ends_us: int


class BestResponse(Event, frozen=True):
    auction_id: str
    quantity: int  # 0 if none is left
    price: int


class AuctionEnded(Event, frozen=True):
    auction_id: str
    auction: str
    price: int | None
    why: str


AnyEvent = (
    Accepted
    | Rejected
    | Rested
    | Filled
    | ComplexFilled
    | Cancelled
    | CancelPending
    | Replaced
    | RequestRefused
    | FlashStarted
    | FlashEnded
    | RangeReviewed
    | Routed
    | BalanceHeld
    | ChildEnded
    | ChildInDoubt
    | StrayFill
    | LeftBook
    | FillCorrected
    | CorrectionRefused
    | Queued
    | Released
    | Repriced
    | Refilled
    | Imbalance
    | Opened
    | LimitPassed
    | Allocated
    | AuctionStarted
    | BestResponse
    | AuctionEnded
)
