"""All that can be asked of the engine.

The journal stores these as arrays: add fields only at the end, each with a default.
"""

from service.engine.model import states
from service.engine.model.new_order import Command as Command
from service.engine.model.new_order import Leg as Leg
from service.engine.model.new_order import NewOrder as NewOrder
from service.engine.model.new_order import Record as Record
from service.engine.model.new_order import Reserve as Reserve
from service.engine.model.order_state import OrderState
from service.engine.model.rules import Bands, RiskLimit, Rules

UNCHANGED = -1  # as a size in an AwayQuote


# From members


class Cancel(Command, frozen=True):
    order_id: int
    request_id: str
    to_be_refused: bool = False  # if it is valid, as a tester asked


class Replace(Command, frozen=True):
    terms: NewOrder  # with the order's id and the request's ClOrdID


class NewCross(Command, frozen=True):
    """Both sides have the same instrument, size, price and auction terms."""

    agency: NewOrder
    contra: NewOrder


class Quote(Command, frozen=True):
    order_id: int  # the bid's; the offer has the next
    session: str
    quote_id: str
    symbol: str
    bid: int
    bid_size: int  # 0 for no bid
    offer: int
    offer_size: int
    memo: str = ""
    legs: tuple[Leg, ...] = ()


class CancelMany(Command, frozen=True):
    code: str
    why: str
    session: str = ""  # empty: any, here and below
    symbol: str = ""  # a class or a series
    side: int = 0
    orders: bool = True
    quotes: bool = False


class Refuse(Command, frozen=True):
    """An order that never became terms. It passes through so that its refusal is on record."""

    order_id: int
    session: str
    cl_ord_id: str
    code: str
    text: str


class Part(Record, frozen=True):
    """What one execution report told a member of a fill: all of it, a leg, or an allocated part."""

    exec_id: str
    quantity: int
    price: int
    leg: int = 0  # its place in a complex order's legs
    memo: str = ""  # the clearing details, if they are no longer the order's


class Allocate(Command, frozen=True):
    """A member changes a fill's clearing details, or splits it."""

    order_id: int
    allocation_id: str
    trade_id: int
    fill: Part
    parts: tuple[Part, ...]  # their ExecIDs are not yet known
    ended: OrderState | None = None  # the order, if it is no longer open
    market: str = ""  # of a fill at an away market


# From away markets


class AwayQuote(Command, frozen=True):
    market: str
    symbol: str
    bid: int
    bid_size: int
    offer: int
    offer_size: int


class MarketStatus(Command, frozen=True):
    market: str
    quotes_up: bool
    orders_up: bool


class AwayReport(Command, frozen=True):
    child_id: str
    exec_id: str
    quantity: int = 0  # of this fill
    price: int = 0
    final: bool = False
    cum_quantity: int | None = None  # the market's own totals, where it gave them
    cum_notional: int | None = None
    problem: str = ""  # why the report cannot be read


class AwayCorrection(Command, frozen=True):
    """A market busts or corrects a fill. It brings what the engine no longer holds."""

    order_id: int  # 0 if today's journal has no such order
    child_id: str
    market: str
    exec_id: str  # the market's, of this report
    quantity: int = 0  # the fill as it now stands; 0 for a bust
    price: int = 0
    previous_quantity: int = 0
    previous_price: int = 0
    fill_number: int = 0  # which of the child's fills of today, from 1
    report_id: str = ""  # our ExecID, of the last report that the member had of the fill
    ended: OrderState | None = None  # the order, if it is no longer open
    problem: str = ""  # why the fill or the change cannot be known
    reach: int = 0  # the order's when the child left, if a replace or a reopening has changed it
    trade_id: int = 0
    parts: tuple[Part, ...] = ()  # as the member has the fill
    by_operator: bool = False  # on the market's behalf


# From the clock and the service


class Tick(Command, frozen=True):
    until_us: int  # every timer due by then fires


