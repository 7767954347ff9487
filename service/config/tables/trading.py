"""What is listed, when it trades, and how orders are protected."""

from typing import Annotated, Literal

from msgspec import Meta, Struct, field

from service.config.tables.common import Size, about
from service.config.values import Bands, BasisPoints, Cents, Day, Moment, Strike, TimeOfDay
from service.engine.model.prices import MAX_QUANTITY

MAX_VOLATILITY = 500

Category = Literal["non_penny", "penny", "all_penny"]
Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


class AtrConfig(Struct):
    non_penny: Annotated[Bands, about("The range in `non_penny` classes")] = Bands((0, 15))
    penny: Annotated[Bands, about("The range in `penny` classes")] = Bands((0, 15))
    all_penny: Annotated[Bands, about("The range in `all_penny` classes")] = Bands((0, 15))
    recalculate_after_flash_trade: Annotated[
        bool, about("If false, an order that traded in its Flash keeps its original range")
    ] = True


class ProtectionsConfig(Struct):
    limit_price_amount: Annotated[
        Cents,
        about(
            "How far a limit order may cross the local best price (rule 9.1), or a complex market"
            " order its legs' NBBOs (rule 10.17)"
        ),
    ] = Cents(100)
    limit_price_percent: Annotated[
        BasisPoints, about("Rule 9.1's percentage, to two decimals. If both are 0, the rule is off")
    ] = BasisPoints(100)
    market_order_spread: Annotated[
        Cents, about("The widest NBBO for market orders; 0 is unlimited")
    ] = Cents(500)
    max_quantity: Annotated[Size, about("The largest order; 0 means 999999")] = MAX_QUANTITY


class OpeningConfig(Struct):
    wait_ms: Annotated[
        int,
        Meta(ge=0, le=3_600_000),
        about("How long orders wait for away quotes at a reopening or restart"),
    ] = 5000
    auction: Annotated[
        bool,
        about(
            "Series open by auction, and take orders while halted",
            default="`true` with `schedule.pre_open`, else `false`",
        ),
    ] = False


class ScheduleConfig(Struct):
    time_zone: Annotated[str, about("An IANA zone. It also decides when series expire")] = (
        "America/New_York"
    )
    open: Annotated[TimeOfDay | None, about("Trading starts. Needs a later `end_of_day`")] = None
    end_of_day: Annotated[
        TimeOfDay | None,
        about(
            "When the day ends. Without `open`, a time before 06:00 ends the previous date's day"
        ),
    ] = None
    days: Annotated[list[Weekday], about("The trading days", "list of `mon` to `sun`", "all")] = (
        field(default_factory=lambda: ["mon", "tue", "wed", "thu", "fri", "sat", "sun"])
    )
    pre_open: Annotated[
        TimeOfDay | None, about("Orders are taken from then, for an opening auction at `open`")
    ] = None
    close: Annotated[
        TimeOfDay | None, about("From then to `end_of_day`, only cancels and allocations are taken")
    ] = None
    count_orders_from: Annotated[
        TimeOfDay | None, about("Earlier orders do not count against risk limits")
    ] = None
    start: Annotated[
        Moment | None,
        about("Where the calendar starts, in `time_zone`", "date and time", "the real time"),
    ] = None
    holidays: Annotated[Literal["none", "NYSE"], about("Whose holidays are not trading days")] = (
        "none"
    )


class ClassConfig(Struct):
    symbol: Annotated[str, about("1 to 6 letters or digits")]
    category: Annotated[
        Category,
        about("Selects the price increments and ATR amount"),
    ] = "non_penny"
    allocation: Annotated[
        Literal["pro_rata", "price_time"], about("How orders at one price share a trade")
    ] = "pro_rata"
    primary_market_maker: Annotated[
        str, about("The `comp_id` or `firm` of a `market_maker` session", "name")
    ] = ""
    price_levels: Annotated[
        int, Meta(ge=1, le=10), about("Price Level Protection, for complex orders only")
    ] = 5
    expiries: Annotated[list[Day], about("Allowed expiries, 2000 to 2099", default="any")] = []
    strikes: Annotated[list[Strike], about("Allowed strikes", default="any")] = []
    underlying_price: Annotated[
        Cents | None, about("The simulated markets quote a whole chain around this price")
    ] = None
    underlying: Annotated[
        str, about("Shares the underlying of this class, which has an `underlying_price`", "name")
    ] = ""
    volatility: Annotated[
        Annotated[float, Meta(ge=1, le=MAX_VOLATILITY)] | None,
        about(
            "The simulated volatility at the money, in percent",
            f"1 to {MAX_VOLATILITY}",
            "30, or 18 for a broad index or its fund",
        ),
    ] = None
    expiry_cycle: Annotated[
        Literal["daily", "weekly", "monthly"] | None,
        about("How often the chain around an underlying price expires", default="by symbol"),
    ] = None
    background_orders: Annotated[
        int, Meta(ge=0, le=6000), about("Simulated orders a minute on this exchange's book")
    ] = 0

    def __post_init__(self) -> None:
        self.symbol = self.symbol.strip().upper()
        self.underlying = self.underlying.strip().upper()
