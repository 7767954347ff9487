"""Section 14: busts, corrections and allocations of trades here."""

from service.engine import events as e


def on_correct_trade(ledger, change):
    for party in change.parties:
        order = ledger.ever[party.order_id]
        busted = party.quantity - change.quantity
        order.filled -= busted
        order.busted += busted
        order.notional += change.quantity * change.price - party.quantity * party.price
        for part in party.parts if order.legs else ():
            order.leg_totals[part.leg][0] -= part.quantity
            order.leg_totals[part.leg][1] -= part.quantity * part.price
        terms = {"child_id": "", "market": "", "quantity": change.quantity, "price": change.price}
        terms |= {"previous_quantity": party.quantity, "previous_price": party.price}
        terms |= {"cum_quantity": order.filled, "cum_notional": order.notional}
        ledger.expect("14.1", e.FillCorrected, order, **terms)
        ledger.saw("complex trade busted", bool(order.legs))
        ledger.saw("trade changed for an ended order", order.id not in ledger.orders)
    ledger.saw("trade corrected" if change.quantity else "trade busted")


def on_allocate(ledger, command):
    fill = command.fill
    terms = {"exec_id": fill.exec_id, "quantity": fill.quantity, "price": fill.price}
    terms |= {"allocation_id": command.allocation_id, "parts": len(command.parts)}
    ledger.expect("14.2", e.Allocated, ledger.ever[command.order_id], **terms)
    ledger.saw("fill allocated")
