"""What the HTTP API answers. Prices are exact, and times carry their zone.

Each class has the name and the fields of a schema in `/openapi.json`, which describes them.
"""

from datetime import date, datetime
from decimal import Decimal
from typing import Literal

from msgspec import Struct, field

Side = Literal["buy", "sell"]


class Problem(Struct, frozen=True, kw_only=True):
    detail: str
    code: str | None = None  # where a trading rule refused, its code as in FIX


class Done(Struct, frozen=True, kw_only=True):
    done: str  # what was done. The journal holds it


class Health(Struct, frozen=True, kw_only=True):
    status: Literal["ok", "unavailable"]
    reason: str | None = None


class Top(Struct, frozen=True, kw_only=True):
    bid: Decimal | None
    bid_size: int
    offer: Decimal | None
    offer_size: int


class Leg(Struct, frozen=True, kw_only=True):
    symbol: str
    side: Side
    ratio: int


class Order(Struct, frozen=True, kw_only=True):
    order_id: int  # OrderID (37)
    session: str
    cl_ord_id: str
    status: Literal["new", "partially_filled", "pending_cancel", "filled", "cancelled", "rejected"]
    updated_at: datetime | None  # None if nothing was decided on it today
    symbol: str | None  # the series; for a complex order, the class
    side: Side | None
    quantity: int | None
    price: Decimal | None  # None for a market order
    time_in_force: str | None
    capacity: str | None
    instructions: list[str]
    is_quote: bool
    legs: list[Leg]
    filled: int
    average_price: Decimal | None
    busted: int  # taken back, and not reopened
    leaves: int
    resting: int
    hidden: int  # of what is resting
    stop_price: Decimal | None
    waits_for: str | None  # off the book: stop or opening
    routed: int  # now at away markets
    in_flash: bool
    reference: Decimal | None
    atr_limit: Decimal | None
    code: str | None  # why it was cancelled or rejected
    reason: str | None


class OrderPage(Struct, frozen=True, kw_only=True):
    orders: list[Order]  # newest first
    next_before: int | None  # pass as `before` to go on. None at the end


class Rule(Struct, frozen=True, kw_only=True):
    number: str
    origin: str


class Decision(Struct, frozen=True, kw_only=True):
    time: datetime
    kind: str
    text: str
    rule: Rule | None
    nbbo: Top  # as the decision was made
    reference: Decimal | None  # with `atr_limit`, the range once it was made
    atr_limit: Decimal | None
    quantity: int | None
    price: Decimal | None
    market: str | None
    code: str | None
    previous_quantity: int | None  # with its price, a fill before a correction
    previous_price: Decimal | None


class OrderStory(Order, frozen=True, kw_only=True):
    decisions: list[Decision]  # today's, oldest first
    truncated: bool  # older ones were left out; `atrx explain` has them all


class Fill(Struct, frozen=True, kw_only=True):
    exec_id: str  # ExecID (17) of its first report
    order_id: int
    session: str
    cl_ord_id: str
    symbol: str
    side: Side
    quantity: int
    price: Decimal
    role: str
    allocated: bool


class Trade(Struct, frozen=True, kw_only=True):
    trade_id: int
    time: datetime
    symbol: str  # the series; for a complex order, the class
    legs: list[Leg]
    quantity: int  # as it now stands; 0 once it is busted
    price: Decimal
    market: str | None  # None for a trade here
    status: Literal["stands", "corrected", "busted"]
    first_quantity: int
    first_price: Decimal
    busted_quantity: int  # what a bust took back, at `price`; otherwise 0
    fills: list[Fill]


class TradePage(Struct, frozen=True, kw_only=True):
    trades: list[Trade]  # newest first
    next_before: int | None  # pass as `before` to go on. None at the end


class Level(Struct, frozen=True, kw_only=True):
    price: Decimal
    size: int
    orders: int


class Book(Struct, frozen=True, kw_only=True):
    bids: list[Level]  # best first
    offers: list[Level]


class AwayQuote(Top, frozen=True, kw_only=True):
    market: str
    in_nbbo: bool
    routable_bid_size: int
    routable_offer_size: int


class Auction(Struct, frozen=True, kw_only=True):
    auction_id: str
    order_id: int
    kind: str
    symbol: str
    legs: list[Leg]
    side: Side
    quantity: int
    price: Decimal | None  # None for a complex market order
    ends_at: datetime


class SeriesSummary(Struct, frozen=True, kw_only=True):
    symbol: str
    halted: bool
    state: str  # pre-open, opening, open, halted, post-close or closed
    nbbo: Top


class SeriesPage(Struct, frozen=True, kw_only=True):
    series: list[SeriesSummary]  # in the order of their listing
    total: int


class Series(SeriesSummary, frozen=True, kw_only=True):
    category: str
    markets: list[AwayQuote]
    book: Book
    auctions: list[Auction]
    waiting: int  # orders and sides of quotes that wait for its opening
    stops: int  # stop orders that wait


