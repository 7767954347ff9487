"""The simulated markets and market maker."""

from typing import Annotated, Literal

from msgspec import Meta, Struct, field

from service.config.tables.common import Count, Positive, Size, about
from service.config.values import Cents, Day, Speed, Symbol


class FixedQuote(Struct):
    market: Annotated[str, about("A market, or the profile for this exchange's book", "name")]
    series: Annotated[Symbol, about("A series of a configured class")]
    bid: Annotated[Cents, about("The bid, if not 0")] = Cents(0)
    bid_size: Annotated[Size, about("Contracts bid")] = 0
    offer: Annotated[Cents, about("The offer, if not 0")] = Cents(0)
    offer_size: Annotated[Size, about("Contracts offered")] = 0


class RecordingConfig(Struct):
    classes: Annotated[list[str], about("Play only these classes", default="all")] = []
    from_: Annotated[str, about("Play from this time of each day, or this date and time")] = field(
        default="", name="from"
    )
    until: Annotated[str, about("Play up to this time, written likewise")] = ""
    columns: Annotated[
        dict[str, str],
        about('Headings or numbers by meaning: `{ bid = "B", offer = "7" }`', "table", "none"),
    ] = {}
    headings: Annotated[bool, about("If false, `columns` gives every column by number")] = True
    root: Annotated[str, about("The class, for a file that has no option symbols")] = ""
    date: Annotated[Day | None, about("The date, for a file that has none")] = None
    dated_by_name: Annotated[bool, about("Such a file has the date that is in its name")] = False
    date_order: Annotated[
        Literal["mdy", "dmy"] | None, about("How to read 01/02/2030", default="inferred")
    ] = None
    time_zone: Annotated[str, about("The zone of times that have none", default="New York")] = ""
    price_scale: Annotated[
        Positive | None, about("The units of price in a dollar", default="inferred")
    ] = None
    strike_scale: Annotated[
        Positive | None, about("The units of strike in a dollar", default="inferred")
    ] = None
    exchange_codes: Annotated[
        Literal["databento", "thetadata", "polygon", "none"] | None,
        about("Whose exchange numbers the file has; `none` ignores exchanges", default="inferred"),
    ] = None
    size: Annotated[int, Meta(ge=1, le=999_999), about("The size of a price that has none")] = 10
    bad_rows: Annotated[
        Literal["refuse", "skip"], about("What to do about a row that cannot be read")
    ] = "refuse"
    night_s: Annotated[
        Count, about("Recorded seconds that a day's last quotes stand before the next day's")
    ] = 60


class SimulatorConfig(Struct):
    seed: Annotated[int, about("Seeds the price model")] = 1
    chain: Annotated[
        bool,
        about(
            "Quote each class around its `underlying_price`. With none, quote its `expiries` and"
            " `strikes`, or else three monthly expiries and strikes 40 to 60, 2.50 apart"
        ),
    ] = True
    requote_ms: Annotated[
        Count, about("How soon filled size is restored; 0 awaits a new quote")
    ] = 1000
    move_ms: Annotated[Count, about("How often prices move; 0 is never")] = 5000
    local_liquidity: Annotated[bool, about("Run the simulated market maker")] = False
    responders: Annotated[
        int,
        Meta(ge=0, le=20),
        about("Simulated members that respond to auctions, except the Flash"),
    ] = 0
    listen_host: Annotated[
        str, about("Where `atrx markets` listens, instead of each address's host")
    ] = ""
    quotes: Annotated[
        list[FixedQuote], about("Fixed quotes, in series that the chain then leaves alone.")
    ] = []
    play: Annotated[
        str | list[str], about("Files of quotes to play", "path or pattern, or a list of them")
    ] = ""
    play_speed: Annotated[Speed, about("A multiple of the recorded speed")] = Speed(1000)
    play_repeat: Annotated[bool, about("Start again one recorded second after the end")] = False
    recording: Annotated[
        RecordingConfig | None, about("How to read vendors' quote files, where they leave doubt.")
    ] = None

    @property
    def files(self) -> list[str]:
        return [self.play] * bool(self.play) if isinstance(self.play, str) else self.play
