"""No complex order trades while a better or earlier one could have, or ahead of the legs' books."""

from service.engine.model import codes as w
from tests.simulation.promises.legs import is_inside_away, is_protected, next_unit, prints
from tests.simulation.promises.scene import PRIORITY

MOST_LEGS_TO_LEG_IN = 5


def _rank(order):
    return -order.limit, order.time


def _could_have(scene, other, order, fill):
    """Whether `other`, which is ahead in line, could have had this very trade."""
    calendar, contra = scene.calendar, scene.orders.get(fill.contra_id)
    if contra is None:
        # Quotes never leg in; resting orders do not until the away markets have had their say.
        is_held = calendar.is_connecting or calendar.is_waiting(other)
        return not (other.has(w.QUOTE) or scene.saw("passed an order that awaits quotes", is_held))
    if not other.has(w.LEGS_INSIDE_AWAY):
        return True
    # It may have asked for more than these leg prices give, or wait to learn whether it has.
    is_inside = all(
        is_inside_away(scene, series, price) for series, _, price in prints(order, fill)
    )
    return is_inside and not calendar.is_waiting(other)


def _can_leg_in(scene, order):
    if len(order.legs) > MOST_LEGS_TO_LEG_IN or scene.calendar.is_waiting(order):
        return False
    cost = 0
    for series, side, ratio in order.legs:
        taken = next_unit(scene, series, side, ratio)
        prices = {price for price, _ in taken}
        if sum(quantity for _, quantity in taken) < ratio or not scene.calendar.is_trading(series):
            return False
        if not all(is_inside_away(scene, series, price) for price in prices):
            return False
        levels = scene.calendar.price_levels[order.symbol]
        if is_protected(scene, series, side) and len(prices) > levels:
            return False
        cost += side * sum(price * quantity for price, quantity in taken)
    return cost <= order.limit


def _rivals(scene, order):
    """The first in line of each other strategy that wants one of this order's legs."""
    wanted = {leg[:2] for leg in order.legs}
    for key, line in list(scene.books.lines.items()):
        orders = [other for other in line.values() if other.legs and not other.has(w.QUOTE)]
        if orders and key != order.line and wanted & {leg[:2] for leg in key}:
            yield min(orders, key=_rank)


def _judge_legging(scene, order):
    # Once it has begun, an execution is not interrupted by what it frees for others.
    # And at an opening, market orders go first.
    if scene.legging is order or scene.calendar.is_connecting or order.waits:
        return
    scene.legging = order
    for rival in _rivals(scene, order):
        if _can_leg_in(scene, rival):
            scene.saw("strategies competed for a leg")
            if order.time >= rival.time:
                scene.object(PRIORITY, f"complex {order} took a leg from the earlier {rival}")


def _judge_leg_prices(scene, order, fill):
    """The contra's own fill covers the other side of each leg."""
    legs = prints(order, fill)
    margins = [scene.books.cost(series, side) - side * price for series, side, price in legs]
    if min(margins) < 0:
        scene.object(PRIORITY, f"complex {order} traded a leg through our own book")
    if any(scene.books.has_customer(series, -side, price) for series, side, price in legs):
        scene.saw("complex trade at a Customer's price")
        if not any(margins):
            scene.object(
                PRIORITY,
                f"complex {order} traded ahead of a Priority Customer, and improved no leg",
            )


def on_filled(scene, order, fill):
    if scene.at in scene.auction_fills:
        _judge_leg_prices(scene, order, fill)
        return
    ahead = [other for other in scene.books.line(order.line) if _rank(other) < _rank(order)]
    scene.saw("complex order passed one that could not trade", ahead)
    wronged = [other for other in ahead if _could_have(scene, other, order, fill)]
    if wronged:
        scene.object(PRIORITY, f"complex {order} traded at {fill.price}, ahead of {wronged[0]}")
    if fill.contra_id:
        scene.saw(
            "complex trade off a resting price", order.resting and fill.price != order.terms.price
        )
        _judge_leg_prices(scene, order, fill)
    else:
        _judge_legging(scene, order)


HANDLERS = {"ComplexFilled": on_filled}
