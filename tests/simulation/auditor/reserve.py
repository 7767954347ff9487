"""13.6: refilling what a reserve order shows."""

from service.engine import events as e


def refill(ledger, traded):
    """Once the other order has finished with these. They go in the order of their fills."""
    for order in dict.fromkeys(traded):
        if order.resting and order.hidden:
            _refill(ledger, order)


def _refill(ledger, order):
    terms = order.terms.reserve
    if order.shown and not terms.after_each_trade:
        return
    draws = range(terms.shown - terms.variation, terms.shown + terms.variation + 1)
    sizes = {min(draw, order.resting) for draw in draws}
    if min(sizes) <= order.shown and not ledger.tape.next_is(e.Refilled, order.id):
        ledger.saw("refill would not raise the shown size")
        return
    larger = {size for size in sizes if size > order.shown}
    hidden = order.resting - getattr(ledger.tape.peek(), "quantity", 0)
    ledger.saw("refilled after a trade" if order.shown else "refilled when used up")
    order.hidden, order.time = hidden, next(ledger.clock)
    ledger.expect("13.6", e.Refilled, order, quantity=larger, hidden=hidden)
    ledger.saw("random refill", order.shown != min(terms.shown, order.resting))
    ledger.books[order.symbol, order.side][order.terms.price].sort(key=lambda each: each.time)
