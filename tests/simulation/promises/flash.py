"""No order trades while a better or earlier exposed order or response could have."""

import math

from service.engine.model import codes as w
from tests.simulation.contracts import increment
from tests.simulation.promises.priority import goes_first, is_by_time
from tests.simulation.promises.scene import PRIORITY


def _step(scene, order, price):
    return increment(scene.calendar.class_rules(order.symbol).category, price)


def _most(scene, order, bound):
    """The highest cost, on an increment, at which it could trade within this bound."""
    cost = min(order.reach, bound)
    return cost if cost == math.inf else cost - cost % _step(scene, order, abs(cost))


def exposed_cost(scene, order):
    """The best that an opposite exposed order would give this one."""
    if order.id in scene.finishing:
        return math.inf  # after its own Flash it meets no other
    opposite = [x for x in scene.exposed.values() if x.line == (order.symbol, -order.side)]
    return min((-_most(scene, x, scene.away.cost(*x.line)) for x in opposite), default=math.inf)


def _is_barred(scene, exposed, price):
    """Rule 5.10 keeps others' exposed orders from a price at which a Priority Customer rests."""
    return not exposed.is_customer and scene.books.has_customer(*exposed.line, price)


def _meets_at_the_touch(scene, exposed, price):
    """Whether the NBBO has no midpoint, or none that is an increment away from this price."""
    spread = scene.national_cost(*exposed.line) - exposed.side * price
    return spread == math.inf or spread < 2 * _step(
        scene, exposed, price - (exposed.side == w.SELL)
    )


def _passed_over(scene, order, fill, contra):
    """An exposed order on this order's side that should have had the trade."""
    if contra.legs or contra.terms.auction_id or contra.id in scene.finishing:
        return None  # complex orders, responses and other exposed orders meet no other auction
    cost, is_resting = order.side * fill.price, fill.role == w.MAKER
    for exposed in scene.exposed.values():
        most = _most(scene, exposed, scene.away.cost(*exposed.line))
        if exposed.line != order.line or most < cost:
            continue
        scene.saw("traded beside an exposed order")
        if _is_barred(scene, exposed, fill.price) and (
            not is_resting or most == cost or _meets_at_the_touch(scene, exposed, fill.price)
        ):
            scene.saw("Customer ahead of an exposed order")
        elif not is_resting:
            # Auctions go by age, whatever their limits, unless the older is itself behind the book.
            is_behind = fill.role == w.FLASHED and most == cost and _ahead_of(scene, exposed, cost)
            if exposed.time < order.time and not is_behind:
                return exposed
        elif most > cost or not _rests_ahead(scene, order, exposed):
            return exposed
    return None


def _rests_ahead(scene, resting, exposed):
    """At one price."""
    if resting.is_customer != exposed.is_customer and not is_by_time(scene, exposed):
        return resting.is_customer
    return resting.time < exposed.time


def _ahead_of(scene, exposed, cost):
    line = scene.books.line(exposed.line)
    return [other for other in line if other.limit == cost and _rests_ahead(scene, other, exposed)]


def _judge_exposed(scene, order, fill, contra):
    cost = order.side * fill.price
    if _is_barred(scene, order, fill.price):
        scene.object(
            PRIORITY, f"exposed {order} traded at {fill.price}, where a Priority Customer rests"
        )
    # A response is for the exposed order alone; and one that could pay more is the better order.
    if contra.terms.auction_id or _most(scene, order, scene.away.untried_cost(*order.line)) > cost:
        return
    ahead = _ahead_of(scene, order, cost)
    if ahead:
        scene.object(PRIORITY, f"exposed {order} traded at {fill.price}, ahead of {ahead[0]}")


def _best_price(scene, response, exposed):
    """As a cost to the response: it may not trade through the NBBO, its range or a Customer."""
    cost = _most(scene, response, scene.national_cost(*response.line))
    while _is_barred(scene, exposed, abs(cost)):
        cost -= _step(scene, response, abs(cost) - (response.side == w.BUY))
    return cost


def _judge_contra(scene, order, fill, exposed):
    cost = order.side * fill.price
    for response in scene.responses[exposed.auction_id]:
        if response is order or response.has_ended:
            continue
        scene.saw("traded beside a response")
        best = _best_price(scene, response, exposed)
        if best > cost or (best == cost and goes_first(response, order, by_time=False)):
            scene.object(PRIORITY, f"{order} traded at {fill.price}, ahead of response {response}")
            return


def on_filled(scene, order, fill):
    if fill.market or scene.at in scene.auction_fills:
        return
    contra = scene.orders[fill.contra_id]
    exposed = _passed_over(scene, order, fill, contra)
    if exposed:
        scene.object(PRIORITY, f"{order} traded at {fill.price}, ahead of exposed {exposed}")
    if fill.role == w.FLASHED:
        scene.saw("quote met an exposed order", contra.has(w.QUOTE) and not contra.resting)
        _judge_exposed(scene, order, fill, contra)
    elif contra.last_role == w.FLASHED and contra.id in scene.finishing:
        _judge_contra(scene, order, fill, contra)


HANDLERS = {"Filled": on_filled}
