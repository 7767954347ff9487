"""Members' sessions, and the away markets."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from service.config.tables.common import ClientTls, Count, about
from service.config.values import Address, Network
from service.engine.model.codes import CAPACITIES

KNOWN_MARKET_CODES = {"BATS": "Z", "CBOE": "C", "MIAX": "M"}


class SessionConfig(Struct):
    comp_id: Annotated[str, about("The member's SenderCompID (49)", "name")]
    version: Annotated[Literal["FIX.4.2", "FIX.4.4"], about("The FIX version")] = "FIX.4.2"
    dialect: Annotated[
        Literal["standard", "ise", "ise-12.1"], about("The last two need FIX 4.2")
    ] = "standard"
    firm: Annotated[str, about("Groups sessions into one member", "name", "`comp_id`")] = ""
    capacity: Annotated[
        int,
        about(
            "The CustomerOrFirm (204) of orders without one; 0 is Customer",
            ", ".join(map(str, CAPACITIES)),
        ),
    ] = 0
    password: Annotated[str, about("Required in Password (554) or RawData (96)")] = ""
    certificate_name: Annotated[
        str, about("The client certificate's common name or DNS name. Needs `fix.tls.client_ca`")
    ] = ""
    allow: Annotated[
        list[Network], about('Where it may connect from: `["10.0.0.0/8"]`', default="anywhere")
    ] = []
    max_messages_per_second: Annotated[
        Count,
        about("Throttles orders, replaces and quotes; 0 is unlimited"),
    ] = 0
    market_maker: Annotated[bool, about("It may quote. A disconnection cancels its quotes")] = False
    flash_feed: Annotated[bool, about("It receives Flash notices")] = False
    drop_copy: Annotated[
        bool | list[str],
        about(
            "It cannot trade, and receives copies of the listed sessions' reports. `true` means"
            " its `firm`, or everyone if it has none",
            "boolean, or CompIDs",
        ),
    ] = False
    cancel_on_disconnect: Annotated[
        bool, about("A disconnection or restart cancels its orders")
    ] = False
    reset_on_logon: Annotated[bool, about("Every Logon resets its sequence numbers")] = False
    other_firms: Annotated[
        list[str], about("The firms that SenderSubID (50) may also name, in `ise-12.1`")
    ] = []
    persist_orders: Annotated[
        bool | None,
        about(
            "An order survives a restart unless it asks not to. If false, it must ask to",
            default="`false` in `ise-12.1`, else `true`",
        ),
    ] = None
    may_kill: Annotated[bool, about("It may send its firms' kill switch (35=UDA)")] = False
    legs_inside_away: Annotated[
        bool, about("Its complex orders have PriceProtectionScope (1092) 2 by default")
    ] = False
    leg_security_type: Annotated[
        Literal["MLEG", "OPT"], about("The SecurityType (167) of its leg reports, in `ise-12.1`")
    ] = "MLEG"
    allocations: Annotated[bool, about("It may allocate its fills (35=J)")] = False
    maker_id: Annotated[
        str, about("What preferenced orders call this market maker", "three capital letters")
    ] = ""
    default_maker: Annotated[
        str,
        about("The ExecutingParticipantID (7901) of its orders that have none, such as `ZYXPR`"),
    ] = ""
    self_trade: Annotated[
        Literal["allow", "cancel_resting"],
        about("What its incoming orders and quotes do about their own firm's (rule 4.13)"),
    ] = "allow"


class MarketConfig(Struct):
    name: Annotated[str, about("The market's CompID", "name")]
    code: Annotated[
        str,
        about(
            "Its unique code in LastMkt (30) and MDMkt (275)",
            "name",
            ", ".join(f"{name} `{code}`" for name, code in KNOWN_MARKET_CODES.items())
            + ", else `name`",
        ),
    ] = ""
    orders: Annotated[Address | None, about("Where child orders go. Needs `quotes`")] = None
    quotes: Annotated[Address | None, about("Its quote feed, which may equal `orders`")] = None
    password: Annotated[str, about("Sent at logon, and checked by a simulated market")] = ""
    tls: Annotated[ClientTls | None, about("TLS to the market.")] = None
    heartbeat_s: Annotated[int, Meta(ge=1, le=3600), about("The heartbeat interval")] = 30

    def __post_init__(self) -> None:
        self.code = self.code or KNOWN_MARKET_CODES.get(self.name, self.name)

    @property
    def is_simulated(self) -> bool:
        return self.orders is None