class Strategy(Struct, frozen=True, kw_only=True):
    legs: list[Leg]
    nbbo: Top  # the net of the legs' NBBOs
    book: Book


class Child(Struct, frozen=True, kw_only=True):
    child_id: str
    order_id: int
    market: str
    symbol: str
    side: Side
    quantity: int
    price: Decimal
    filled: int
    in_doubt: bool
    disputed: bool  # only an operator can end it now


class Session(Struct, frozen=True, kw_only=True):
    session: str
    firm: str
    version: str
    dialect: str
    roles: list[str]
    logged_on: bool
    address: str | None
    next_in: int
    next_out: int
    killed: bool
    behaviour: str  # the fault that a tester has set, or normal


class Market(Struct, frozen=True, kw_only=True):
    market: str
    code: str
    quotes_up: bool
    orders_up: bool
    excluded: bool
    in_nbbo: bool
    reachable: bool  # its order connection is up, with no child in doubt
    behaviour: str | None  # None unless this process simulates it


class Band(Struct, frozen=True, kw_only=True):
    from_: Decimal = field(name="from")
    amount: Decimal


class OptionClass(Struct, frozen=True, kw_only=True):
    symbol: str
    category: str
    allocation: str
    price_levels: int


class RiskLimit(Struct, frozen=True, kw_only=True):
    counts: str
    most: int
    interval_ms: int = 1000
    action: str = "cancel"


class RiskGroup(Struct, frozen=True, kw_only=True):
    firms: list[str]
    limits: list[RiskLimit]


class Status(Struct, frozen=True, kw_only=True):
    profile: str
    comp_id: str
    trading_date: date
    time: datetime  # the calendar's, with the offset of the schedule's zone
    time_zone: str
    is_open: bool
    state: str  # pre-open, open, post-close or closed
    unopened: int  # series that await their opening auction
    not_serving: str | None  # why no orders are taken
    testing: bool
    flash_ms: int
    open_orders: int  # with the sides of quotes
    atr: dict[str, list[Band]]  # by category, as now in force
    classes: list[OptionClass]
    halted: list[str]
    killed: list[str]  # with the firms in `blocked`
    blocked: dict[str, str]  # firms that have passed a risk limit, and which
    risk: list[RiskGroup]


class DayEnded(Struct, frozen=True, kw_only=True):
    closed_journal: str
    trading_date: date
    open_orders: int


class FixField(Struct, frozen=True, kw_only=True):
    tag: int
    name: str | None
    value: str


class FixMessage(Struct, frozen=True, kw_only=True):
    id: int
    time: datetime
    session: str | None  # None for a connection that named no sender
    direction: Literal["in", "out", "note"]  # `in` is from the member
    type: str | None  # MsgType (35)
    name: str | None
    seq: int | None
    text: str  # with | for SOH and passwords masked; or the note
    fields: list[FixField]
    problem: str | None  # why it was garbled, refused or not logged on


class Playing(Struct, frozen=True, kw_only=True):
    state: Literal["playing", "paused", "ended", "stopped"]
    speed: float
    time: str | None
    played: int
    quotes: int


class SimulatedClass(Struct, frozen=True, kw_only=True):
    symbol: str
    underlying: str
    price: Decimal
    volatility: float
    series: int


class Underlying(Struct, frozen=True, kw_only=True):
    symbol: str
    price: Decimal
    volatility: float  # in percent a year


class ChainSeries(SeriesSummary, frozen=True, kw_only=True):
    last: Decimal | None  # of its last trade here


class Strike(Struct, frozen=True, kw_only=True):
    strike: Decimal
    call: ChainSeries | None
    put: ChainSeries | None


class Chain(Struct, frozen=True, kw_only=True):
    symbol: str
    underlying: Underlying | None  # None unless it is simulated from a price
    expiries: list[date]
    expiry: date | None
    strikes: list[Strike]  # lowest first
    lower: int  # how many of this expiry's strikes are below these
    higher: int


class Reject(Struct, frozen=True, kw_only=True):
    time: datetime
    session: str
    msg_type: str
    seq: int
    answer: str  # 3 for a Reject, or j for a BusinessMessageReject
    text: str


class Found(OrderPage, frozen=True, kw_only=True):
    rejects: list[Reject]


class NewLeg(Struct, frozen=True):
    side: Side
    ratio: int
    series: str


class NewCross(Struct, frozen=True, omit_defaults=True):
    kind: Literal["pim", "facilitation", "solicitation", "customer", "qcc"]
    contra: str | None = None  # the contra side's capacity
    step_up: str | None = None  # a price, or "any"
    share: int | None = None  # in percent
    stopped: bool = False


class Sent(Struct, frozen=True, kw_only=True):
    orders: list[OrderStory]  # a cross's agency side, then its contra
