"""A tester's hand on one order: a fill against the house, and a cancel that nobody asked for."""

from service.engine.commands import HouseCancel, HouseFill
from service.engine.complex import leg_prices, trading
from service.engine.complex.crossing import Trade
from service.engine.matching import reserve
from service.engine.model import codes
from service.engine.model.codes import RefusedError
from service.engine.model.prices import MAX_PRICE, dollars
from service.engine.state.exchange import Exchange
from service.engine.state.order import Order
from service.engine.state.strategy import ComplexOrder
from service.engine.trading import amend


def fill(exchange: Exchange, command: HouseFill) -> None:
    order, quantity, price = _open(exchange, command.order_id), command.quantity, command.price
    most = order.leaves if order.waits else order.resting
    if not most:
        raise RefusedError(codes.PENDING, f"order {order.id} is in an auction, or at away markets")
    if not 0 < quantity <= most:
        raise RefusedError(codes.INVALID, f"order {order.id} has {most} that can be filled")
    flip = order.side * order.terms.side
    if order.side * flip * price > order.side * order.limit:
        raise RefusedError(codes.INVALID, f"{dollars(price)} is beyond the order's limit")
    if isinstance(order, ComplexOrder):
        _fill_complex(exchange, order, quantity, flip * price)
        return
    if not 0 < price <= MAX_PRICE:
        raise RefusedError(codes.INVALID, f"the price must be from 0.01 to {dollars(MAX_PRICE)}")
    nbbo = order.nbbo()
    if order.resting:
        exchange.take(order, quantity)
    exchange.fill(order, quantity, price, codes.HOUSE, nbbo, 0)
    exchange.disturb(order.series)
    reserve.refill(exchange)


def cancel(exchange: Exchange, command: HouseCancel) -> None:
    order = _open(exchange, command.order_id)
    if order.is_being_cancelled:
        raise RefusedError(codes.PENDING, "a cancel is already pending")
    amend.pull(exchange, order, codes.OPERATOR, command.why, "")


def _open(exchange: Exchange, order_id: int) -> Order:
    order = exchange.orders.get(order_id)
    if order is None:
        raise RefusedError(codes.TOO_LATE, f"order {order_id} is not open")
    return order


def _fill_complex(exchange: Exchange, order: ComplexOrder, units: int, net: int) -> None:
    strategy = order.strategy
    prices = leg_prices.find(strategy, leg_prices.views_of(strategy), net, net, False)
    if prices is None:
        raise RefusedError(codes.INVALID, "no leg prices within our best prices make that net")
    legs = zip(prices, strategy.weights, strict=True)
    trade = Trade(order, units, [[(price, units * abs(weight))] for price, weight in legs], None)
    trading.fill(exchange, order, trade, codes.HOUSE, 0)
    exchange.disturb(order.series)
