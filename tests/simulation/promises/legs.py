"""No leg trades outside the away best, and Price Level Protection acts only where there is none."""

import math
from collections import Counter

from service.engine.model import codes as w
from tests.simulation.promises.scene import LEGS, TOTALS


def prints(order, fill):
    """(series, the order's side there, price) for each price of each leg."""
    legs = order.terms.legs
    return [(legs[p.leg].symbol, legs[p.leg].side * order.side, p.price) for p in fill.legs]


def is_inside_away(scene, series, price):
    return -scene.away.cost(series, w.SELL) <= price <= scene.away.cost(series, w.BUY)


def is_protected(scene, series, side):
    return scene.away.cost(series, side) == math.inf


def next_unit(scene, series, side, ratio):
    """The prices of a leg's next contracts on our book, as (price, quantity): maybe too few."""
    taken = []
    for order in sorted(scene.books.line((series, -side)), key=lambda order: -order.limit):
        if ratio:
            taken.append((order.price, min(ratio, order.resting)))
            ratio -= taken[-1][1]
    return taken


def _judge_ratio(scene, order, fill):
    legs, traded = order.terms.legs, Counter()
    for part in fill.legs:
        traded[part.leg] += part.quantity
    net = sum(legs[part.leg].side * part.quantity * part.price for part in fill.legs)
    due = {at: leg.ratio * fill.quantity for at, leg in enumerate(legs)}
    if traded != due or net != fill.quantity * fill.price or min(p.price for p in fill.legs) < 1:
        scene.object(TOTALS, f"the legs of complex {order} do not make its fill at {fill.price}")


def on_filled(scene, order, fill):
    _judge_ratio(scene, order, fill)
    contra = scene.orders.get(fill.contra_id)
    if contra and not order.has(w.LEGS_INSIDE_AWAY):
        return  # Nasdaq's default between two complex orders; the contra's own fill is judged too
    scene.saw("legs held inside the away best by 1092=2" if contra else "legged in")
    for series, _, price in prints(order, fill):
        if not is_inside_away(scene, series, price):
            scene.object(LEGS, f"complex {order} traded {series} at {price}, outside the away best")
    if order.resting:
        is_blind = scene.calendar.is_waiting(order) or (scene.calendar.is_connecting and not contra)
        if is_blind:
            scene.object(
                LEGS, f"resting complex {order} traded before the away markets could quote its legs"
            )
    if contra is None:
        _count_levels(scene, order, fill)


def _count_levels(scene, order, fill):
    for series, side, price in prints(order, fill):
        if is_protected(scene, series, side):
            scene.levels[order.id, series].add(price)
            # A resting order can leg in afresh several times in one command.
            if (
                not order.resting
                and len(scene.levels[order.id, series]) > scene.calendar.price_levels[order.symbol]
            ):
                scene.object(
                    LEGS, f"complex {order} took too many prices in {series}, with no away price"
                )


def on_cancelled(scene, order, event):
    if event.code != w.PLP:
        return
    scene.saw("resting order cancelled by PLP" if order.resting else "cancelled by PLP")
    needed = [
        len(scene.levels[order.id, leg[0]] | {price for price, _ in next_unit(scene, *leg)})
        for leg in order.legs
        if is_protected(scene, *leg[:2])
    ]
    if not needed:
        scene.object(LEGS, f"PLP cancelled {order}, with an away price in every leg")
    elif max(needed) < scene.calendar.price_levels[order.symbol]:
        scene.object(LEGS, f"PLP cancelled {order}, though no leg had come to its last level")


HANDLERS = {"ComplexFilled": on_filled, "Cancelled": on_cancelled}
