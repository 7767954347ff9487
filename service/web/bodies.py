"""What requests carry. Each value is bounded here, so that the engine meets none that is absurd."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from service.client.ticket import signed_cents
from service.config.tables.risk import MAX_COUNT, MAX_INTERVAL_MS, RiskAction, RiskKind
from service.config.values import Bands, Cents
from service.engine.model.prices import MAX_QUANTITY, dollars
from service.quote_files.quote import Top
from service.testing.controls import MAX_GAP

MAX_BANDS = 50
MAX_DELAY_MS = 600_000

Price = Annotated[
    int,
    BeforeValidator(lambda value: int(Cents.parse(value)), json_schema_input_type=str | float),
    Field(examples=["1.20"]),
]
NetPrice = Annotated[
    int,
    BeforeValidator(lambda value: signed_cents(str(value)), json_schema_input_type=str | float),
    Field(examples=["1.20"]),
]
Size = Annotated[int, Field(ge=0, le=MAX_QUANTITY, strict=True)]
Name = Annotated[str, Field(min_length=1, max_length=100)]


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid")


class NewBand(Body):
    from_: Price = Field(alias="from")
    amount: Price


class Atr(Body):
    """One amount, or bands by reference price."""

    amount: Price | None = None
    bands: list[NewBand] | None = Field(default=None, max_length=MAX_BANDS)

    def in_cents(self) -> tuple[tuple[int, int], ...]:
        if self.bands is None:
            return ((0, self.amount or 0),)
        return tuple((band.from_, band.amount) for band in self.bands)

    @model_validator(mode="after")
    def _as_a_file_would_be_checked(self) -> Self:
        if (self.amount is None) == (self.bands is None):
            raise ValueError("give either amount or bands")
        Bands.parse([{"from": start, "amount": amount} for start, amount in self._in_dollars()])
        return self

    def _in_dollars(self) -> list[tuple[str, str]]:
        return [(dollars(start), dollars(amount)) for start, amount in self.in_cents()]


class PriceLevels(Body):
    price_levels: int = Field(ge=1, le=10, strict=True)


class Resolution(Body):
    """What the market filled beyond what is already known. The rest comes back."""

    quantity: Size
    price: Price | None = None

    @model_validator(mode="after")
    def _a_fill_has_a_price(self) -> Self:
        if self.quantity and self.price is None:
            raise ValueError("a quantity above 0 needs a price")
        return self


class NewQuote(Body):
    """A side that is left out is withdrawn."""

    market: Name
    series: Name = Field(examples=["XYZ301220C00050000"])
    bid: Price | None = None
    bid_size: Size = 0
    offer: Price | None = None
    offer_size: Size = 0

    def top(self) -> Top:
        return Top(self.bid or 0, self.bid_size, self.offer or 0, self.offer_size)

    @model_validator(mode="after")
    def _each_side_is_whole(self) -> Self:
        if bool(self.bid) != bool(self.bid_size) or bool(self.offer) != bool(self.offer_size):
            raise ValueError("each side needs both a price and a size, or neither")
        return self


class NewBehaviour(Body):
    mode: Literal["fill", "short_fill", "reject", "delay", "silent", "disconnect"]
    quantity: Size = Field(default=0, description="For short_fill: the most that it fills")
    delay_ms: int = Field(default=0, ge=0, le=MAX_DELAY_MS, description="For delay")
    orders: Size = Field(default=0, description="After this many it fills as usual; 0 for no end")


class Correction(Body):
    """What is left out stays as it was. A quantity of 0 busts the fill."""

    order_id: int = Field(ge=1, le=2**62, strict=True, description="OrderID (37) of the parent")
    quantity: Size | None = None
    price: Price | None = None

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.quantity is None and self.price is None:
            raise ValueError("give a quantity, a price or both; a quantity of 0 busts the fill")
        if self.quantity == 0 and self.price is not None:
            raise ValueError("a bust has no price")
        return self


class NewFill(Body):
    """What is left out stays as it was."""

    quantity: int | None = Field(default=None, ge=1, le=MAX_QUANTITY, strict=True)
    price: Price | None = None

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.quantity is None and self.price is None:
            raise ValueError("give a quantity, a price or both")
        return self


class NewLimit(Body):
    counts: RiskKind
    most: int = Field(ge=0, le=MAX_COUNT, strict=True)
    interval_ms: int = Field(default=1000, ge=1, le=MAX_INTERVAL_MS, strict=True)
    action: RiskAction = "cancel"


class RiskLimits(Body):
    limits: list[NewLimit] = Field(max_length=4)

    @model_validator(mode="after")
    def _each_kind_once(self) -> Self:
        if len({limit.counts for limit in self.limits}) < len(self.limits):
            raise ValueError("two of the limits count the same thing")
        return self


class ArmedResponse(Body):
    quantity: int = Field(ge=1, le=MAX_QUANTITY, strict=True)
    price: NetPrice = Field(
        description="For a strategy, the net of its legs as the auction has them"
    )
    capacity: Name = "market-maker"
    symbol: Name | None = Field(default=None, description="A class or series to wait for")


class Clock(Body):
    to: Name = Field(examples=["2027-01-16T09:30"])


class Gap(Body):
    count: int = Field(ge=1, le=MAX_GAP, strict=True)


class Reset(Body):
    quote_again: bool = Field(default=False, description="Bring back the configured quotes")


class Ticket(Body):
    series: Name = Field(examples=["XYZ301220C00050000"])
    side: Literal["buy", "sell"]
    quantity: int = Field(ge=1, le=10**9, strict=True)
    price: Price | None = Field(description="null for a market order")
    time_in_force: Literal["day", "gtc", "opg", "ioc", "fok"] | None = None
    capacity: Name | None = Field(default=None, examples=["customer", "professional", "firm"])
    instructions: list[
        Literal[
            "all_or_none",
            "iso",
            "do_not_route",
            "skip_flash",
            "sweep",
            "add_liquidity",
            "reprice",
            "refill_each_trade",
        ]
    ] = []
    stop_price: Price | None = None
    show: Size | None = Field(default=None, description="Makes it a reserve order")
    vary: Size | None = Field(default=None, description="The most by which its refills differ")
    prefer: Name | None = Field(default=None, description="A market maker's three letters")
    cl_ord_id: Name | None = None
    session: Name | None = Field(
        default=None, description="The member that it is for, and is reported to"
    )
