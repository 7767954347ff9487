"""A market maker who requotes a class with MassQuote messages."""

import random
from itertools import count, islice
from time import perf_counter
from typing import Final

from benchmarks import flows
from benchmarks.bench import Bench
from benchmarks.errors import BenchmarkError
from benchmarks.figures import Figure, figure
from benchmarks.servers import Exchange
from benchmarks.wire import Member

ENTRIES: Final = (1, 10, 100)  # in a message
QUOTES: Final = 30_000  # a run
SERIES: Final = 1_000
UNANSWERED: Final = 300  # entries

_MAKER: Final = "MAKER"
_TABLES: Final = f'[[sessions]]\ncomp_id = "{_MAKER}"\nmarket_maker = true\n'


def mass_quotes(bench: Bench) -> list[Figure]:
    """Two-sided quotes a second, and the CPU for each, with 1, 10 and 100 in a message.

    Each replaces the maker's last quote in one of 1,000 series.
    """
    with bench.exchange(tables=_TABLES) as server:
        maker = server.member(_MAKER)
        _requote(server, maker, max(ENTRIES), SERIES)
        runs = bench.alternate(
            {entries: entries for entries in ENTRIES},
            lambda entries: _requote(server, maker, entries, bench.size(QUOTES)),
        )
    figures: list[Figure] = []
    for at, (label, unit) in enumerate((("quotes", "quotes/s"), ("CPU a quote", "us"))):
        before = None
        for entries, each in runs.items():
            before = figure(
                f"{label}, {entries} a message", unit, [run[at] for run in each], before
            )
            figures.append(before)
    return figures


def _requote(server: Exchange, maker: Member, entries: int, quotes: int) -> tuple[float, float]:
    frames = maker.encode(islice(_flow(entries), max(1, quotes // entries)))
    window, sent, answered = UNANSWERED // entries, 0, 0
    cpu, start = server.cpu_seconds(), perf_counter()
    while answered < len(frames):
        maker.send(b"".join(frames[sent : answered + window]))
        sent, answers = answered + window, maker.read()
        if b"\x01300=" in answers:
            raise BenchmarkError(f"a quote was refused: {answers[:400]!r}")
        answered += answers.count(b"\x0135=b\x01")
    quotes = len(frames) * entries
    return quotes / (perf_counter() - start), (server.cpu_seconds() - cpu) / quotes * 1e6


def _flow(entries: int) -> flows.Flow:
    rng = random.Random(flows.SEED)
    for number in count(step=entries):
        quoted = "".join(
            f"299={at}|{flows.instrument((number + at) % SERIES)}"
            f"132={(flows.MID - rng.randint(1, 10)) / 100:.2f}|"
            f"133={(flows.MID + rng.randint(1, 10)) / 100:.2f}|134=10|135=10|"
            for at in range(entries)
        )
        yield "i", f"117=quote-{number}|296=1|302=1|311=XYZ|304={entries}|295={entries}|{quoted}"
