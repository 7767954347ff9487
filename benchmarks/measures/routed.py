"""The long way: a Flash, two children, their fills, and an ATR cancel of the balance."""

import select
from contextlib import ExitStack
from functools import partial
from itertools import count
from statistics import median
from typing import Final

from benchmarks import flows
from benchmarks.bench import BASELINE, Bench
from benchmarks.drivers import paced, windowed
from benchmarks.errors import BenchmarkError
from benchmarks.figures import PERCENTILES, Figure, figure, percentile_us
from benchmarks.markets import MockMarket, exchange_with_markets, publish, snapshot
from benchmarks.measures.speed import cpu_us
from benchmarks.wire import PATIENCE_S, Member

ORDERS: Final = 6_000
BASELINE_MESSAGES: Final = 30_000
WINDOW: Final = 2048  # enough to keep the exchange busy while Flashes run
FLASH_S: Final = 0.150
TIMER_RUN_S: Final = 1.5
OFFERS: Final = (100, 105, 120)  # by market; the range ends at 1.15
CHILDREN: Final = 2  # of each order

# A saturated exchange must not take its own backlog for a silent market.
_TABLES: Final = f"[exchange]\nflash_ms = {FLASH_S * 1000:.0f}\nroute_timeout_ms = 30000\n"


class Circuit:
    """A member and the markets on one thread. An order is answered by its ATR cancel."""

    def __init__(self, member: Member, markets: list[MockMarket]) -> None:
        self.member = member
        self.markets = markets
        self.answered = 0
        self.send = member.send
        self._orders = self._fills = 0
        self._names = (f"routed-{number}" for number in count())
        self._readers = {market.orders.sock: market.fill_children for market in markets}
        self._readers[member.sock] = self._read_reports

    def prepare(self, orders: int) -> list[bytes]:
        """Each order has a series to itself, freshly quoted, so that all take the same way."""
        publish(
            (market, [snapshot(series, 90, offer) for series in range(orders)])
            for market, offer in zip(self.markets, OFFERS, strict=True)
        )
        self._orders += orders
        return self.member.encode(
            flows.order(
                next(self._names), flows.terms_of(series, flows.BUY, 200), 120, flows.DAY, 0
            )
            for series in range(orders)
        )

    def listen(self, seconds: float | None = None) -> None:
        wait = PATIENCE_S if seconds is None else seconds
        ready = select.select(list(self._readers), [], [], wait)[0]
        if not ready and seconds is None:
            raise BenchmarkError("an order was left without its children or its ATR cancel")
        for sock in ready:
            self._readers[sock]()

    def finish(self) -> None:
        while self.answered < self._orders:
            self.listen()
        children = sum(market.children for market in self.markets)
        if not children == self._fills == CHILDREN * self._orders:
            raise BenchmarkError(
                f"{self._orders} orders had {children} children and {self._fills} fills"
            )

    def _read_reports(self) -> None:
        reports = self.member.read()
        self.answered += reports.count(b"\x0158=ATR:")
        self._fills += reports.count(b"\x01150=1\x01")


class FirstChildren:
    """The same circuit, where an order is answered when the best market has its child."""

    def __init__(self, circuit: Circuit) -> None:
        self.send, self.listen = circuit.send, circuit.listen
        self._market = circuit.markets[0]

    @property
    def answered(self) -> int:
        return self._market.children


def routed(bench: Bench) -> list[Figure]:
    """Orders that flash, route and end at the ATR: a second, and in CPU; and the timer's delay.

    Lateness is taken at half that rate and from outside: from when an order was due to be sent
    until a market has its child, less the Flash. So it includes the way in and the commit.
    """
    orders, rates, lateness = bench.size(ORDERS), [], []
    cpu: list[float] = []
    yardstick: list[float] = []  # the baseline's CPU for a message, taken in turn
    with ExitStack() as stack:
        server, markets = stack.enter_context(exchange_with_markets(bench, len(OFFERS), _TABLES))
        circuit, plain = Circuit(server.member(), markets), None
        if start_baseline := bench.contenders().get(BASELINE):
            baseline = stack.enter_context(start_baseline())
            plain = partial(cpu_us, baseline, baseline.member(), flows.reference())
        for _ in range(bench.runs):
            frames = circuit.prepare(orders)
            before = server.cpu_seconds()
            rates.append(orders / sum(windowed(circuit, frames, WINDOW)))
            circuit.finish()
            cpu.append((server.cpu_seconds() - before) / orders * 1e6)
            if plain is not None:
                yardstick.append(plain(bench.size(BASELINE_MESSAGES)))
        load = median(rates) / 2
        for _ in range(bench.runs):
            frames = circuit.prepare(max(1, min(orders, int(load * TIMER_RUN_S))))
            delays = paced(FirstChildren(circuit), frames, load)
            circuit.finish()
            lateness.append([delay - FLASH_S for delay in delays])
    against = [figure("CPU a message, baseline", "us", yardstick)] if yardstick else []
    return [
        figure("routed orders", "orders/s", rates),
        *against,
        figure("CPU a routed order", "us", cpu, *against),
        figure("load on the timer", "orders/s", [load]),
        *(
            figure(f"Flash late, {label}", "us", [percentile_us(run, share) for run in lateness])
            for label, share in PERCENTILES.items()
        ),
    ]
