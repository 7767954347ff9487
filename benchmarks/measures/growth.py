"""What ten times as much of something costs."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from itertools import cycle, islice
from time import perf_counter
from typing import Final

from benchmarks import flows
from benchmarks.bench import Bench
from benchmarks.drivers import pump
from benchmarks.figures import Figure, figure
from benchmarks.servers import Exchange
from benchmarks.wire import MEMBER, Member

Probe = Callable[[int], float]  # sends that many messages, and returns the seconds taken
SetUp = Callable[[Bench, Exchange, int], Probe]

FACTOR: Final = 10
RESTING: Final = 100_000
RESTING_SERIES: Final = 1_000
SERIES: Final = 10_000
DEPTH: Final = 1_000
SESSIONS: Final = 20
COMPLEX_ORDERS: Final = 10_000
STOPS: Final = 100_000
BURST: Final = 12  # messages from one session at a time
PROBE_TURNS: Final = 125  # of a burst from 20 sessions: 30,000 messages

_MEMBERS: Final = [MEMBER, *(f"MEMBER{number + 1}" for number in range(1, SESSIONS * FACTOR))]


def scale(bench: Bench) -> list[Figure]:
    """Cost of a message with ten times the resting orders, series, depth or sessions."""
    return [
        *_compare(bench, "resting orders", _tenfold(bench.size(RESTING)), _with_resting),
        *_compare(bench, "series", _tenfold(bench.size(SERIES)), _with_series),
        *_compare(bench, "at one price", _tenfold(bench.size(DEPTH)), _with_depth),
        *_compare(bench, "sessions", _tenfold(SESSIONS), _with_sessions),
    ]


def complex_orders(bench: Bench) -> list[Figure]:
    """Cost of a single-leg message while 10,000 complex orders rest in other series."""
    return _compare(bench, "complex orders", (0, bench.size(COMPLEX_ORDERS)), _with_complex)


def stops(bench: Bench) -> list[Figure]:
    """Cost of a message of the reference flow while 100,000 stops wait in its series."""
    return _compare(bench, "stops", (0, bench.size(STOPS)), _with_stops)


def memory(bench: Bench) -> list[Figure]:
    """Resident bytes a resting order, from 100,000 of them to 1,000,000."""
    few, resident = bench.size(RESTING), bench.resident_by_resting
    many = few * FACTOR
    if many not in resident:
        with bench.exchange() as server:
            _load_resting(bench, server, many)
    return [
        *(figure(f"with {n:,} resting", "MiB", [resident[n] / 2**20]) for n in (few, many)),
        figure("a resting order", "bytes", [(resident[many] - resident[few]) / (many - few)]),
    ]


def _tenfold(few: int) -> tuple[int, int]:
    return few, few * FACTOR


def _compare(bench: Bench, what: str, sizes: tuple[int, int], set_up: SetUp) -> list[Figure]:
    """Loads two servers once, and probes them in turn."""
    messages = bench.size(PROBE_TURNS) * SESSIONS * BURST

    def run(subject: tuple[Exchange, Probe]) -> dict[str, float]:
        server, probe = subject
        before = server.cpu_seconds()
        wall = probe(messages)
        return {"CPU": server.cpu_seconds() - before, "wall": wall}

    with ExitStack() as stack:
        subjects = {}
        for size in sizes:
            members = _MEMBERS[: size if set_up is _with_sessions else 1]
            server = stack.enter_context(bench.exchange(members=members))
            subjects[size] = server, set_up(bench, server, size)
        runs = bench.alternate(subjects, run)
    figures = []
    for clock in ("CPU", "wall"):
        pair: list[Figure] = []
        for size, each in runs.items():
            costs = [seconds[clock] / messages * 1e6 for seconds in each]
            pair.append(figure(f"{size:,} {what}, {clock}", "us/message", costs, *pair))
        figures += pair
    return figures


def _load_resting(bench: Bench, server: Exchange, orders: int) -> Member:
    member, flow = server.member(), flows.resting(bench.size(RESTING_SERIES))
    step = bench.size(RESTING)
    for loaded in range(step, orders + 1, step):
        pump(member, flow, step)
        bench.resident_by_resting[loaded] = server.resident_bytes()
    return member


def _with_resting(bench: Bench, server: Exchange, orders: int) -> Probe:
    """The reference flow trades in front of the resting orders, in their own series."""
    member = _load_resting(bench, server, orders)
    return partial(pump, member, flows.reference(bench.size(RESTING_SERIES)))


def _with_series(bench: Bench, server: Exchange, series: int) -> Probe:
    """Both servers hold as many orders, and churn trades alike however thin the books are."""
    member = server.member()
    pump(member, flows.resting(series), bench.size(SERIES) * FACTOR)
    return partial(pump, member, flows.churn(series))


def _with_complex(bench: Bench, server: Exchange, orders: int) -> Probe:
    member = server.member()
    pump(member, flows.spreads(first_strike=1000, strikes=1000), orders)
    return partial(pump, member, flows.reference())


def _with_stops(bench: Bench, server: Exchange, orders: int) -> Probe:
    member = server.member()
    pump(member, flows.stops(), orders)
    return partial(pump, member, flows.reference())


def _with_depth(bench: Bench, server: Exchange, depth: int) -> Probe:
    member, flow = server.member(), flows.one_price(depth)
    pump(member, flow, depth)
    return partial(pump, member, flow)


def _with_sessions(bench: Bench, server: Exchange, sessions: int) -> Probe:
    """Sessions take turns, 20 at a time, so that reads and batches keep their size."""
    members = cycle([server.member(name) for name in _MEMBERS[:sessions]])
    flow = flows.churn(100)

    def probe(messages: int) -> float:
        bursts = [
            (member, b"".join(member.encode(islice(flow, BURST))))
            for member in islice(members, messages // BURST)
        ]
        start = perf_counter()
        for at in range(0, len(bursts), SESSIONS):
            turn = bursts[at : at + SESSIONS]
            for member, burst in turn:
                member.send(burst)
            for member, _ in turn:
                goal = member.answered + BURST
                while member.answered < goal:
                    member.listen()
        return perf_counter() - start

    return probe
