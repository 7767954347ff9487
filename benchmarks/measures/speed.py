"""The reference flow, side by side with the baseline."""

from contextlib import ExitStack
from functools import partial
from itertools import chain, islice
from statistics import median
from typing import Final, NamedTuple

from benchmarks import flows
from benchmarks.bench import OURS, Bench, Contender
from benchmarks.drivers import paced, pump, windowed
from benchmarks.figures import Figure, figure, percentile_us, percentiles, side_by_side
from benchmarks.servers import Server
from benchmarks.wire import Member

THROUGHPUT_MESSAGES: Final = 100_000
ROUND_TRIPS: Final = 10_000
RATES: Final = (1_000, 5_000, 10_000)  # messages a second
SECONDS_AT_A_RATE: Final = 1.5
WARM_UP_MESSAGES: Final = 2_000
PAUSES_RESTING: Final = 100_000
PAUSES_MESSAGES: Final = 100_000  # a run; five runs are enough to meet a checkpoint
LOG_TURNS: Final = 12
LOG_TURN_MESSAGES: Final = 5_000
MAX_PACED_S: Final = 60  # SendingTime must stay fresh


class Run(NamedTuple):
    rate: float
    cpu_us: float  # for a message
    stored_bytes: float


def throughput(bench: Bench) -> list[Figure]:
    """Messages a second with 256 unanswered, and the CPU and stored bytes for each."""
    contenders = {**bench.contenders(), "disk": partial(bench.exchange, "disk")}
    runs = bench.alternate(contenders, partial(_run, bench))
    bench.throughput = {who: median(run.rate for run in each) for who, each in runs.items()}
    rates, cpu, stored = (
        {who: [run[field] for run in each] for who, each in runs.items()} for field in range(3)
    )
    figures = side_by_side("process sync", "messages/s", rates)
    return [
        *figures,
        figure("disk sync, ours", "messages/s", rates["disk"], figures[-1]),
        *side_by_side("CPU a message", "us", cpu),
        *side_by_side("stored a message", "bytes", stored),
    ]


def message_log(bench: Bench) -> list[Figure]:
    """CPU for a message with no message log, with the default one, and with its files too."""
    settings = {
        "no log": "message_log_bytes = 0",
        "default": "",
        "with files": 'message_log_folder = "messages"',
    }
    with ExitStack() as stack:
        subjects = {}
        for name, fix in settings.items():
            server = stack.enter_context(bench.exchange(fix=fix))
            subjects[name] = partial(cpu_us, server, server.member(), flows.reference())
        # In many short turns, since the difference is smaller than the machine's own changes.
        turns = [
            bench.alternate(subjects, lambda run: run(bench.size(LOG_TURN_MESSAGES)))
            for _ in range(LOG_TURNS)
        ]
    figures: list[Figure] = []
    for name in settings:
        figures.append(figure(name, "us", chain(*(turn[name] for turn in turns)), *figures[:1]))
    return figures


def round_trip(bench: Bench) -> list[Figure]:
    """From a message to its answer, one message at a time."""

    def run(contender: Contender) -> tuple[list[float], float]:
        with contender() as server:
            member = server.member()
            frames = member.encode(islice(flows.reference(), bench.size(ROUND_TRIPS)))
            before = server.cpu_seconds()
            return windowed(member, frames, 1), (server.cpu_seconds() - before) / len(frames) * 1e6

    runs = bench.alternate(bench.contenders(), run)
    return [
        *percentiles("", {who: [run[0] for run in each] for who, each in runs.items()}),
        *side_by_side("CPU", "us", {who: [run[1] for run in each] for who, each in runs.items()}),
    ]


def latency(bench: Bench) -> list[Figure]:
    """Time to an answer at fixed rates, from the moment that each message was due."""

    def run(contender: Contender) -> dict[int, list[float]]:
        with contender() as server:
            member, flow = server.member(), flows.reference()
            pump(member, flow, bench.size(WARM_UP_MESSAGES))
            return {
                rate: _delays(member, flow, bench.size(int(rate * SECONDS_AT_A_RATE)), rate)
                for rate in RATES
            }

    runs = bench.alternate(bench.contenders(), run)
    figures = []
    for rate in RATES:
        at_rate = {who: [run[rate] for run in each] for who, each in runs.items()}
        figures += percentiles(f"{rate:,}/s, ", at_rate)
    return figures


def pauses(bench: Bench) -> list[Figure]:
    """The slowest answers with 100,000 resting orders, each server at half its own throughput.

    The runs are pooled: a median would hide a pause that comes in only some of them.
    """
    contenders = bench.contenders()
    rates = {who: capacity(bench, who) / 2 for who in contenders}
    with ExitStack() as stack:
        subjects = {}
        for who, contender in contenders.items():
            member = stack.enter_context(contender()).member()
            pump(member, flows.resting(100), bench.size(PAUSES_RESTING))
            messages = min(bench.size(PAUSES_MESSAGES), int(rates[who] * MAX_PACED_S))
            subjects[who] = (member, flows.reference(), messages, rates[who])
        runs = bench.alternate(subjects, lambda subject: _delays(*subject))
    pooled = {who: list(chain(*each)) for who, each in runs.items()}
    figures = side_by_side("half load", "messages/s", {who: [rates[who]] for who in rates})
    for label, share in (("p50", 0.5), ("p99.9", 0.999), ("longest", 1.0)):
        samples = {who: [percentile_us(each, share)] for who, each in pooled.items()}
        figures += side_by_side(label, "us", samples)
    return figures


def capacity(bench: Bench, who: str = OURS) -> float:
    """The figure of `throughput` if that has run, and else of one run now."""
    if who not in bench.throughput:
        bench.throughput[who] = _run(bench, bench.contenders()[who]).rate
    return bench.throughput[who]


def cpu_us(server: Server, member: Member, flow: flows.Flow, messages: int) -> float:
    before = server.cpu_seconds()
    pump(member, flow, messages)
    return (server.cpu_seconds() - before) / messages * 1e6


def _run(bench: Bench, contender: Contender) -> Run:
    messages = bench.size(THROUGHPUT_MESSAGES)
    with contender() as server:
        member, before = server.member(), server.cpu_seconds()
        rate = messages / pump(member, flows.reference(), messages)
        cpu = server.cpu_seconds() - before
        return Run(rate, cpu / messages * 1e6, server.stored_bytes() / messages)


def _delays(member: Member, flow: flows.Flow, messages: int, rate: float) -> list[float]:
    return paced(member, member.encode(islice(flow, messages)), rate)
