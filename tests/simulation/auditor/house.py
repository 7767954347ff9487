"""14.3: a tester's fills against the house, and unsolicited cancels."""

from tests.simulation.auditor import complex_orders, members, reserve
from tests.simulation.auditor.ledger import BUY, SELL, within
from tests.simulation.auditor.tape import require


def on_fill(ledger, command):
    order, quantity, price = ledger.orders[command.order_id], command.quantity, command.price
    require(0 < quantity <= order.size, f"rule 14.3 cannot fill {quantity} of {order}")
    ledger.saw("house filled a waiting order" if order.waits else "house filled a resting order")
    if order.legs:
        ledger.saw("house filled a complex order")
        legs = complex_orders.fill(ledger, order, quantity, order.side * price, None, role="house")
        for symbol, leg_price, _ in legs:
            is_inside = all(within(-s, leg_price, ledger.our_best(symbol, s)) for s in (BUY, SELL))
            require(is_inside, f"rule 14.3 keeps {leg_price} within our best prices in {symbol}")
    else:
        ledger.fill("14.3", order, quantity, price, role="house", contra_id=0, market="")
    ledger.use(order, quantity)
    if order.waits:
        order.hide(order.loose)
    reserve.refill(ledger, [order])


def on_cancel(ledger, command):
    ledger.saw("cancelled unasked")
    members.withdraw(ledger, "14.3", ledger.orders[command.order_id], {"OPERATOR"})
