"""Section 3: the Acceptable Trade Range."""

from service.engine import events as e
from tests.simulation.auditor.ledger import ALL_OR_NONE, within


def amount(ledger, symbol, reference):
    category = ledger.class_rules(symbol).category
    bands = ledger.bands.get(category) or ledger.rules.atr[category]
    found = [cents for lowest, cents in bands if lowest <= reference][-1]
    ledger.saw("range from an upper band", found != bands[0][1])
    return found


def _as_filed(ledger, order, reference):
    return reference + order.side * amount(ledger, order.symbol, reference)


def limit_from(ledger, order, reference):
    floor = min(ledger.increment(order.symbol, 0), reference)
    return max(_as_filed(ledger, order, reference), floor)


def _set(ledger, order, reference):
    order.reference, order.limit = reference, limit_from(ledger, order, reference)
    order.limit_was_raised = order.limit > _as_filed(ledger, order, reference)
    ledger.saw("range at its floor", order.limit_was_raised)


def set_on_receipt(ledger, order):
    order.reference = order.limit = None
    order.round, order.limit_was_raised = 0, False
    asks = order.terms.auction
    in_auction = (asks and asks.kind != "block") or order.terms.auction_id in ledger.called
    if not (order.has(ALL_OR_NONE) or order.legs or order.waits or in_auction):
        order.reference = ledger.national_best(order.symbol, -order.side)
    if order.reference:
        _set(ledger, order, order.reference)


def fields(order):
    return {"reference": order.reference or 0, "atr_limit": order.limit or 0}


def release(ledger, rule, order, why):
    """It waits no longer, and has a range from this moment."""
    order.waits, order.hidden = "", 0
    set_on_receipt(ledger, order)
    ledger.expect(rule, e.Released, order, quantity=order.loose, why=why, **fields(order))


def review(ledger, order, traded_in_flash):
    before = {"previous_reference": order.reference, "previous_limit": order.limit}
    best = ledger.national_best(order.symbol, -order.side)
    improved = not within(order.side, order.reference, best)
    if traded_in_flash and not ledger.rules.recalculate_after_flash_trade:
        outcome = {"traded_in_flash"} if improved else {"traded_in_flash", "not_improved"}
        ledger.saw("footnote 17, narrow", improved)
    elif not improved:
        outcome = "not_improved"
        ledger.saw("range kept on a worse price", best != order.reference)
    elif within(order.side, limit_from(ledger, order, best), order.limit):
        outcome = "improved"
        _set(ledger, order, best)
        ledger.saw("range tightened")
        ledger.saw("footnote 17, wide", traded_in_flash)
    else:
        outcome = "not_tighter"
        ledger.saw("range not loosened by a band")
    ledger.expect("3.3", e.RangeReviewed, order, outcome=outcome, **before, **fields(order))


def reached(order):
    price = order.terms.price
    if order.limit is None or price is None:
        return order.limit is not None
    return within(order.side, order.limit, price) and not order.limit_was_raised
