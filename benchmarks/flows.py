"""Seeded order flows. Each is endless: a measure takes as many messages as it needs."""

import random
from collections.abc import Iterator
from itertools import count
from typing import Final

from benchmarks.wire import Message

Flow = Iterator[Message]

BUY: Final = 1
SELL: Final = 2
DAY: Final = 0
IOC: Final = 3
SEED: Final = 1
MID: Final = 200  # cents
CHURN_CYCLE: Final = 4  # messages, after which the book is as it was
CHURN_FINISHED: Final = 3  # orders that one cycle finishes

GTC: Final = 1
_STRIKES: Final = 10_000
_CANCEL_SHARE: Final = 0.35
_MARKETABLE_FROM: Final = 0.85


def instrument(series: int) -> str:
    """XYZ calls of December 2030: strikes from 1 up on the 20th, and then on the days before."""
    days, strike = divmod(series, _STRIKES)
    return f"55=XYZ|167=OPT|200=203012|205={20 - days:02}|201=1|202={strike + 1}|"


def terms_of(series: int, side: int, quantity: int) -> str:
    return f"{instrument(series)}54={side}|38={quantity}|"


def order(name: str, terms: str, cents: int, time_in_force: int, capacity: int) -> Message:
    return (
        "D",
        f"11={name}|21=1|{terms}40=2|44={cents / 100:.2f}|59={time_in_force}|204={capacity}|77=O|",
    )


def cancel(name: str, original: str, terms: str) -> Message:
    return "F", f"11={name}|41={original}|{terms}"


def reference(series: int = 100) -> Flow:
    """50% resting limit orders, 35% cancels of one of them, and 15% marketable IOC orders."""
    rng = random.Random(SEED)
    placed: list[tuple[str, str]] = []
    for number in count():
        name, draw = f"refers-{number}", rng.random()
        if placed and draw < _CANCEL_SHARE:
            yield cancel(name, *_take_any(placed, rng))
            continue
        side = BUY if rng.random() < 0.5 else SELL
        is_ioc = draw >= _MARKETABLE_FROM
        cents = _behind_mid(side, -3 if is_ioc else rng.randint(1, 10))
        terms = terms_of(rng.randrange(series), side, rng.randint(1, 20))
        if not is_ioc:
            placed.append((name, terms))
        yield order(name, terms, cents, IOC if is_ioc else DAY, number % 2)


def resting(series: int, gtc_every: int = 0) -> Flow:
    """Orders dealt evenly to the series, too far from the middle for another flow to reach."""
    rng = random.Random(SEED)
    for number in count():
        side = rng.choice((BUY, SELL))
        terms = terms_of(number % series, side, rng.randint(1, 20))
        cents = _behind_mid(side, rng.randint(11, 60))
        until = GTC if gtc_every and number % gtc_every == 0 else DAY
        yield order(f"behind-{number}", terms, cents, until, number % 2)


def stops(series: int = 100) -> Flow:
    """On both sides, too far from the middle for another flow to trigger."""
    rng = random.Random(SEED)
    for number in count():
        side = rng.choice((BUY, SELL))
        terms, cents = terms_of(number % series, side, 1), _behind_mid(side, -rng.randint(20, 150))
        yield "D", f"11=stop-{number}|21=1|{terms}40=3|99={cents / 100:.2f}|"


def spreads(first_strike: int, strikes: int) -> Flow:
    """Bids for call spreads, ten to a strategy. They rest, as nothing trades in their legs."""
    for number in count():
        low = first_strike + number // 10 % strikes
        legs = "".join(
            f"600=XYZ|608=OC|611=20301220|612={strike}|623=1|624={side}|"
            for strike, side in ((low, BUY), (low + 1, SELL))
        )
        yield "AB", f"11=spread-{number}|38=1|40=2|44=0.{10 + number % 10}|555=2|{legs}"


def churn(series: int) -> Flow:
    """An order and its cancel, and then two orders that fill each other: nothing stays open."""
    rng = random.Random(SEED)
    for number in count(step=CHURN_CYCLE):
        names = [f"churns-{number + step}" for step in range(CHURN_CYCLE)]
        where, quantity = rng.randrange(series), rng.randint(1, 20)
        bid = terms_of(where, BUY, quantity)
        yield order(names[0], bid, MID, DAY, 0)
        yield cancel(names[1], names[0], bid)
        yield order(names[2], bid, MID, DAY, 1)
        yield order(names[3], terms_of(where, SELL, quantity), MID, IOC, 0)


def one_price(depth: int) -> Flow:
    """First `depth` bids at one price. Then, in turn: a bid, a cancel of any, and a small sale.

    The bids are not customers' and are large, so sales are shared pro-rata and remove none.
    """
    rng = random.Random(SEED)
    names = (f"queued-{number}" for number in count())
    placed: list[tuple[str, str]] = []
    while True:
        placed.append((next(names), terms_of(0, BUY, rng.randint(100, 1000))))
        yield order(*placed[-1], MID, DAY, 1)
        if len(placed) > depth:
            yield cancel(next(names), *_take_any(placed, rng))
            yield order(next(names), terms_of(0, SELL, rng.randint(1, 3)), MID, IOC, 1)


def _behind_mid(side: int, cents: int) -> int:
    return MID - cents if side == BUY else MID + cents


def _take_any(placed: list[tuple[str, str]], rng: random.Random) -> tuple[str, str]:
    index = rng.randrange(len(placed))
    chosen, placed[index] = placed[index], placed[-1]
    placed.pop()
    return chosen
