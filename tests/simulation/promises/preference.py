"""The maker that an order names gets its share at the NBBO, and nothing extra elsewhere."""

import math
from fractions import Fraction

from service.engine.model import codes as w
from tests.simulation.promises.priority import is_by_time
from tests.simulation.promises.scene import PREFERENCE


def on_entered(scene, order, _):
    order.entry_cost = None if order.legs else scene.national_cost(*order.line)


def on_sent_on(_scene, order, _):
    order.entry_cost = None


def _named_quote(scene, order, level):
    named = getattr(order.terms, "preferred", "")  # earlier releases had none
    session = named and scene.calendar.rules.makers.get(named)
    return next((q for q in level if q.has(w.QUOTE) and q.terms.session == session), None)


def on_filled(scene, order, fill):
    def is_of_this_price(other):
        return other.price == fill.price and order.id in (other.order_id, other.contra_id)

    if fill.role != w.TAKER or order.entry_cost is None or is_by_time(scene, order):
        return
    level = [o for o in scene.books.line((order.symbol, -order.side)) if o.price == fill.price]
    quote = _named_quote(scene, order, level)
    if quote is None or scene.shared == (order.id, fill.price):
        return
    scene.shared = (order.id, fill.price)
    fills = scene.run_of(is_of_this_price)
    left = sum(each.quantity for each in fills if each.order_id == order.id)
    left = max(0, left - sum(other.shown for other in level if other.is_customer))
    got = sum(each.quantity for each in fills if each.order_id == quote.id)
    others = [o.shown for o in level if o is not quote and not o.is_customer]
    pro_rata = math.ceil(Fraction(left * quote.shown, quote.shown + sum(others)))
    if order.side * fill.price == order.entry_cost:
        share = math.ceil(Fraction(left * (60 if len(others) == 1 else 40), 100))
        due = min(quote.shown, max(pro_rata, share, left - sum(others)))
        scene.saw(f"preferred maker against {min(len(others), 2)}", due > pro_rata)
        if got != due:
            scene.object(PREFERENCE, f"{order} gave its preferred maker {got}, not {due}")
    elif quote.terms.session != scene.calendar.class_rules(order.symbol).primary_market_maker:
        scene.saw("preferred maker off the NBBO")
        if got > pro_rata:
            scene.object(PREFERENCE, f"{order} gave {got} to a maker that was not at the NBBO")


HANDLERS = {
    "Accepted": on_entered,
    "Replaced": on_entered,
    "Released": on_entered,
    "LeftBook": on_sent_on,
    "FlashStarted": on_sent_on,
    "Routed": on_sent_on,
    "Filled": on_filled,
}
