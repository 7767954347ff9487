"""What large simulated chains cost: to start, to hold, to leave alone, and to follow."""

import json
import time
from datetime import date, timedelta
from typing import Final

from benchmarks import flows
from benchmarks.bench import Bench
from benchmarks.errors import BenchmarkError
from benchmarks.figures import Figure, figure
from benchmarks.probe import ask
from benchmarks.servers import Exchange
from benchmarks.wire import Member

CLASSES: Final = 5
EXPIRIES: Final = 20
STRIKES: Final = 200
MARKETS: Final = 3
IDLE_S: Final = 10  # two moves of every class
_FIGURES: Final = (
    ("start", "s"),
    ("CPU to start", "s"),
    ("resident", "MiB"),
    ("idle", "% of a core"),
    ("first order in a series", "ms"),
    ("CPU to quote every series", "s"),
    ("resident with every series quoted", "MiB"),
)


def chains(bench: Bench) -> list[Figure]:
    """Start, memory and idle CPU with five simulated classes of 8,000 series on three markets."""
    runs = [_run(bench) for _ in range(bench.runs)]
    return [
        figure(name, unit, [run[at] for run in runs]) for at, (name, unit) in enumerate(_FIGURES)
    ]


def _run(bench: Bench) -> list[float]:
    days = [date.today() + timedelta(weeks=1 + n) for n in range(EXPIRIES)]
    strikes = [150 + n for n in range(bench.size(STRIKES))]
    began = time.perf_counter()
    with bench.exchange(tables=_tables(days, strikes)) as server:
        found = [time.perf_counter() - began, server.cpu_seconds(), server.resident_bytes() / 2**20]
        before, idle_s = server.cpu_seconds(), IDLE_S * min(bench.scale, 1)
        time.sleep(idle_s)
        found.append(100 * (server.cpu_seconds() - before) / idle_s)
        found.append(_first_order_ms(server.member(), f"C0{days[-1]:%y%m%d}C{strikes[0]:05}000"))
        before = server.cpu_seconds()
        if _count_quoted(server) != CLASSES * EXPIRIES * len(strikes) * 2:
            raise BenchmarkError("a series of a chain has no offer")
        return [*found, server.cpu_seconds() - before, server.resident_bytes() / 2**20]


def _tables(days: list[date], strikes: list[int]) -> str:
    chain = f"underlying_price = 250\nexpiries = [{', '.join(map(str, days))}]\n"
    classes = [
        f'[[classes]]\nsymbol = "C{n}"\n{chain}strikes = {strikes}\n' for n in range(CLASSES)
    ]
    return "".join(classes + [f'[[markets]]\nname = "M{n}"\n' for n in range(MARKETS)])


def _first_order_ms(member: Member, symbol: str) -> float:
    """An IOC order is not routed, and its cancellation names the away offer that it met."""
    began = time.perf_counter()
    member.say(flows.order("first", f"55={symbol}|54=1|38=1|", 20_000, flows.IOC, 0))
    if b"away offer of" not in member.read_until(b"\x01150=4\x01"):
        raise BenchmarkError("the first order in a series met no away quote")
    return 1000 * (time.perf_counter() - began)


def _count_quoted(server: Exchange) -> int:
    offset = quoted = 0
    while page := json.loads(ask(server, "GET", f"/api/series?limit=500&offset={offset}"))[
        "series"
    ]:
        offset += len(page)
        quoted += sum(each["symbol"][0] == "C" and bool(each["nbbo"]["offer"]) for each in page)
    return quoted
