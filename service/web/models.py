"""What the API answers. Prices are exact decimal strings, and times are UTC."""

from datetime import UTC, date, datetime, timedelta
from typing import Annotated, Literal

from pydantic import BaseModel, Field

from service.engine import events
from service.engine.commands import NewOrder
from service.engine.model import codes
from service.engine.model.prices import dollars

Price = Annotated[str, Field(examples=["1.20"])]
Side = Literal["buy", "sell"]
OrderStatus = Literal[
    "new", "partially_filled", "pending_cancel", "filled", "cancelled", "rejected"
]

_AFTER_ROOT = 15  # characters of an OCC symbol
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def moment(time_us: int) -> datetime:
    return _EPOCH + timedelta(microseconds=time_us)


def price_or_none(cents: int | None) -> str | None:
    return None if cents is None else dollars(cents)


def side_of(side: int) -> Side:
    return "buy" if side == codes.BUY else "sell"


class Problem(BaseModel):
    detail: str
    code: str | None = Field(
        default=None, description="Where a trading rule refused, its code as in FIX"
    )


class Done(BaseModel):
    done: str = Field(description="What was done. The journal holds it")


class Top(BaseModel):
    """A side with no quote has no price, and a size of 0."""

    bid: Price | None
    bid_size: int
    offer: Price | None
    offer_size: int


def top_of(figures: events.Nbbo) -> Top:
    """By size, because a complex order's net price may be zero."""
    bid, bid_size, offer, offer_size = figures
    return Top(
        bid=dollars(bid) if bid_size else None,
        bid_size=bid_size,
        offer=dollars(offer) if offer_size else None,
        offer_size=offer_size,
    )


# Orders


class Leg(BaseModel):
    symbol: str
    side: Side
    ratio: int


def legs_of(terms: NewOrder) -> list[Leg]:
    return [Leg(symbol=leg.symbol, side=side_of(leg.side), ratio=leg.ratio) for leg in terms.legs]


def involves(wanted: str | None, symbol: str | None, legs: list[Leg]) -> bool:
    """Whether an order or trade is in that class or series. None stands for any."""
    series = [leg.symbol for leg in legs] or [symbol or ""]
    return wanted is None or any(wanted in (each, each[:-_AFTER_ROOT]) for each in series)


class Order(BaseModel):
    """An order that was refused before its terms could be read has none of them."""

    order_id: int = Field(description="OrderID (37)")
    session: str
    cl_ord_id: str
    status: OrderStatus
    updated_at: datetime | None = Field(description="None if nothing was decided on it today")
    symbol: str | None = Field(
        default=None, description="The series; for a complex order, the class"
    )
    side: Side | None = None
    quantity: int | None = None
    price: Price | None = Field(default=None, description="None for a market order")
    time_in_force: str | None = None
    capacity: str | None = None
    instructions: list[str] = []
    is_quote: bool = False
    legs: list[Leg] = []
    filled: int = 0
    average_price: Price | None = None
    busted: int = Field(default=0, description="Taken back, and not reopened")
    leaves: int = 0
    resting: int = 0
    hidden: int = Field(default=0, description="Of what is resting")
    stop_price: Price | None = None
    waits_for: str | None = Field(default=None, description="Off the book: stop or opening")
    routed: int = Field(default=0, description="Now at away markets")
    in_flash: bool = False
    reference: Price | None = None
    atr_limit: Price | None = None
    code: str | None = Field(default=None, description="Why it was cancelled or rejected")
    reason: str | None = None


class OrderPage(BaseModel):
    orders: list[Order] = Field(description="Newest first")
    next_before: int | None = Field(description="Pass as `before` to go on. None at the end")


class Rule(BaseModel):
    number: str = Field(description="In docs/reference/rules.md")
    origin: str


class Decision(BaseModel):
    time: datetime
    kind: str = Field(examples=["range_reviewed"])
    text: str
    rule: Rule | None
    nbbo: Top = Field(description="As the decision was made")
    reference: Price | None = Field(description="With `atr_limit`, the range once it was made")
    atr_limit: Price | None
    quantity: int | None
    price: Price | None
    market: str | None
    code: str | None
    previous_quantity: int | None = Field(description="With its price, a fill before a correction")
    previous_price: Price | None


class OrderStory(Order):
    decisions: list[Decision] = Field(description="Today's, oldest first")
    truncated: bool = Field(description="Older ones were left out; `atrx explain` has them all")


