"""Stop and stop-limit orders: hidden until our own market reaches their stop price."""

from service.engine.events import Queued, Released
from service.engine.model import codes
from service.engine.model.codes import BUY, SELL, RefusedError
from service.engine.model.prices import NO_PRICE, dollars
from service.engine.protections import atr, checks
from service.engine.state.exchange import Exchange
from service.engine.state.order import Order, time_of
from service.engine.state.series import Series


def hold(exchange: Exchange, order: Order) -> None:
    """One that would trigger at once is cancelled."""
    series, side, stop = order.series, order.side, order.terms.stop_price
    best = "best bid" if side == BUY else "best offer"
    for what, price in ((best, series.local_best(side)), ("last sale", series.last_sale)):
        if price != NO_PRICE and side * price >= side * stop and exchange.can_trade(series):
            why = f"as our {what}, {dollars(price)}, has already reached its stop, {dollars(stop)}"
            exchange.cancel(order, codes.STOP, why)
            return
    exchange.stamp(order)
    exchange.set_aside(order, codes.FOR_STOP)
    exchange.emit(order, Queued(order.id, order.nbbo(), order.leaves, codes.FOR_STOP))


def review(exchange: Exchange, series: Series) -> None:
    """Those that are triggered join the line, oldest first."""
    stops = series.stops
    if stops is None or not exchange.can_trade(series):
        return
    reached = stops.buys.reached(series.local_best(BUY))
    reached += stops.sells.reached(series.local_best(SELL))
    for order in sorted(reached, key=time_of):
        exchange.take_up(order)
        exchange.stamp(order)
        exchange.set_aside(order, codes.TRIGGERED)
        exchange.restated[order.id] = order
    if has_triggered(series) and not exchange.connecting:
        exchange.due[series.symbol] = series


def has_triggered(series: Series) -> bool:
    return series.stops is not None and bool(series.stops.triggered)


def release_next(exchange: Exchange, series: Series) -> Order | None:
    """Gives the first in line its range. None if there is nothing to work."""
    if series.stops is None or not series.stops.triggered:
        return None
    if exchange.connecting or not exchange.can_trade(series):
        return None
    order = next(iter(series.stops.triggered.values()))
    exchange.take_up(order)
    if has_triggered(series):
        exchange.due[series.symbol] = series
    atr.set_on_receipt(exchange, order)
    figures = (order.leaves, codes.FOR_STOP, order.reference, order.atr_limit)
    exchange.emit(order, Released(order.id, order.nbbo(), *figures))
    try:
        checks.check_sweep(exchange, series, order.terms)
    except RefusedError as error:
        exchange.cancel(order, error.code, f"as {error.text}")
        return None
    return order
