"""The settings that decisions depend on. They reach the engine in a command, like all else."""

from msgspec import Struct, field

from service.engine.model import states
from service.engine.model.codes import ALL_PENNY, NON_PENNY, PENNY, PRO_RATA

# (lowest reference price, amount) in cents, in rising order from a reference of 0.
Bands = tuple[tuple[int, int], ...]

EDITION = 3  # goes up with each release that corrects a rule
FILING_AMOUNT: Bands = ((0, 15),)


class ClassRules(Struct, frozen=True):
    symbol: str
    category: str = NON_PENNY
    allocation: str = PRO_RATA
    primary_market_maker: str = ""  # a session
    price_levels: int = 5
    expiries: tuple[int, ...] = ()  # empty: any
    strikes: tuple[int, ...] = ()  # empty: any


class RiskLimit(Struct, frozen=True):
    kind: str  # what it counts
    most: int
    interval_ms: int
    cancels: bool  # the firm's orders, besides blocking new ones


class RiskGroup(Struct, frozen=True):
    firms: tuple[str, ...]
    limits: tuple[RiskLimit, ...]


class Rules(Struct, frozen=True):
    profile: str = "ISE"
    complex_orders: bool = True
    classes: tuple[ClassRules, ...] = ()
    markets: tuple[str, ...] = ()  # in routing order
    firms: dict[str, str] = {}  # by session; any other session is its own firm
    atr: dict[str, Bands] = field(
        default_factory=lambda: dict.fromkeys((NON_PENNY, PENNY, ALL_PENNY), FILING_AMOUNT)
    )
    recalculate_after_flash_trade: bool = True
    flash_ms: int = 150
    route_timeout_ms: int = 2000
    limit_price_amount: int = 100
    limit_price_basis_points: int = 100
    market_order_spread: int = 500
    max_quantity: int = 999_999
    max_series: int = 1_000_000
    max_open_orders: int = 5_000_000
    small_order_size: int = 5
    entitlement_percent: tuple[int, int, int] = (60, 40, 30)  # against one, two, or more others
    opening_wait_ms: int = 5000
    max_strategies: int = 100_000
    max_counterparties: int = 0  # of one arriving order; 0 for no limit
    opening_auction: bool = False
    makers: dict[str, str] = {}  # sessions, by the id that preferenced orders name
    no_self_trade: tuple[str, ...] = ()  # sessions
    risk_groups: tuple[RiskGroup, ...] = ()
    auction_ms: int = 100


class Cancelling(Struct, frozen=True):
    """A mass cancel that is under way."""

    request: tuple[str, str, str, str, int, bool, bool]  # a CancelMany's fields
    last_order_id: int


class Controls(Struct):
    """The rules, and all that the operator and the calendar have set on top of them."""

    rules: Rules = field(default_factory=Rules)
    date: int = 0  # the trading date, YYYYMMDD
    is_open: bool = True
    halted: set[str] = set()  # classes and series
    excluded: set[str] = set()  # markets
    killed: set[str] = set()  # firms
    atr: dict[str, Bands] = {}  # by category, in place of the rules'
    price_levels: dict[str, int] = {}  # by class, in place of the rules'
    unreviewed: set[str] = set()  # series that have reopened, and await an away quote
    # What a restart must finish.
    day_is_ending: bool = False
    cancelling: list[Cancelling] = []
    unopened: set[str] = set()  # series that await their opening auction
    off_hours: str = states.CLOSED  # the market's hours while it is not open
    blocked: dict[str, str] = {}  # firms that have passed a risk limit, and which
    risk_limits: dict[str, tuple[RiskLimit, ...]] = {}  # by firm, in place of its group's
    counts_orders: bool = True  # against risk limits
    calendar: tuple[int, int] = (0, 0)  # a SetCalendar's fields

    @property
    def hours(self) -> str:
        return states.OPEN if self.is_open else self.off_hours
