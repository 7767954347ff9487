"""A stop does nothing until the market reaches it, and then takes its turn, once."""

import math
from dataclasses import dataclass

from service.engine import commands as c
from service.engine.model import codes as w
from tests.simulation.promises.scene import STOPS

NEVER = (math.inf, math.inf)


@dataclass
class Trigger:
    """When a stop may have been reached, and when it surely was: each a (turn, moment).

    They differ because a best price counts only as it stands at the end of a turn.
    """

    may: tuple
    is_chained: bool
    must: tuple = NEVER


def _is_quoted(scene, order):
    best = -scene.books.cost(order.symbol, -order.side)
    return best >= order.side * order.stop_price and scene.calendar.is_trading(order.symbol)


def _is_reached_on_arrival(scene, order):
    sale = scene.last_sales.get(order.symbol)
    is_sold = sale is not None and order.side * sale >= order.side * order.stop_price
    return _is_quoted(scene, order) or (is_sold and scene.calendar.is_trading(order.symbol))


def _reach(scene, order, is_sure):
    # Each timer is a request of its own, whose end cannot be seen.
    now = (scene.turn, next(scene.clock) if type(scene.command) is c.Tick else 0)
    order.trigger = order.trigger or Trigger(now, scene.is_stops_turn)
    if is_sure:
        order.trigger.must = min(order.trigger.must, now)


def watch(scene):
    for order in scene.books.waiting(w.FOR_STOP):
        if not order.trigger and _is_quoted(scene, order):
            _reach(scene, order, is_sure=False)


def on_queued(scene, order, event):
    if event.why != w.FOR_STOP:
        return
    if order.was_triggered:
        scene.object(STOPS, f"stop {order} went back to waiting, so its chain need never end")
    elif _is_reached_on_arrival(scene, order):
        scene.object(STOPS, f"stop {order} was left to wait, though {order.stop_price} is passed")


def on_cancelled(scene, order, event):
    is_stopped = scene.saw("stop cancelled on arrival", event.code == w.STOP)
    if is_stopped and not (order.stop_price and _is_reached_on_arrival(scene, order)):
        scene.object(STOPS, f"{order} was cancelled as STOP, short of {order.stop_price}")


def on_acted(scene, order, _):
    if order.waits == w.FOR_STOP or (order.stop_price and not order.was_triggered):
        scene.object(STOPS, f"stop {order} acted before it was triggered")


def on_filled(scene, order, fill):
    on_acted(scene, order, fill)
    if fill.market:
        return
    reached = [
        stop
        for stop in scene.books.waiting(w.FOR_STOP)
        if stop.symbol == order.symbol and stop.side * fill.price >= stop.side * stop.stop_price
    ]
    for stop in reached:
        _reach(scene, stop, is_sure=True)


def on_released(scene, order, event):
    if event.why != w.FOR_STOP:
        return
    if order.waits != w.FOR_STOP or not order.trigger:
        scene.object(STOPS, f"stop {order} was triggered, short of {order.stop_price}")
        return
    scene.saw(f"stop triggered by {'our best price' if order.trigger.must == NEVER else 'a trade'}")
    scene.saw("stop triggered by another", order.trigger.is_chained)
    for other in scene.books.waiting(w.FOR_STOP):
        if other is order or other.symbol != order.symbol or not other.trigger:
            continue
        scene.saw("stops triggered together")
        must, may = other.trigger.must, order.trigger.may
        if must[0] < may[0] or (must <= may and other.time < order.time):
            scene.object(STOPS, f"stop {order} took its turn ahead of {other}")


def at_rest(scene):
    for order in scene.books.waiting(w.FOR_STOP):
        if _is_quoted(scene, order):
            _reach(scene, order, is_sure=True)
        if not order.trigger or order.trigger.must == NEVER:
            order.trigger = None
            continue
        order.was_triggered = True
        # While we connect to the away markets, it could not be given a true range.
        is_held = scene.calendar.is_connecting or not scene.calendar.is_trading(order.symbol)
        if not scene.saw("triggered stop waited to trade", is_held):
            scene.object(STOPS, f"stop {order} still waits, though {order.stop_price} is reached")


HANDLERS = {
    "Queued": on_queued,
    "Cancelled": on_cancelled,
    "Filled": on_filled,
    "Rested": on_acted,
    "Routed": on_acted,
    "FlashStarted": on_acted,
    "Released": on_released,
}
