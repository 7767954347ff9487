"""What the end of a large day costs the event loop, and what an idle day costs the disk."""

import sqlite3
import time
from contextlib import ExitStack, closing
from time import perf_counter
from typing import Final, NamedTuple

from benchmarks import flows
from benchmarks.bench import Bench
from benchmarks.cluster import Cluster
from benchmarks.drivers import pump
from benchmarks.errors import BenchmarkError
from benchmarks.figures import Figure, figure
from benchmarks.measures.replication import stream_on
from benchmarks.probe import ask, longest_pause_s
from benchmarks.servers import Exchange, Standby
from benchmarks.wire import HOST
from service.config import shipped

DAYS: Final = (100_000, 1_000_000)  # orders, all resting at the end
SERIES: Final = 1000
GTC_EVERY: Final = 3
TAKEOVER_MS: Final = 2500  # the default
IDLE_S: Final = 60
MORE_CLASSES: Final = 27  # beside the three that are shipped
_COPIES: Final = "".join(
    f'[[sessions]]\ncomp_id = "{name}"\ndrop_copy = true\n' for name in ("DROP1", "DROP2")
)


class Ending(NamedTuple):
    longest_pause_ms: float
    seconds: float


def end_of_day(bench: Bench) -> list[Figure]:
    """The longest pause as a day of 100,000 or 1,000,000 resting orders ends."""

    def alone(orders: int) -> Ending:
        with bench.exchange(tables=_COPIES) as server:
            return _trade_and_end(server, orders)

    return _figures(bench.alternate({n: bench.size(n) for n in DAYS}, alone))


def replicated_end_of_day(bench: Bench) -> list[Figure]:
    """The same on JetStream with two standbys. It fails if either takes over."""

    def followed(orders: int) -> Ending:
        with ExitStack() as stack:
            journal = stream_on(stack.enter_context(Cluster(bench.new_directory())))
            leader = stack.enter_context(bench.exchange(tables=_COPIES, journal=journal))
            standbys = [
                stack.enter_context(Standby(bench.new_directory(), tables=_COPIES, journal=journal))
                for _ in range(2)
            ]
            ending = _trade_and_end(leader, orders)
            if len(leader.logged("leading")) > 1 or any(s.logged("leading") for s in standbys):
                raise BenchmarkError(f"the lead was lost at the end of a day of {orders} orders")
            return ending

    return _figures(bench.alternate({n: bench.size(n) for n in DAYS}, followed))


def _figures(runs: dict[int, list[Ending]]) -> list[Figure]:
    patience = figure("takeover_ms", "ms", [TAKEOVER_MS])
    found = [patience]
    for orders, each in runs.items():
        pauses = [run.longest_pause_ms for run in each]
        found.append(figure(f"longest pause, {orders:,} orders", "ms", pauses, patience))
        found.append(figure(f"the whole ending, {orders:,} orders", "s", [r.seconds for r in each]))
    return found


def _trade_and_end(server: Exchange, orders: int) -> Ending:
    member = server.member()
    pump(member, flows.resting(SERIES, GTC_EVERY), orders)
    member.close()
    began = perf_counter()
    longest_s = longest_pause_s(server, lambda: ask(server, "POST", "/api/end-of-day"))
    seconds = perf_counter() - began
    carried = f"atrx_open_orders {float(len(range(0, orders, GTC_EVERY)))}\n"
    if carried not in ask(server, "GET", "/metrics"):
        raise BenchmarkError(f"the new day does not have {carried}")
    return Ending(longest_s * 1000, seconds)


def idle(bench: Bench) -> list[Figure]:
    """What the shipped configuration writes with no member, and with ten times its classes."""
    text = shipped.path("exchange.toml").read_text()
    text = text.replace("127.0.0.1:9878", f"{HOST}:0").replace("127.0.0.1:8080", f"{HOST}:0")
    more = "".join(f'\n[[classes]]\nsymbol = "C{at}"\n' for at in range(MORE_CLASSES))

    def megabytes_an_hour(configuration: str) -> float:
        server = Exchange(bench.new_directory())
        (server.directory / "exchange.toml").write_text(configuration)
        with server:
            seconds, before = IDLE_S * bench.scale, _stored_bytes(server)
            time.sleep(seconds)
            return (_stored_bytes(server) - before) / 1e6 * 3600 / seconds

    runs = bench.alternate(
        {"as shipped": text, "ten times the classes": text + more}, megabytes_an_hour
    )
    return [figure(name, "MB/hour", each) for name, each in runs.items()]


def _stored_bytes(server: Exchange) -> int:
    """Of the records. The write-ahead log is used again and again, and so does not count."""
    (day,) = (server.directory / "data").glob("day-*.sqlite")
    with closing(sqlite3.connect(f"{day.as_uri()}?mode=ro", uri=True)) as db:
        return int(db.execute("SELECT sum(length(record)) FROM batches").fetchone()[0])
