"""No order trades while a better or earlier one on the simple book could have."""

from service.engine.model import codes as w
from tests.simulation.promises.scene import PRIORITY


def goes_first(first, second, by_time):
    """At one price. Under pro-rata only Priority Customers have a place in line."""
    if by_time:
        return first.time < second.time
    return first.is_customer and (not second.is_customer or first.time < second.time)


def is_by_time(scene, order):
    return scene.calendar.class_rules(order.symbol).allocation == w.PRICE_TIME


def on_filled(scene, order, fill):
    if fill.market or fill.role == w.OPENING or scene.at in scene.auction_fills:
        return
    cost, contra = order.side * fill.price, scene.orders[fill.contra_id]
    # A Flash allocates pro-rata in every class.
    in_flash = contra.last_role == w.FLASHED and contra.id in scene.finishing
    by_time = is_by_time(scene, order) and not in_flash
    for other in scene.books.line(order.line):
        if other is order or other.limit < cost:
            continue
        scene.saw("traded beside another at its price")
        # An exposed order's place at one price is for flash.py to judge.
        is_ahead = other.limit > cost or (
            fill.role != w.FLASHED and other.shown and goes_first(other, order, by_time)
        )
        if is_ahead:
            scene.object(PRIORITY, f"{order} traded at {fill.price}, ahead of {other}")
            return


def on_routed(scene, order, child):
    cost = scene.books.cost(*order.line)
    if order.side * child.price >= cost:
        scene.object(PRIORITY, f"{order} was routed at {child.price}, past our own {abs(cost)}")


HANDLERS = {"Filled": on_filled, "Routed": on_routed}
