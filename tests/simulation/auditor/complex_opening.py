"""12.9: complex orders that wait for their legs to open."""

from tests.simulation.auditor import complex_orders, members
from tests.simulation.auditor.strategies import strategy_of
from tests.simulation.auditor.tape import require


def _waiting(ledger, strategy):
    return [order for order in ledger.queued("opening") if strategy_of(order) == strategy]


def restart(ledger):
    ledger.unopened_strategies = {strategy_of(o) for o in ledger.queued("opening") if o.legs}


def _is_due(ledger, strategy):
    if strategy not in ledger.unopened_strategies or strategy in ledger.waiting:
        return False
    return not ledger.paused and all(ledger.trades(leg[0]) for book in strategy for leg in book)


def _next_strategy(ledger):
    event = ledger.tape.peek()
    order = ledger.orders.get(event.order_id) if event else None
    return strategy_of(order) if order else None


def wake(ledger):
    strategy = _next_strategy(ledger)
    if not _is_due(ledger, strategy):
        return False
    orders = _waiting(ledger, strategy)
    ledger.saw("strategy opened", bool(orders))
    for order in orders:
        if order.terms.price is not None:
            ledger.rest("12.9", order)
    for order in orders:
        if order.terms.price is None:
            ledger.saw("complex market order at an opening")
            order.waits = ""
            complex_orders.arrive(ledger, order)
    while _next_strategy(ledger) == strategy and complex_orders.wake(ledger):
        ledger.saw("complex trade at an opening")
    ledger.unopened_strategies.remove(strategy)
    for order in orders:
        if order.resting and order.terms.time_in_force == "OPG":
            members.withdraw(ledger, "12.9", order, {"OPENING_END"})
    return True


def require_quiet(ledger):
    """A strategy whose waiting orders have all been cancelled opens with no event."""
    for strategy in [each for each in ledger.unopened_strategies if _is_due(ledger, each)]:
        orders = _waiting(ledger, strategy)
        require(not orders, f"rule 12.9 ends the wait of {orders}")
        ledger.unopened_strategies.remove(strategy)