class Continue(Command, frozen=True):
    """The next step of a long piece of work, such as a million orders' expiry."""


class Watch(Command, frozen=True):
    """A member is about to use a series. Its away quotes follow, and are journalled from now on."""

    symbol: str
    is_known: bool  # if not, no market has quoted it
    series: int  # how many the exchange knows
    ends: bool = False  # it holds no order, and its quotes are left out again


class Start(Command, frozen=True):
    """The process, or a new day, has started with these rules."""

    rules: Rules
    date: int
    restarted: bool = True
    cancel_on_disconnect: tuple[str, ...] = ()  # sessions, whose connections died with the last
    edition: int = 1  # of the rules, in the release that started


class SetDate(Command, frozen=True):
    date: int


class SetCalendar(Command, frozen=True):
    """How far the calendar is from the real time. The engine only keeps it, for a restart."""

    offset_us: int
    start_us: int  # as it was configured; 0 for the real time


class SetOpen(Command, frozen=True):
    is_open: bool
    off_hours: str = states.CLOSED  # or pre-open, or post-close


class CountOrders(Command, frozen=True):
    """Whether orders count against risk limits. Members may load theirs before they do."""

    counts: bool


class PauseLegging(Command, frozen=True):
    """While we connect to the away markets, or leave them, their missing quotes mean nothing.

    So resting orders neither leg in, nor reopen, nor are routed again.
    """

    paused: bool


class EndDay(Command, frozen=True):
    next_date: int


# From the operator


class Halt(Command, frozen=True):
    symbol: str  # a class or a series
    halted: bool


class Exclude(Command, frozen=True):
    market: str
    excluded: bool


class Kill(Command, frozen=True):
    firm: str
    killed: bool


class SetAtr(Command, frozen=True):
    category: str
    bands: Bands


class SetPriceLevels(Command, frozen=True):
    symbol: str
    levels: int


class ResolveChild(Command, frozen=True):
    child_id: str
    quantity: int = 0  # filled beyond what is already known
    price: int = 0


class SetRiskLimits(Command, frozen=True):
    firm: str
    limits: tuple[RiskLimit, ...]


class Party(Record, frozen=True):
    """One order's fill in a trade, as it stands."""

    order_id: int
    exec_id: int  # of its first report
    quantity: int
    price: int
    parts: tuple[Part, ...]
    ended: OrderState | None = None  # the order, if it is no longer open


class CorrectTrade(Command, frozen=True):
    """Busts or corrects a trade here. It brings what the engine no longer holds."""

    trade_id: int
    quantity: int  # 0 for a bust
    price: int
    parties: tuple[Party, ...]


class Clear(Command, frozen=True):
    """Back to an empty market, between tests."""


class HouseFill(Command, frozen=True):
    order_id: int
    quantity: int
    price: int


class HouseCancel(Command, frozen=True):
    order_id: int
    why: str


class Unread(Command, frozen=True):
    """A request that only a Reject or a BusinessMessageReject answered, for the record."""

    session: str
    cl_ord_id: str
    msg_type: str
    seq: int
    answer: str  # its MsgType
    text: str


class Note(Command, frozen=True):
    """An operator's action that is not the engine's business, for the record."""

    text: str


AnyCommand = (
    NewOrder
    | Cancel
    | Replace
    | Quote
    | CancelMany
    | Refuse
    | AwayQuote
    | MarketStatus
    | AwayReport
    | AwayCorrection
    | Tick
    | Continue
    | Watch
    | Start
    | SetDate
    | SetOpen
    | PauseLegging
    | EndDay
    | Halt
    | Exclude
    | Kill
    | SetAtr
    | SetPriceLevels
    | ResolveChild
    | Clear
    | Note
    | Allocate
    | CountOrders
    | SetRiskLimits
    | CorrectTrade
    | NewCross
    | SetCalendar
    | HouseFill
    | HouseCancel
    | Unread
)
