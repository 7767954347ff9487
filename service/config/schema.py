"""The whole configuration, and the tables of the process itself; the rest are in `tables`.

`make docs` writes docs/reference/configuration.md from these declarations.
"""

from typing import Annotated, Literal, NamedTuple

from msgspec import Meta, Struct, field

from fix.limits import Limits
from service.config.tables.common import UNBOUNDED, ClientTls, Count, Positive, Size, about
from service.config.tables.counterparties import KNOWN_MARKET_CODES, MarketConfig, SessionConfig
from service.config.tables.journal import JournalConfig
from service.config.tables.risk import RiskConfig
from service.config.tables.simulator import FixedQuote, SimulatorConfig
from service.config.tables.trading import (
    AtrConfig,
    Category,
    ClassConfig,
    OpeningConfig,
    ProtectionsConfig,
    ScheduleConfig,
    Weekday,
)
from service.config.values import Address

__all__ = [
    "KNOWN_MARKET_CODES", "PROFILES", "AtrConfig", "Category", "ClassConfig", "ClientTls", "Config",
    "Count", "ExchangeConfig", "FixConfig", "FixedQuote", "HttpConfig", "JournalConfig",
    "LogConfig", "MarketConfig", "OpeningConfig", "Percent", "Positive", "Profile",
    "ProtectionsConfig", "ScheduleConfig", "ServerTls", "SessionConfig", "SimulatorConfig", "Size",
    "Weekday",
]  # fmt: skip

Percent = Annotated[int, Meta(ge=0, le=100)]


class Profile(NamedTuple):
    comp_id: str
    market_code: str
    mic: str
    complex_orders: bool
    vendor_codes: tuple[str, ...] = ()


PROFILES = {
    "ISE": Profile("ISE", "I", "XISX", complex_orders=True, vendor_codes=("Y", "UL")),
    "GEMX": Profile("GMNI", "H", "GMNI", complex_orders=False),
    "MRX": Profile("MCRY", "J", "MCRY", complex_orders=False),
}


class ExchangeConfig(Struct):
    profile: Annotated[
        Literal["ISE", "GEMX", "MRX"],
        about("The exchange to act as"),
    ] = "ISE"
    comp_id: Annotated[str, about("Members' TargetCompID (56)", "name", "the profile's")] = ""
    flash_ms: Annotated[int, Meta(ge=1, le=1000), about("How long a Flash auction lasts")] = 150
    auction_ms: Annotated[int, Meta(ge=1, le=1000), about("How long any other auction lasts")] = 100
    route_timeout_ms: Annotated[
        Positive, about("A child order unfinished after this long is in doubt")
    ] = 2000
    small_order_size: Annotated[
        Size, about("The Primary Market Maker has first claim on orders up to this size")
    ] = 5
    entitlement_percent: Annotated[
        tuple[Percent, Percent, Percent],
        about("Its share of a larger order, against one, two or more competitors"),
    ] = (60, 40, 30)
    max_series: Annotated[
        Positive,
        about(
            "No more series are listed until the next day or restart, and their quotes are dropped"
        ),
    ] = 1_000_000
    max_open_orders: Annotated[Positive, about("Open orders and quote sides")] = 5_000_000
    max_strategies: Annotated[Positive, about("Strategies with open orders")] = 100_000

    def __post_init__(self) -> None:
        self.comp_id = self.comp_id or PROFILES[self.profile].comp_id


class ServerTls(Struct):
    certificate: Annotated[str, about("The exchange's certificate chain", "path")]
    key: Annotated[str, about("Its private key, if separate", "path")] = ""
    client_ca: Annotated[str, about("Clients need a certificate from this authority", "path")] = ""


