"""Refilling the size that a reserve order shows."""

from typing import Final

from service.engine.events import Refilled
from service.engine.state.exchange import Exchange
from service.engine.state.order import Order

_PRIME: Final = 2**31 - 1


def refill(exchange: Exchange) -> None:
    """For those that have traded, in the order in which they did."""
    traded, exchange.traded_reserves = exchange.traded_reserves, {}
    for order in traded.values():
        reserve = order.terms.reserve
        if reserve is None or not order.hidden or (order.shown and not reserve.after_each_trade):
            continue
        size = min(order.resting, reserve.shown + _variation(order, reserve.variation))
        if size > order.shown:
            resting = order.resting
            order.book.show(order, 0, 0)
            exchange.stamp(order)
            order.book.show(order, resting, resting - size)
            exchange.disturb(order.series)
            exchange.emit(order, Refilled(order.id, order.nbbo(), size, order.hidden))


def _variation(order: Order, most: int) -> int:
    """Seeded by what the journal holds, so that a restart and a replay draw the same."""
    if not most:
        return 0
    mixed = (order.id * 1_000_003 + order.filled + order.busted) % _PRIME
    for odd in (48_271, 69_621, 16_807):
        mixed = (mixed ^ mixed >> 15) * odd % _PRIME
    return mixed % (2 * most + 1) - most
