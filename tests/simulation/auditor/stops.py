"""13.1 to 13.3: stop orders."""

from service.engine import events as e
from tests.simulation.auditor import members, ranges
from tests.simulation.auditor.ledger import within


def _reaches(order, *prices):
    return any(price and within(order.side, order.terms.stop_price, price) for price in prices)


def hold(ledger, order):
    best, last = ledger.our_best(order.symbol, order.side), ledger.last_sale.get(order.symbol)
    if ledger.trades(order.symbol) and _reaches(order, best, last):
        ledger.saw("stop already reached by the last sale", not _reaches(order, best))
        ledger.cancel("13.2", order, "STOP")
    else:
        ledger.queue("13.1", order, "stop")


def trigger(ledger):
    """After each request."""
    sales, ledger.sales = ledger.sales, []
    for order in ledger.queued("stop"):
        best = ledger.trades(order.symbol) and ledger.our_best(order.symbol, order.side)
        traded = _reaches(order, *(price for symbol, price in sales if symbol == order.symbol))
        if traded or _reaches(order, best):
            ledger.saw("stop triggered by a trade" if traded else "stop triggered by our best")
            order.waits, order.turn = "triggered", next(ledger.clock)


def due(ledger):
    triggered = [order for order in ledger.queued("triggered") if ledger.trades(order.symbol)]
    return [] if ledger.paused else sorted(triggered, key=lambda order: order.turn)


def work(ledger):
    named = ledger.tape.next_is(e.Released) and ledger.orders.get(ledger.tape.peek().order_id)
    line = [order for order in due(ledger) if named and order.symbol == named.symbol]
    if not line:
        return False
    ledger.saw("stops took turns", len(line) > 1)
    ranges.release(ledger, "13.3", line[0], "stop")
    members.arrive(ledger, line[0])
    return True