class FixConfig(Struct):
    listen: Annotated[
        Address,
        about(
            "Beyond loopback, each session needs `password` or `certificate_name`, and"
            " `open_sessions` must be 0"
        ),
    ] = Address("127.0.0.1", 9878)
    tls: Annotated[ServerTls | None, about("The port then requires TLS 1.2 or later.")] = None
    allow_unauthenticated: Annotated[bool, about("Waives that rule for `listen`")] = False
    open_sessions: Annotated[Count, about("Unlisted CompIDs that may log on, with no password")] = 0
    max_connections: Annotated[
        Positive | None,
        about("Sessions logged on at once", default="1000, file descriptors permitting"),
    ] = None
    max_message_bytes: Annotated[
        int, Meta(ge=512, le=2**24), about("A larger message ends the connection")
    ] = Limits.max_message_bytes
    max_queued_bytes: Annotated[Positive, about("Input that may wait behind a sequence gap")] = (
        Limits.max_queued_bytes
    )
    max_unsent_bytes: Annotated[
        int, Meta(ge=2**18, le=UNBOUNDED), about("More unread output ends the connection")
    ] = Limits.max_unsent_bytes
    logon_timeout_ms: Annotated[Positive, about("Time allowed to log on")] = Limits.logon_timeout_ms
    logout_timeout_ms: Annotated[Positive, about("Time allowed to answer a Logout")] = (
        Limits.logout_timeout_ms
    )
    max_clock_skew_ms: Annotated[
        Count, about("SendingTime (52) tolerance; 0 turns the check off")
    ] = Limits.max_clock_skew_ms
    max_subscribed_series: Annotated[
        Positive, about("Series covered, summed over all market-data subscriptions")
    ] = 2_000_000
    message_log_bytes: Annotated[
        int, Meta(ge=0, le=2**24), about("Of each session's recent messages; 0 keeps none")
    ] = 131_072
    message_log_folder: Annotated[
        str, about("Messages are also written there, in QuickFIX's log layout", "path")
    ] = ""
    message_log_file_bytes: Annotated[
        int, Meta(ge=4096, le=UNBOUNDED), about("A larger file there replaces its one backup")
    ] = 64 * 2**20

    def limits(self) -> Limits:
        return Limits(
            max_message_bytes=self.max_message_bytes,
            max_queued_bytes=self.max_queued_bytes,
            max_unsent_bytes=self.max_unsent_bytes,
            logon_timeout_ms=self.logon_timeout_ms,
            logout_timeout_ms=self.logout_timeout_ms,
            max_clock_skew_ms=self.max_clock_skew_ms,
        )


class HttpConfig(Struct):
    listen: Annotated[Address, about("Beyond loopback, it needs `token` or `token_file`")] = (
        Address("127.0.0.1", 8080)
    )
    token: Annotated[str, about("The bearer token: 16 to 512 ASCII characters, no spaces")] = ""
    token_file: Annotated[
        str,
        about("A file holding the token, generated if missing", "absolute path"),
    ] = ""
    testing: Annotated[bool, about("Serve the `/api/test` routes, which can empty the market")] = (
        False
    )


class LogConfig(Struct):
    level: Annotated[
        Literal["debug", "info", "warning", "error"], about("Decisions are logged at `info`")
    ] = "info"
    format: Annotated[
        Literal["auto", "text", "json"], about("`auto` is text on a terminal, and JSON elsewhere")
    ] = "auto"


class Config(Struct):
    exchange: Annotated[
        ExchangeConfig,
        about("Identity, trading parameters and overall limits."),
    ] = field(default_factory=ExchangeConfig)
    fix: Annotated[FixConfig, about("Members' connections.")] = field(default_factory=FixConfig)
    http: Annotated[HttpConfig, about("The HTTP API and the console.")] = field(
        default_factory=HttpConfig
    )
    journal: Annotated[
        JournalConfig, about("Every key except `sync` and `keep_closed_days` needs `url`.")
    ] = field(default_factory=JournalConfig)
    log: Annotated[LogConfig, about("Logging.")] = field(default_factory=LogConfig)
    atr: Annotated[
        AtrConfig,
        about(
            "Each category's Acceptable Trade Range: an amount above zero, or bands by reference"
            " price that rise from 0, as in"
            " `penny = [{ from = 0, amount = 0.15 }, { from = 3, amount = 0.30 }]`."
        ),
    ] = field(default_factory=AtrConfig)
    protections: Annotated[ProtectionsConfig, about("Checks on incoming orders.")] = field(
        default_factory=ProtectionsConfig
    )
    schedule: Annotated[
        ScheduleConfig,
        about("With no schedule, the market is always open."),
    ] = field(default_factory=ScheduleConfig)
    simulator: Annotated[SimulatorConfig, about("What the simulated markets quote.")] = field(
        default_factory=SimulatorConfig
    )
    classes: Annotated[
        list[ClassConfig], about("The option classes. A series is listed when it is first used.")
    ] = []
    sessions: Annotated[list[SessionConfig], about("Members' FIX sessions.")] = []
    markets: Annotated[
        list[MarketConfig],
        about("Away markets, reached over FIX 4.2. One without addresses is simulated internally."),
    ] = []
    opening: Annotated[OpeningConfig, about("Starting and resuming trading.")] = field(
        default_factory=OpeningConfig
    )
    risk: Annotated[list[RiskConfig], about("Market-wide risk protection (rule 9.10).")] = []

    @property
    def profile(self) -> Profile:
        return PROFILES[self.exchange.profile]
