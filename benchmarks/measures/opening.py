"""What opening many series by auction costs the event loop."""

from collections.abc import Iterator
from time import perf_counter
from typing import Final, NamedTuple

from benchmarks import flows
from benchmarks.bench import Bench
from benchmarks.drivers import pump
from benchmarks.errors import BenchmarkError
from benchmarks.figures import Figure, figure
from benchmarks.probe import ask, longest_pause_s
from benchmarks.servers import Exchange
from benchmarks.wire import Message

SERIES: Final = 10_000
ORDERS_EACH: Final = (10, 100)
_AUCTION: Final = "[opening]\nauction = true\nwait_ms = 0\n"


class Opening(NamedTuple):
    longest_pause_ms: float
    cpu_s: float
    seconds: float


def opening(bench: Bench) -> list[Figure]:
    """Opening 10,000 series with 10 orders each, and with 100 each. All the orders trade."""
    series = bench.size(SERIES)

    def run(orders_each: int) -> Opening:
        with bench.exchange(tables=_AUCTION) as server:
            ask(server, "PUT", "/api/halts/XYZ")
            member = server.member()
            pump(member, _crossed(series), series * orders_each)
            member.close()
            before, began = server.cpu_seconds(), perf_counter()
            longest_s = longest_pause_s(server, lambda: _open_all(server))
            return Opening(longest_s * 1000, server.cpu_seconds() - before, perf_counter() - began)

    runs = bench.alternate({each: each for each in ORDERS_EACH}, run)
    found: list[Figure] = []
    for name, unit, at in (("longest pause", "ms", 0), ("CPU", "s", 1), ("wall", "s", 2)):
        pair: list[Figure] = []
        for orders, each in runs.items():
            pair.append(figure(f"{name}, {orders} a series", unit, [r[at] for r in each], *pair))
        found += pair
    return found


def _crossed(series: int) -> Iterator[Message]:
    """Each series gets a bid and then an offer of one size, again and again."""
    for turn in range(max(ORDERS_EACH)):
        side = flows.SELL if turn % 2 else flows.BUY
        cents = flows.MID + (turn % 5 if side == flows.BUY else -(turn % 5))
        for at in range(series):
            terms = flows.terms_of(at, side, 1 + turn // 2 % 20)
            yield flows.order(f"opens-{turn}-{at}", terms, cents, flows.DAY, turn // 2 % 2)


def _open_all(server: Exchange) -> None:
    ask(server, "DELETE", "/api/halts/XYZ")
    while '"unopened":0,' not in (status := ask(server, "GET", "/api/status")):
        pass
    if '"open_orders":0,' not in status:
        raise BenchmarkError("the opening left orders that should have traded")
