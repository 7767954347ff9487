"""What an auction costs while many others are open."""

import time
from collections.abc import Iterator
from itertools import count, islice
from typing import Final

from benchmarks import flows
from benchmarks.bench import Bench
from benchmarks.figures import Figure, figure
from benchmarks.probe import ask
from benchmarks.wire import Message

AUCTIONS: Final = 3000  # in a run
OPEN_AT_ONCE: Final = (100, 1000)
SERIES: Final = 10
AUCTION_MS: Final = 500  # long enough to start a thousand before the first ends


def auctions(bench: Bench) -> list[Figure]:
    """CPU for a Facilitation from entry to its fills, with 100 and with 1,000 open at once."""

    def run(at_once: int) -> float:
        waves = max(1, bench.size(AUCTIONS) // at_once)
        with bench.exchange(tables=f"[exchange]\nauction_ms = {AUCTION_MS}\n") as server:
            member, flow = server.member(), _facilitations()
            ask(server, "GET", "/api/auctions")
            before = server.cpu_seconds()
            for _ in range(waves):
                member.send(b"".join(member.encode(islice(flow, at_once))))
                member.sync()
                until = time.monotonic() + 1.2 * AUCTION_MS / 1000
                while (left := until - time.monotonic()) > 0:
                    member.listen(left)
            return (server.cpu_seconds() - before) / (waves * at_once) * 1e6

    found: list[Figure] = []
    for at_once, costs in bench.alternate({n: bench.size(n) for n in OPEN_AT_ONCE}, run).items():
        found.append(figure(f"{at_once:,} open at once, CPU", "us/auction", costs, *found))
    return found


def _facilitations() -> Iterator[Message]:
    for number in count():
        terms = f"548=X{number}|549=F|{flows.instrument(number % SERIES)}38=50|40=2|44=2.00|"
        yield "s", f"{terms}552=2|54=1|11=agency-{number}|204=0|54=2|11=contra-{number}|204=1|"
