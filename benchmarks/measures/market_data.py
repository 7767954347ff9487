"""What subscribers to market data cost, and whether they hold up a member who trades."""

import selectors
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Final, NamedTuple

from benchmarks import flows
from benchmarks.bench import Bench
from benchmarks.drivers import pump
from benchmarks.errors import BenchmarkError
from benchmarks.figures import Figure, figure
from benchmarks.servers import Exchange
from benchmarks.wire import MEMBER, Member

SUBSCRIBERS: Final = (0, 1, 10, 100)
MESSAGES: Final = 30_000
WARM_UP_MESSAGES: Final = 2_000

_NAMES: Final = [f"WATCHER{number}" for number in range(max(SUBSCRIBERS))]
_REQUEST: Final = ("V", "262=all|263=1|264=1|265=1|267=3|269=0|269=1|269=2|146=1|55=XYZ|")


class Run(NamedTuple):
    cpu_us: float  # each for one of the trading member's messages
    wall_us: float
    updates: float


class Audience:
    """Subscribers to the whole class, who read at once."""

    def __init__(self, server: Exchange, count: int) -> None:
        self.updates = 0
        self.failure: BenchmarkError | None = None
        self.members = [server.member(name) for name in _NAMES[:count]]
        self._is_over = False
        for member in self.members:
            member.say(_REQUEST)
            member.read_until(b"\x0135=W\x01")

    @contextmanager
    def listening(self) -> Iterator[None]:
        self.updates, self._is_over = 0, False
        thread = threading.Thread(target=self._listen)
        thread.start()
        try:
            yield
        finally:
            self._is_over = True
            thread.join()
        if self.failure is not None:
            raise self.failure

    def _listen(self) -> None:
        """Until the trading is over and they have heard the last of it."""
        with selectors.DefaultSelector() as selector:
            for member in self.members:
                selector.register(member.sock, selectors.EVENT_READ, member)
            buffer = bytearray(1 << 20)
            while (ready := selector.select(0.05)) or not self._is_over:
                for key, _ in ready:
                    if not (size := key.data.sock.recv_into(buffer)):
                        self.failure = BenchmarkError(f"{key.data.ours}: disconnected")
                        return
                    self.updates += buffer.count(b"\x0135=X\x01", 0, size)


def market_data(bench: Bench) -> list[Figure]:
    """The reference flow with 0, 1, 10 and 100 subscribers to its class.

    Updates are conflated, so the figures say how many each subscriber got.
    """
    with ExitStack() as stack:
        subjects = {}
        for count in SUBSCRIBERS:
            server = stack.enter_context(bench.exchange(members=[MEMBER, *_NAMES]))
            member, flow = server.member(), flows.reference()
            pump(member, flow, bench.size(WARM_UP_MESSAGES))
            audience = Audience(server, count)
            subjects[count] = partial(_run, server, member, flow, audience, bench.size(MESSAGES))
        runs = bench.alternate(subjects, lambda subject: subject())
    figures: list[Figure] = []
    for label, unit, field in (("CPU", "us", 0), ("wall", "us", 1), ("updates each", "", 2)):
        before = None
        for count, each in runs.items():
            samples = [run[field] for run in each]
            before = figure(f"{label}, {count} subscribers", unit, samples, before)
            figures.append(before)
    return figures


def _run(server: Exchange, member: Member, flow: flows.Flow, audience: Audience, size: int) -> Run:
    before = server.cpu_seconds()
    with audience.listening():
        seconds = pump(member, flow, size)
    if audience.members and not audience.updates:
        raise BenchmarkError("the subscribers got no update")
    each = audience.updates / max(1, len(audience.members))
    return Run((server.cpu_seconds() - before) / size * 1e6, seconds / size * 1e6, each / size)
