"""An away market's bust or correction of a fill, even of an order that has ended."""

from service.engine.commands import AwayCorrection
from service.engine.events import NO_NBBO, CorrectionRefused, FillCorrected
from service.engine.model.prices import MAX_PRICE, dollars
from service.engine.state.exchange import Exchange
from service.engine.state.order import Order
from service.engine.trading import child_reports
from service.engine.trading.stored_orders import order_from


def apply(exchange: Exchange, change: AwayCorrection) -> None:
    order = exchange.orders.get(change.order_id)
    if order is None and change.ended is not None:
        order = order_from(exchange, change.ended)
    names, child = (change.child_id, change.market), exchange.children.get(change.child_id)
    problem = change.problem or (_why_bad(order, change) if order else "it names no order of today")
    if problem or order is None:
        if order is None:
            exchange.events.append(CorrectionRefused(0, NO_NBBO, *names, problem))
        else:
            exchange.emit(order, CorrectionRefused(order.id, order.nbbo(), *names, problem))
        if child is not None and child.market == change.market:
            child_reports.dispute(exchange, child, problem)
        return
    busted = change.previous_quantity - change.quantity
    value = change.quantity * change.price - change.previous_quantity * change.previous_price
    order.filled -= busted
    order.busted += busted
    order.notional += value
    if child is not None:
        child.quantity -= busted
        child.filled -= busted
        child.notional += value
        child.corrected = True
    fill = (change.quantity, change.price, change.previous_quantity, change.previous_price)
    totals = (order.filled, order.notional)
    exchange.emit(order, FillCorrected(order.id, order.nbbo(), *names, *fill, *totals))


def _why_bad(order: Order, change: AwayCorrection) -> str:
    """Passing these on could overfill the order, or break its limit or its range."""
    price = change.price
    if not 0 <= change.quantity <= change.previous_quantity:
        return f"it changes a fill of {change.previous_quantity} to {change.quantity}"
    if not change.quantity:
        return ""
    if not 0 < price <= MAX_PRICE:
        return f"it changes a fill's price to {dollars(price)}"
    if change.by_operator:
        return ""
    side, reach = order.side, change.reach or order.reach
    if side * price > max(side * change.previous_price, side * reach):
        return f"it changes a fill's price to {dollars(price)}, beyond {dollars(reach)}"
    return ""
