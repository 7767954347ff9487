"""What must hold whatever the procedure, checked on the events as the engine wrote them.

The rest of the auditor says what should happen. These would still object if it and the engine
had misread a rule in the same way.
"""

from service.engine import events as e
from tests.simulation.auditor.ledger import BUY, SELL, within
from tests.simulation.auditor.tape import require


class Watch:
    def __init__(self, ledger):
        self.ledger = ledger
        self.limits = {}  # by order: the ATR limit that the engine announced
        self.routed = set()

    def check(self, events):
        ledger = self.ledger
        orders = {order.id: order for order in ledger.touched}
        for event in events:
            if order := orders.get(event.order_id):
                self._check_event(event, order)
        for order in orders.values():
            self._check_order(order)
        for symbol in {order.symbol for order in orders.values()}:
            bid, offer = ledger.our_best(symbol, BUY), ledger.our_best(symbol, SELL)
            require(not (bid and offer and bid >= offer), f"{symbol} is crossed: {bid}, {offer}")
        ledger.touched.clear()

    def _check_event(self, event, order):
        kind = type(event)
        reopens = kind is e.LeftBook and event.why == "reopening"
        is_new = kind in (e.Accepted, e.Released) or reopens
        if is_new or (kind is e.Replaced and not event.kept_priority):
            self.limits[order.id] = event.atr_limit or None
            self.routed.discard(order.id)
        elif kind is e.RangeReviewed:
            require(order.id not in self.routed, f"a range changed after routing: {event}")
            tighter = within(order.side, event.atr_limit, self.limits[order.id])
            require(tighter, f"a range was loosened: {event}")
            self.limits[order.id] = event.atr_limit
        elif kind is e.Routed or kind is e.Filled:
            if not within(order.side, event.price, order.worst_price):
                require(False, f"beyond the order's price: {event}")
            exempt = kind is e.Filled and event.role in ("opening", "house")
            if not exempt and not within(order.side, event.price, self.limits[order.id]):
                require(False, f"outside the range: {event}")
            if kind is e.Routed:
                self.routed.add(order.id)

    def _check_order(self, order):
        if order.id not in self.ledger.orders:
            self.limits.pop(order.id, None)
            self.routed.discard(order.id)
            return
        if order.filled + order.busted + order.here + order.out != order.terms.quantity:
            require(False, f"quantity is not conserved: {vars(order)}")
        waits = order.auction or order.children or order.waits
        require(waits or 0 < order.resting == order.here, f"order {order.id} is in limbo")
