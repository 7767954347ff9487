"""12.9: complex orders that wait for their legs to open."""

from service.engine import events as e
from tests.simulation.auditor import complex_orders, members
from tests.simulation.auditor.strategies import strategy_of
from tests.simulation.auditor.tape import require


def _is_due(ledger, order):
    if not order.legs or order.waits != "opening" or strategy_of(order) in ledger.waiting:
        return False
    return not ledger.paused and all(map(ledger.trades, order.series))


def _open(ledger, strategy):
    orders = [order for order in ledger.queued("opening") if strategy_of(order) == strategy]
    ledger.saw("strategy opened")
    ledger.opening_strategies[strategy] = False
    for order in orders:
        if order.terms.price is not None:
            ledger.rest("12.9", order)
    for order in orders:
        if order.terms.price is None:
            ledger.saw("complex market order at an opening")
            order.waits = ""
            members.arrive(ledger, order)


def _is_left_over(order):
    return order.legs and order.resting and order.terms.time_in_force == "OPG"


def wake(ledger):
    """Between its first step and its last, the book trades as at any other time."""
    event = ledger.tape.peek()
    if not (order := event and ledger.orders.get(event.order_id)):
        return False
    if _is_due(ledger, order):
        _open(ledger, strategy_of(order))
        return True
    if _is_left_over(order) and type(event) is e.Cancelled and event.code == "OPENING_END":
        step = complex_orders.next_step(ledger, order)
        require(not step, f"rule 12.9 has {order} take {step} before it is cancelled")
        ledger.saw("opening-only complex order cancelled")
        ledger.cancel("12.9", order, "OPENING_END")
        return True
    return False


def require_quiet(ledger):
    late = [
        o for o in ledger.orders.values() if o.legs and (_is_due(ledger, o) or _is_left_over(o))
    ]
    require(not late, f"rule 12.9 should have opened or ended {late}")
