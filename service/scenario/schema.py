"""Every key of a scenario. docs/reference/scenarios.md says what each means."""

import re
from typing import Annotated, Literal, Self

from msgspec import Meta, Struct, field

from service.client.ticket import signed_cents
from service.config.schema import Config, Size
from service.config.values import Cents, Symbol
from service.engine.model.prices import dollars

DEFAULT_SERIES = "XYZ991218C00050000"
MAX_WAIT_MS = 3_600_000

_NAMED_KINDS = (
    "cancel",
    "replace",
    "bust",
    "correct",
    "allocate",
    "halt",
    "resume",
    "kill",
    "lift",
    "clock",
)

Capacity = Literal[
    "customer", "professional", "firm", "broker-dealer", "proprietary", "market-maker",
    "away-market-maker",
]  # fmt: skip
Instruction = Literal[
    "aon",
    "iso",
    "do-not-route",
    "skip-flash",
    "sweep",
    "add-liquidity",
    "reprice",
    "refill-each-trade",
]


def _words(value: object, pattern: str, example: str) -> tuple[str, ...]:
    match = re.fullmatch(pattern, " ".join(str(value)[:200].split()), re.IGNORECASE)
    if match is None:
        raise ValueError(f'{str(value)[:40]!r} is not written like "{example}"')
    return match.groups()


class Lot:
    """`25 at 1.05`, `25 at market`, or `none`."""

    def __init__(self, quantity: int, price: int | None) -> None:
        self.quantity = quantity
        self.price = price  # None: at the market

    def __str__(self) -> str:
        return f"{self.quantity} at {'market' if self.price is None else dollars(self.price)}"

    @classmethod
    def parse(cls, value: object) -> Self:
        if str(value).strip().lower() == "none":
            return cls(0, 0)
        quantity, price = _words(value, r"([0-9]{1,9}) (?:at|@) (?:the )?\$?(\S+)", "25 at 1.05")
        return cls(int(quantity), None if price.lower() == "market" else signed_cents(price))


class Trade:
    """`CBOE 25 at 0.95`: a market, or the series of a leg, and a lot."""

    def __init__(self, where: str, quantity: int, price: int) -> None:
        self.where = where
        self.quantity = quantity
        self.price = price

    def __str__(self) -> str:
        return f"{self.where} {self.quantity} at {dollars(self.price)}"

    @classmethod
    def parse(cls, value: object) -> Self:
        pattern = r"(\S+) ([0-9]{1,9}) (?:at|@) \$?(\S+)"
        where, quantity, price = _words(value, pattern, "CBOE 25 at 0.95")
        return cls(where, int(quantity), signed_cents(price))


class Leg:
    """`buy 1 A`."""

    def __init__(self, side: str, ratio: int, series: str) -> None:
        self.side = side
        self.ratio = ratio
        self.series = series

    def __str__(self) -> str:
        return f"{self.side} {self.ratio} {self.series}"

    @classmethod
    def parse(cls, value: object) -> Self:
        side, ratio, series = _words(value, r"(buy|sell) ([1-9][0-9]{0,5}) (.+)", "buy 1 A")
        return cls(side.lower(), int(ratio), series)


class AwayQuote(Struct):
    market: str
    series: str = ""
    bid: Lot | None = None
    offer: Lot | None = None


class Resting(Struct):
    name: str = ""
    series: str = ""
    buy: Lot | None = None
    sell: Lot | None = None
    to: Cents | None = None
    capacity: Capacity = "firm"
    show: Size = 0


class Step(Struct):
    """One struct for all kinds of step, so that a file needs no key to say which it is."""

    when: Literal["settled", "flash", "routing", "opening"] = "settled"
    name: str = ""
    member: str = ""
    own: bool = False
    series: str = ""
    legs: list[Leg] = []
    buy: Lot | None = None
    sell: Lot | None = None
    tif: Literal["day", "gtc", "opg", "ioc", "fok"] | None = None
    capacity: Capacity | None = None
    instructions: list[Instruction] = []
    responds_to: str = ""
    cancel: str = ""
    market: str = ""
    bid: Lot | None = None
    offer: Lot | None = None
    behaviour: Literal["fill", "short_fill", "reject", "silent", "disconnect"] | None = None
    quantity: Size = 0
    orders: Size = 0
    wait_ms: Annotated[int, Meta(ge=0, le=MAX_WAIT_MS)] = 0
    bust: str = ""
    correct: str = ""
    to: Lot | None = None
    stop: Cents | None = None
    show: Size = 0
    vary: Size = 0
    prefer: str = ""
    direct: str = ""
    replace: str = ""
    allocate: str = ""
    parts: list[Size] = []
    halt: str = ""
    resume: str = ""
    kill: str = ""
    lift: str = ""
    clock: Literal["pre-open", "open", "post-close", "closed", "end-of-day"] | None = None

    @property
    def kind(self) -> str:
        if self.buy or self.sell:
            return "order"
        for key in _NAMED_KINDS:
            if getattr(self, key):
                return key
        if self.behaviour:
            return "behaviour"
        if self.bid or self.offer:
            return "move" if self.market else "quote"
        return "wait" if self.wait_ms else ""


class Expected(Struct):
    """A key that is left out is not checked."""

    order: str = "order"
    filled: Size | None = None
    fills: list[Trade] | None = None
    legs: list[Trade] | None = None
    children: list[Trade] | None = None
    resting: Size | None = None
    in_doubt: Size | None = None
    cancelled: Size | None = None
    code: str | None = None
    refused: str | None = None
    atr_limit: Cents | None = None
    busted: Size | None = None
    hidden: Size | None = None
    waiting: Size | None = None
    imbalances: Size | None = None


class Scenario(Struct):
    title: str = ""
    config: str | Config = field(default_factory=Config)
    series: dict[str, Symbol] = {}
    quotes: list[AwayQuote] = []
    book: list[Resting] = []
    steps: list[Step] = []
    expect: list[Expected] = []