# Trades


class Fill(BaseModel):
    exec_id: str = Field(description="ExecID (17) of its first report")
    order_id: int
    session: str
    cl_ord_id: str
    symbol: str
    side: Side
    quantity: int
    price: Price
    role: str
    allocated: bool


class Trade(BaseModel):
    trade_id: int
    time: datetime
    symbol: str = Field(description="The series; for a complex order, the class")
    legs: list[Leg]
    quantity: int = Field(description="As it now stands; 0 once it is busted")
    price: Price
    market: str | None = Field(description="None for a trade here")
    status: Literal["stands", "corrected", "busted"]
    first_quantity: int
    first_price: Price
    busted_quantity: int = Field(description="What a bust took back, at `price`; otherwise 0")
    fills: list[Fill]


class TradePage(BaseModel):
    trades: list[Trade] = Field(description="Newest first")
    next_before: int | None = Field(description="Pass as `before` to go on. None at the end")


# The market


class Level(BaseModel):
    price: Price
    size: int
    orders: int


class Book(BaseModel):
    bids: list[Level] = Field(description="Best first")
    offers: list[Level]


class AwayQuote(Top):
    """As displayed: its last quote, less what it has reported filled against that."""

    market: str
    in_nbbo: bool
    routable_bid_size: int
    routable_offer_size: int


class Auction(BaseModel):
    auction_id: str
    order_id: int
    kind: str = Field(examples=["flash", "pim"])
    symbol: str
    legs: list[Leg]
    side: Side
    quantity: int
    price: Price | None = Field(description="None for a complex market order")
    ends_at: datetime


class SeriesSummary(BaseModel):
    symbol: str
    halted: bool
    state: str = Field(description="pre-open, opening, open, halted, post-close or closed")
    nbbo: Top


class SeriesPage(BaseModel):
    series: list[SeriesSummary] = Field(description="In the order of their listing")
    total: int


class Series(SeriesSummary):
    category: str
    markets: list[AwayQuote]
    book: Book
    auctions: list[Auction]
    waiting: int = Field(description="Orders and sides of quotes that wait for its opening")
    stops: int = Field(description="Stop orders that wait")


class Strategy(BaseModel):
    legs: list[Leg]
    nbbo: Top = Field(description="The net of the legs' NBBOs")
    book: Book


class Child(BaseModel):
    child_id: str
    order_id: int
    market: str
    symbol: str
    side: Side
    quantity: int
    price: Price
    filled: int
    in_doubt: bool
    disputed: bool = Field(description="Only an operator can end it now")


# The venue


class Session(BaseModel):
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
    behaviour: str = Field(description="The fault that a tester has set, or normal")


class Market(BaseModel):
    market: str
    code: str
    quotes_up: bool
    orders_up: bool
    excluded: bool
    in_nbbo: bool
    reachable: bool = Field(description="Its order connection is up, with no child in doubt")
    behaviour: str | None = Field(
        description="None unless it is simulated here, or under our control"
    )


class Band(BaseModel):
    from_: Price = Field(serialization_alias="from")
    amount: Price


class OptionClass(BaseModel):
    symbol: str
    category: str
    allocation: str
    price_levels: int


class RiskLimit(BaseModel):
    counts: str
    most: int
    interval_ms: int
    action: str


class RiskGroup(BaseModel):
    firms: list[str]
    limits: list[RiskLimit]


class Status(BaseModel):
    profile: str
    comp_id: str
    trading_date: date
    time: datetime = Field(description="The calendar's, with the offset of the schedule's zone")
    time_zone: str
    is_open: bool
    state: str = Field(description="pre-open, open, post-close or closed")
    unopened: int = Field(description="Series that await their opening auction")
    not_serving: str | None = Field(description="Why no orders are taken")
    testing: bool
    flash_ms: int
    open_orders: int = Field(description="With the sides of quotes")
    atr: dict[str, list[Band]] = Field(description="By category, as now in force")
    classes: list[OptionClass]
    halted: list[str]
    killed: list[str] = Field(description="With the firms in `blocked`")
    blocked: dict[str, str] = Field(description="Firms that have passed a risk limit, and which")
    risk: list[RiskGroup]


class DayEnded(BaseModel):
    closed_journal: str
    trading_date: date
    open_orders: int
