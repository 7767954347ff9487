"""Makes an order again from its stored state."""

from service.engine.complex.entry import strategy_of
from service.engine.model import codes
from service.engine.model.codes import RefusedError
from service.engine.model.contract import parse_occ
from service.engine.model.order_state import LegState, OrderState
from service.engine.state.exchange import Exchange
from service.engine.state.order import Order
from service.engine.state.series import Series
from service.engine.state.strategy import ComplexOrder


def order_from(exchange: Exchange, state: OrderState) -> Order:
    """It is on no book yet."""
    order = _order(exchange, state)
    order.is_open, order.busted = state.is_open, state.busted
    order.filled, order.notional, order.earlier = state.filled, state.notional, state.earlier
    order.reference, order.atr_limit = state.reference, state.atr_limit
    order.limit_was_raised, order.lock = state.limit_was_raised, state.lock
    order.priority, order.serial, order.routing = state.priority, state.serial, state.routing
    order.limit = state.repriced or order.limit
    return order


def open_or_ended(exchange: Exchange, order_id: int, ended: OrderState | None) -> Order:
    order = exchange.orders.get(order_id)
    if order is not None:
        return order
    if ended is None:
        raise RefusedError(codes.UNKNOWN_ORDER, f"order {order_id} is not open")
    return order_from(exchange, ended)


def _order(exchange: Exchange, state: OrderState) -> Order:
    terms = state.terms
    if state.legs is None:
        series = _series(exchange, terms.symbol)
        return Order(terms, series, series.book(terms.side))
    legs = [_series(exchange, leg.symbol) for leg in terms.legs]
    order = ComplexOrder(terms, strategy_of(exchange, terms.legs, legs))
    order.legs = [LegState(leg.notional, leg.protected_prices) for leg in state.legs]
    return order


def _series(exchange: Exchange, symbol: str) -> Series:
    series = exchange.series.get(symbol)
    if series is not None:
        return series
    contract = parse_occ(symbol)
    if contract is None:
        raise ValueError(f"a stored order names {symbol!r}, which is not a series")
    return exchange.series_for(contract)
