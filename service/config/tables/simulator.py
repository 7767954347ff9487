"""The simulated markets and market maker."""

from typing import Annotated

from msgspec import Meta, Struct

from service.config.tables.common import Count, Size, about
from service.config.values import Cents, Speed, Symbol


class FixedQuote(Struct):
    market: Annotated[str, about("A market, or the profile for this exchange's book", "name")]
    series: Annotated[Symbol, about("A series of a configured class")]
    bid: Annotated[Cents, about("The bid, if not 0")] = Cents(0)
    bid_size: Annotated[Size, about("Contracts bid")] = 0
    offer: Annotated[Cents, about("The offer, if not 0")] = Cents(0)
    offer_size: Annotated[Size, about("Contracts offered")] = 0


class SimulatorConfig(Struct):
    seed: Annotated[int, about("Seeds the price model")] = 1
    chain: Annotated[
        bool,
        about(
            "Quote up to 2000 series of each class: its `expiries` and `strikes`, or else the next"
            " three monthly expiries and strikes 40 to 60, 2.50 apart"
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
    play: Annotated[str, about("A CSV file of quotes to play", "path")] = ""
    play_speed: Annotated[Speed, about("A multiple of the recorded speed")] = Speed(1000)
    play_repeat: Annotated[bool, about("Start again one recorded second after the end")] = False
