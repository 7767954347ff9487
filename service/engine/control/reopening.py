"""When trading starts again, resting orders must not meet a market that has moved without them."""

from functools import partial

from service.engine.control import opening
from service.engine.model import codes
from service.engine.model.prices import NO_PRICE, UNLIMITED, dollars, tighter
from service.engine.protections import atr
from service.engine.routing import locks
from service.engine.state.exchange import Exchange
from service.engine.state.order import Order, time_of
from service.engine.state.series import Series
from service.engine.trading import amend, incoming


def reopen(exchange: Exchange, reopened: list[Series]) -> None:
    by_auction: list[Series] = []
    for series in reopened:
        # Orders may have waited since before the auction was turned off.
        is_owed = bool(series.waiting) or series.symbol in exchange.controls.unopened
        if not series.holds_orders:
            series.opening = None  # all that it was for has since been cancelled
            exchange.controls.unopened.discard(series.symbol)
        elif exchange.rules.opening_auction or is_owed:
            by_auction.append(series)
            continue  # its opening disturbs it
        elif exchange.markets:
            exchange.controls.unreviewed.add(series.symbol)
        exchange.disturb(series)
    opening.begin(exchange, by_auction)
    await_quotes(exchange, reopened)


def resume(exchange: Exchange, in_use: list[Series]) -> None:
    """After a restart, what had not yet opened starts its opening afresh."""
    unopened = exchange.controls.unopened
    opening.begin(exchange, [each for each in in_use if each.waiting or each.symbol in unopened])
    await_quotes(exchange, in_use)


def await_quotes(exchange: Exchange, reopened: list[Series]) -> None:
    """For a while, a market that shows nothing may only be slower to reopen than we are."""
    wait_us = exchange.rules.opening_wait_ms * 1000 if exchange.markets else 0
    timer, waiting = exchange.timers.new_name() if wait_us else "", list[Series]()
    for series in reopened:
        if series.symbol in exchange.controls.unreviewed:
            series.awaits, series.heard = timer, 0
        for strategy in series.strategies.values():
            strategy.awaits = timer
        if series.strategies or series.awaits:
            waiting.append(series)
    if timer and waiting:
        end = partial(_end_wait, exchange, timer, waiting)
        exchange.timers.set(timer, exchange.now_us, wait_us, end)


def review(exchange: Exchange, series: Series) -> None:
    """What locks or crosses a market's first quote is treated as if it had just arrived."""
    if exchange.connecting or not (series.has_away_quote and exchange.can_trade(series)):
        return
    locking = _locking(series, codes.BUY) + _locking(series, codes.SELL)
    if series.symbol in exchange.controls.unreviewed:
        exchange.controls.unreviewed.discard(series.symbol)
        exchange.reviewed.append(series.symbol)
    again: list[Order] = []
    for order in sorted(locking, key=time_of):
        if order.routing is not None or order.has(codes.QUOTE | codes.ISO):
            away = dollars(series.away(-order.side).best)
            why = f"as {dollars(order.limit)} would reopen locking or crossing {away} away"
            amend.pull(exchange, order, codes.LOCKED, why, "")
        else:
            again.append(order)
    # All leave before any trades, or one could be another's reference price, or its counterparty.
    for order in again:
        exchange.show(order, 0)
    for order in again:
        atr.set_on_receipt(exchange, order)
        locks.tell_left_book(exchange, order, order.leaves, codes.REOPENING)
    for order in again:
        incoming.work(exchange, order)


def _locking(series: Series, side: int) -> list[Order]:
    """This side's orders that reach a quote which the review has not yet seen."""
    away, best = series.away(-side), NO_PRICE
    for market in away.locked_by(side * UNLIMITED):
        bit = 1 << (2 * market + (side == codes.BUY))
        if not series.heard & bit:
            series.heard |= bit
            best = tighter(side, away.prices[market], best or away.prices[market])
    found: list[Order] = []
    for level in reversed(series.book(side).levels):
        if best == NO_PRICE or side * level.price < side * best:
            break
        found += level.stack
    return found


def _end_wait(exchange: Exchange, timer: str, waiting: list[Series]) -> None:
    for series in waiting:
        if series.awaits == timer:
            series.awaits = ""
        for strategy in series.strategies.values():
            if strategy.awaits == timer:
                strategy.awaits = ""
        exchange.disturb(series)
