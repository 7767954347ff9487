"""12.9: complex orders that wait for their legs to open."""

from service.engine import events as e
from tests.simulation.auditor import complex_orders, members, ranges
from tests.simulation.auditor.strategies import strategy_of


def _queued(ledger):
    return [order for order in ledger.queued("opening") if order.legs]


def due(ledger):
    return [
        order
        for order in _queued(ledger)
        if all(map(ledger.trades, order.series))
        and not ledger.paused
        and strategy_of(order) not in ledger.waiting
    ]


def work(ledger):
    event, ready = ledger.tape.peek(), due(ledger)
    named = ledger.orders.get(event.order_id) if event else None
    if named not in ready or type(event) not in (e.Rested, e.Released):
        return False
    orders = [order for order in ready if strategy_of(order) == strategy_of(named)]
    ledger.saw("strategy opened")
    for order in orders:
        if order.terms.price is not None:
            ledger.rest("12.9", order)
    ledger.opening_strategy = True
    for order in orders:
        if order.terms.price is None:
            ledger.saw("complex market order at an opening")
            ranges.release(ledger, "12.9", order, "opening")
            complex_orders.arrive(ledger, order)
    while complex_orders.wake(ledger):
        ledger.saw("complex trade at an opening")
    ledger.opening_strategy = False
    for order in orders:
        if order.resting and order.terms.time_in_force == "OPG":
            members.withdraw(ledger, "12.9", order, {"OPENING_END"})
    return True
