"""Members' totals follow their fills, busts and corrections; and a quote can be withdrawn."""

from service.engine import commands as c
from service.engine.model import codes as w
from tests.simulation.promises.orders import Order
from tests.simulation.promises.scene import TOTALS, WITHDRAWAL

NOTHING_TO_WITHDRAW = {w.UNKNOWN_SERIES, w.STRATEGY, w.UNSUPPORTED}  # no such book exists


def _require_totals(scene, order, event, quantity, notional):
    told = (event.cum_quantity, event.cum_notional)
    due = (order.filled + quantity, order.notional + notional)
    if told != due:
        scene.object(TOTALS, f"{order} was told totals of {told}, not {due}")


def _require_open(scene, order, quantity, verb):
    leaves = 0 if order.has_ended else order.leaves
    scene.saw("order went on after a bust", order.busted)
    if quantity > leaves:
        scene.object(TOTALS, f"{order} {verb} {quantity}, with only {leaves} open")


def _out(scene, order):
    children = scene.away.children.values()
    return sum(x.unfilled for x in children if x.order_id == order.id and not x.is_disputed)


def on_filled(scene, order, fill):
    _require_open(scene, order, fill.quantity, "traded")
    _require_totals(scene, order, fill, fill.quantity, fill.quantity * fill.price)


def on_placed(scene, order, event):
    placed = order.resting + _out(scene, order) + event.quantity
    _require_open(scene, order, placed, "was shown or routed for")


def on_replaced(scene, order, event):
    scene.saw("replaced after a bust", order.busted)
    _require_totals(scene, order, event, 0, 0)


def on_cancelled(scene, order, event):
    if event.quantity != order.leaves:
        scene.object(TOTALS, f"{order} had {event.quantity} cancelled, with {order.leaves} open")


def on_corrected(scene, order, event):
    what = "fill" if event.child_id else "complex trade" if order.legs else "trade"
    scene.saw(f"{what} corrected" if event.quantity else f"{what} busted")
    scene.saw("correction for an ended order", order.has_ended)
    scene.saw("correction with its child out", event.child_id in scene.away.children)
    change = event.quantity * event.price - event.previous_quantity * event.previous_price
    _require_totals(scene, order, event, event.quantity - event.previous_quantity, change)


def _settle_correction(scene, change, events):
    order = scene.orders.get(change.order_id)
    is_sound = order and not change.problem and change.quantity <= change.previous_quantity
    if is_sound and change.quantity:
        cost = order.side * change.price
        is_sound = cost <= max(order.side * change.previous_price, order.reach)
    told = [(e.order_id, e.quantity, e.price) for kind, e in events if kind == "FillCorrected"]
    due = [(change.order_id, change.quantity, change.price)] if is_sound else []
    if told != due:
        scene.object(
            TOTALS, f"a correction of {change.child_id} was passed on as {told}, not as {due}"
        )
    scene.saw("correction not passed on", not is_sound)
    if not is_sound and change.child_id in scene.away.children:
        scene.away.children[change.child_id].is_disputed = True


def _settle_trade(scene, change, events):
    """Every party is told the same, so that as much is still bought as sold."""
    told = [
        (e.order_id, e.previous_quantity, e.previous_price, e.quantity, e.price)
        for kind, e in events
        if kind == "FillCorrected"
    ]
    due = [(p.order_id, p.quantity, p.price, change.quantity, change.price) for p in change.parties]
    if sorted(told) != sorted(due) or len(events) != len(due):
        scene.object(TOTALS, f"a change to trade {change.trade_id} was told as {told}, not {due}")


def _settle_allocation(scene, allocation, events):
    scene.saw("fill allocated")
    told = [(kind, event.order_id) for kind, event in events]
    if told != [("Allocated", allocation.order_id)]:
        scene.object(TOTALS, f"allocation {allocation.allocation_id} led to {told}")


def _settle_withdrawal(scene, quote, events):
    def line(side):
        return Order(c.NewOrder(0, "", "", quote.symbol, side, 0, 0, legs=quote.legs)).line

    resting = [order for side in (w.BUY, w.SELL) for order in scene.books.line(line(side))]
    resting += [
        o for o in scene.books.waiting(w.FOR_OPENING) if o.line in map(line, (w.BUY, w.SELL))
    ]
    stands = any(o.has(w.QUOTE) and o.terms.session == quote.session for o in resting)
    refusals = [event.code for kind, event in events if kind == "Rejected"]
    if stands or set(refusals) - NOTHING_TO_WITHDRAW:
        scene.object(
            WITHDRAWAL,
            f"{quote.session} could not withdraw from {quote.symbol}: {refusals or 'ignored'}",
        )
    if not scene.calendar.is_trading(quote.symbol):
        scene.saw("quote withdrawn while not trading", any(k == "Cancelled" for k, _ in events))


def settle(scene, events):
    command = scene.command
    if type(command).__name__ == "AwayCorrection":
        _settle_correction(scene, command, events)
    elif type(command).__name__ == "CorrectTrade":
        _settle_trade(scene, command, events)
    elif type(command).__name__ == "Allocate":
        _settle_allocation(scene, command, events)
    elif type(command) is c.Quote and not command.bid_size and not command.offer_size:
        _settle_withdrawal(scene, command, events)


HANDLERS = {
    "Filled": on_filled,
    "ComplexFilled": on_filled,
    "Rested": on_placed,
    "Routed": on_placed,
    "FlashStarted": on_placed,
    "Replaced": on_replaced,
    "Cancelled": on_cancelled,
    "FillCorrected": on_corrected,
}
