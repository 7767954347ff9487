"""Nothing trades beyond its range, and the ATR cancels nothing inside it."""

import math
from dataclasses import dataclass

from service.engine.model import codes as w
from tests.simulation.contracts import increment
from tests.simulation.promises.flash import exposed_cost
from tests.simulation.promises.scene import CANCELS, RANGE


@dataclass
class Range:
    """In costs."""

    reference: int
    limit: int
    filed_limit: int  # for a sell it can be below the smallest increment, where `limit` stops
    awaits_routing: bool = False  # its Flash has ended, and it may now turn to the away markets
    traded_in_flash: bool = False
    was_routed: bool = False


def _from_market(scene, order):
    reference = scene.national_cost(order.symbol, order.side)
    if reference == math.inf or order.has(w.ALL_OR_NONE):
        return None
    limit = filed = reference + scene.calendar.amount(order.symbol, abs(reference))
    if order.side == w.SELL:
        smallest = increment(scene.calendar.class_rules(order.symbol).category, 0)
        limit = min(filed, max(-smallest, reference))
    return Range(reference, limit, filed)


def _from_legs(scene, order):
    """Rule 10.17's bound on a complex market order."""
    net, amount = 0, scene.calendar.rules.limit_price_amount
    for series, side, ratio in order.legs:
        cost = scene.national_cost(series, side)
        if cost == math.inf and side == w.SELL:
            cost = 0
        net += ratio * cost
    return Range(net, net + amount, net + amount) if amount and net < math.inf else None


def _arrive(scene, order, price):
    if order.legs:
        order.range = _from_legs(scene, order) if price is None else None
        if order.range:
            absurd = any(-o.limit > order.range.limit for o in scene.books.line(order.opposite))
            scene.saw("complex market order faces an absurd price", absurd)
    elif not order.has_no_range and (found := _from_market(scene, order)):
        order.range = found
        is_taken = found.reference < scene.books.cost(*order.line)
        is_taken = is_taken and found.reference < scene.away.untried_cost(*order.line)
        scene.saw("reference from a quote that cannot be routed to", is_taken)
    else:
        order.range = None


def on_accepted(scene, order, _):
    _arrive(scene, order, order.terms.price)


def on_replaced(scene, order, _):
    if order.keeps_place(scene.command.terms):
        scene.saw("range kept by a replace in a Flash", order.id in scene.exposed)
    else:
        _arrive(scene, order, scene.command.terms.price)


def on_left_book(scene, order, event):
    if event.why == w.REOPENING:
        if order.symbol not in scene.calendar.reopened:
            scene.object(
                RANGE, f"{order} was given a new range, though its series has not reopened"
            )
        scene.saw("new range at a reopening")
        _arrive(scene, order, order.terms.price)


def on_queued(_scene, order, _):
    order.range = None


def on_released(scene, order, event):
    _arrive(scene, order, order.terms.price)
    scene.saw(f"new range after waiting: {event.why}", order.range)


def on_flash_ended(_scene, order, _):
    if order.range:
        order.range.awaits_routing = True


def _tighten(scene, order):
    """Only a Flash puts time between an order's arrival and its routing."""
    old = order.range
    if not (old and old.awaits_routing):
        return
    old.awaits_routing = False
    if order.has(w.DO_NOT_ROUTE | w.ISO):
        return
    if old.traded_in_flash and not scene.calendar.rules.recalculate_after_flash_trade:
        return
    new = _from_market(scene, order)
    if new and new.reference < old.reference and new.limit <= old.limit:
        scene.saw("range tightened at routing")
        old.reference, old.limit, old.filed_limit = new.reference, new.limit, new.filed_limit


def _require_within(scene, order, price, verb):
    cost, bounds = order.side * price, order.range
    # How far a contra side steps up is for auction_shares.py to judge.
    if cost > order.limit and not (order.is_cross and order.auction.agency_id):
        scene.object(RANGE, f"{order} {verb} at {price}, past its price")
    if bounds:
        scene.saw("complex market order traded", order.legs)
        scene.saw("trade at the edge of a range", cost == bounds.limit)
        if cost > bounds.limit:
            scene.object(RANGE, f"{order} {verb} at {price}, but {_told(order)}")


def _told(order):
    reference, limit = order.side * order.range.reference, order.side * order.range.filed_limit
    return f"its range runs from the displayed {reference} to {limit}"


def on_filled(scene, order, fill):
    if order.legs and order.waits and not order.range:
        _arrive(scene, order, order.terms.price)  # a market order's turn at the opening
    if order.range and not order.legs and fill.role == w.FLASHED:
        order.range.traded_in_flash = True
    else:
        _tighten(scene, order)
    _require_within(scene, order, fill.price, "traded")


def on_routed(scene, order, child):
    _tighten(scene, order)
    _require_within(scene, order, child.price, "was routed")
    if order.range:
        order.range.was_routed = True


def on_rested(scene, order, _):
    _tighten(scene, order)
    if order.range and not order.legs:
        scene.saw("sell rests at the lowest price", order.limit == order.range.limit)


def on_corrected(scene, order, event):
    if not event.child_id:
        return  # an operator may set any price
    if event.quantity and order.side * event.price > order.side * event.previous_price:
        _require_within(scene, order, event.price, "had a fill corrected to be")


def on_cancelled(scene, order, event):
    if event.code != w.ATR:
        return
    _tighten(scene, order)
    scene.saw("cancelled by the ATR")
    bounds = order.range
    if bounds is None or order.legs:
        scene.object(CANCELS, f"the ATR cancelled {order}, which has no range")
        return
    if order.limit < bounds.filed_limit:
        scene.object(CANCELS, f"the ATR cancelled {order}, but {_told(order)}")
    # A balance that waited for children was judged when they left, on the market of that time.
    # A Block order takes only what its auction brings, and an add-liquidity order nothing.
    if not (bounds.was_routed or order.auction or order.adds_liquidity):
        cost = min(scene.books.cost(*order.line), exposed_cost(scene, order))
        if not order.has(w.ISO):
            cost = min(cost, scene.away.untried_cost(*order.line))
        if cost <= order.reach:
            scene.object(
                CANCELS, f"the ATR cancelled {order} with {abs(cost)} to be had, and {_told(order)}"
            )


HANDLERS = {
    "Accepted": on_accepted,
    "Replaced": on_replaced,
    "LeftBook": on_left_book,
    "Queued": on_queued,
    "Released": on_released,
    "FlashEnded": on_flash_ended,
    "Filled": on_filled,
    "ComplexFilled": on_filled,
    "Routed": on_routed,
    "Rested": on_rested,
    "FillCorrected": on_corrected,
    "Cancelled": on_cancelled,
}
