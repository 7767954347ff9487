"""An add-liquidity order only rests, as near to its price as it can without locking."""

from service.engine.model import codes as w
from tests.simulation.contracts import increment
from tests.simulation.promises.scene import ADDS


def _facing(scene, order):
    return scene.books.cost(*order.line) if order.has(w.ISO) else scene.national_cost(*order.line)


def _nearest(scene, order):
    """The price that it should rest at, or None."""
    facing = _facing(scene, order)
    if order.side * order.terms.price < facing:
        return order.terms.price
    category, price = scene.calendar.class_rules(order.symbol).category, abs(facing) - order.side
    while price % increment(category, price):
        price -= order.side
    return price if price and order.has(w.REPRICE) else None


def on_rested(scene, order, event):
    if order.adds_liquidity:
        scene.saw("add-liquidity order repriced", event.price != order.terms.price)
        if event.price != (due := _nearest(scene, order)):
            scene.object(ADDS, f"add-liquidity {order} rested at {event.price}, not at {due}")


def on_filled(scene, order, fill):
    if order.adds_liquidity and not order.is_taken_by(fill):
        scene.object(ADDS, f"add-liquidity {order} traded as {fill.role}")


def on_sent_on(scene, order, _):
    if order.adds_liquidity:
        scene.object(ADDS, f"add-liquidity {order} was flashed or routed")


def on_cancelled(scene, order, event):
    if event.code != w.POST_ONLY or not scene.calendar.is_trading(order.symbol):
        return
    scene.saw("add-liquidity order cancelled")
    if not order.adds_liquidity or order.resting or _nearest(scene, order):
        scene.object(ADDS, f"{order} was cancelled as {event.code}, though it could rest")


def at_rest(scene):
    for order in scene.books.resting():
        if order.adds_liquidity and not scene.calendar.is_trading(order.symbol):
            scene.object(ADDS, f"add-liquidity {order} outlasted trading in its series")


HANDLERS = {
    "Rested": on_rested,
    "Filled": on_filled,
    "Routed": on_sent_on,
    "FlashStarted": on_sent_on,
    "Cancelled": on_cancelled,
}
