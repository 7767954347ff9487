"""The measures, in the order that they run.

To add one, write a function from a Bench to its figures and list it here. The first line of its
docstring is its help.
"""

from collections.abc import Callable
from typing import Final

from benchmarks.bench import Bench
from benchmarks.figures import Figure
from benchmarks.measures import (
    auctions,
    chains,
    day,
    growth,
    market_data,
    mass_quotes,
    opening,
    playing,
    quotes,
    replication,
    restart,
    routed,
    speed,
)

MEASURES: Final[dict[str, Callable[[Bench], list[Figure]]]] = {
    "throughput": speed.throughput,
    "round-trip": speed.round_trip,
    "routed": routed.routed,
    "latency": speed.latency,
    "pauses": speed.pauses,
    "quotes": quotes.quotes,
    "market-data": market_data.market_data,
    "mass-quotes": mass_quotes.mass_quotes,
    "message-log": speed.message_log,
    "chains": chains.chains,
    "play": playing.play,
    "restart": restart.restart,
    "scale": growth.scale,
    "complex": growth.complex_orders,
    "stops": growth.stops,
    "opening": opening.opening,
    "auctions": auctions.auctions,
    "memory": growth.memory,
    "idle": day.idle,
    "end-of-day": day.end_of_day,
    "end-of-day-ha": day.replicated_end_of_day,
    "takeover": replication.takeover,
    "replicated": replication.replicated,
    "two-instances": replication.two_instances,
}
DEFAULT: Final = ("throughput", "round-trip", "routed", "latency")
