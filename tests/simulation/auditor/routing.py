"""Section 6, inwards: what the markets say of their children and their fills."""

from service.engine import events as e
from tests.simulation.auditor import flash, locks, walk
from tests.simulation.auditor.ledger import SWEEP, within

ROUTABLE_AGAIN_US = 1_000_000


def on_report(ledger, report):
    child = ledger.children.get(report.child_id)
    if child is None:
        # A repeat needs no alarm, but after a restart the engine cannot know it for one.
        known = ledger.ended_children.get(report.child_id, set())
        if report.quantity and (report.exec_id not in known or ledger.tape.next_is(e.StrayFill)):
            known.add(report.exec_id)
            terms = {"child_id": report.child_id, "exec_id": report.exec_id}
            ledger.tape.take("6.6", e.StrayFill, 0, quantity=report.quantity, **terms)
            ledger.saw("stray fill")
        return
    if report.exec_id in child.exec_ids:
        ledger.saw("repeated report")
        return
    child.exec_ids.add(report.exec_id)
    ledger.saw("late answer", child.in_doubt)
    if report.problem:
        _dispute(ledger, child, "unreadable report")
        return
    if report.quantity and not _credit(ledger, child, report.quantity, report.price):
        return
    if report.final and (missed := (report.cum_quantity or 0) - child.filled) > 0:
        price, odd = divmod(report.cum_notional - child.notional, missed)
        if odd or child.corrected:
            _dispute(ledger, child, "lost fill with no whole price")
            return
        ledger.saw("lost fill recovered")
        if not _credit(ledger, child, missed, price):
            return
    ledger.saw("cancel of a disputed child", report.final and child.disputed)
    if child.filled == child.quantity or (report.final and not child.disputed):
        _end(ledger, child)


def _credit(ledger, child, quantity, price):
    if quantity > child.quantity - child.filled:
        _dispute(ledger, child, "fill beyond a child's quantity")
    elif price <= 0 or not within(child.order.side, price, child.price):
        _dispute(ledger, child, "fill beyond a child's price")
    else:
        _fill(ledger, child, quantity, price)
        return True
    return False


def _dispute(ledger, child, why):
    ledger.saw(why)
    child.disputed = True
    walk.doubt(ledger, child, "6.7")


def on_resolve(ledger, command):
    child = ledger.children[command.child_id]
    ledger.saw("child resolved")
    if command.quantity:
        _fill(ledger, child, command.quantity, command.price or child.price)
    _end(ledger, child)


def _fill(ledger, child, quantity, price):
    role = "swept" if child.order.has(SWEEP) else "routed"
    ledger.fill("6.1", child.order, quantity, price, role=role, contra_id=0, market=child.market)
    child.filled += quantity
    child.notional += quantity * price
    child.shown.size = max(0, child.shown.size - quantity)  # if requoted, it is out of view
    place = child.order.symbol, -child.order.side
    shown = ledger.shown[place].get(child.market)
    if shown and shown.price:  # 6.9: a lost feed withdraws no quote
        locks.quote_changed(ledger, *place, child.market)


def _end(ledger, child):
    order, returned = child.order, child.quantity - child.filled
    terms = {"child_id": child.id, "market": child.market, "filled": child.filled}
    ledger.expect("6.4", e.ChildEnded, order, returned=returned, **terms)
    ledger.ended_children[child.id] = ledger.children.pop(child.id).exec_ids
    order.children.remove(child)
    order.loose += returned
    ledger.recount_markets()

    quoted = (order.symbol, -order.side)
    latest = ledger.shown[quoted].get(child.market)

    def routable_again():
        child.shown.returned -= returned
        ledger.saw("size routable again", ledger.shown[quoted].get(child.market) is child.shown)

    if returned:
        child.shown.returned += returned
        ledger.at(ledger.now_us + ROUTABLE_AGAIN_US, routable_again)
    elif latest is not child.shown:  # after a lost feed too, whatever it shows will be new
        order.rests_through.discard(child.market)
    if not order.children:
        _after_round(ledger, order)


def _after_round(ledger, order):
    if order.cancel_codes and order.here:
        ledger.saw("pending cancel completed")
        ledger.cancel("6.8", order, order.cancel_codes, order.request_id)
    elif order.cancel_codes:
        if order.request_id:
            ledger.saw("pending cancel too late")
            terms = {"request_id": order.request_id, "is_replace": False, "code": "TOO_LATE"}
            ledger.expect("6.8", e.RequestRefused, order, **terms)
        ledger.close_if_filled(order)
    elif order.loose and not ledger.trades(order.symbol):
        ledger.saw("returned in a halt")
        ledger.cancel("6.5", order, "OPERATOR")
    else:
        best = ledger.national_best(order.symbol, -order.side)
        improved = best is not None and not within(order.side, order.reference, best)
        ledger.saw("range kept on return to a better price", improved and order.loose > 0)
        walk.walk(ledger, order, flash.trade_here)


def on_correction(ledger, change):
    """6.11 and 6.12."""
    order, child = ledger.ever.get(change.order_id), ledger.children.get(change.child_id)
    names = {"child_id": change.child_id, "market": change.market}
    if order is None or not (order.id in ledger.orders or change.ended):
        ledger.tape.take("6.12", e.CorrectionRefused, 0, **names)
        if child:
            _dispute(ledger, child, "correction refused with the child out")
        return
    better = within(order.side, change.price, change.previous_price)
    fair = change.price > 0 and (
        better or within(order.side, change.price, change.reach or order.reach)
    )
    if (
        change.problem
        or change.quantity > change.previous_quantity
        or (change.quantity and not fair)
    ):
        ledger.saw("correction refused")
        ledger.expect("6.12", e.CorrectionRefused, order, **names)
        if child:
            _dispute(ledger, child, "correction refused with the child out")
        return
    busted = change.previous_quantity - change.quantity
    value = change.quantity * change.price - change.previous_quantity * change.previous_price
    for party in (order, child) if child else (order,):
        party.filled -= busted
        party.notional += value
    order.busted += busted
    if child:
        child.quantity -= busted
        child.corrected = True
    ledger.saw("fill corrected" if change.quantity else "fill busted")
    ledger.saw("correction of an ended order", order.id not in ledger.orders)
    fill = {name: getattr(change, name) for name in ("quantity", "price")}
    fill |= {"previous_quantity": change.previous_quantity, "previous_price": change.previous_price}
    totals = {"cum_quantity": order.filled, "cum_notional": order.notional}
    ledger.expect("6.11", e.FillCorrected, order, **names, **fill, **totals)
