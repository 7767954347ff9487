"""A session that asked never takes its own firm's orders, and no other order is cancelled so."""

from service.engine.model import codes as w
from tests.simulation.promises.scene import SELF_TRADE


def _is_prevented(scene, order, resting):
    sessions = getattr(scene.calendar.rules, "no_self_trade", ())  # earlier releases had none
    return order.terms.session in sessions and scene.firm_of(order) == scene.firm_of(resting)


def on_filled(scene, order, fill):
    if fill.role != w.TAKER:
        return
    contra = scene.orders[fill.contra_id]
    if contra.resting and _is_prevented(scene, order, contra):
        scene.object(SELF_TRADE, f"{order} traded with its own firm's {contra}")


def on_cancelled(scene, resting, event):
    if event.code != w.SELF_TRADE or not resting.resting:  # if not, it awaited its children
        return
    scene.saw("own quote cancelled" if resting.has(w.QUOTE) else "own order cancelled")
    if not any(
        order.line == (resting.symbol, -resting.side)
        and not (order.has_ended or order.waits)
        and order.reach >= -resting.limit
        and _is_prevented(scene, order, resting)
        for order in scene.orders.values()
    ):
        scene.object(SELF_TRADE, f"{resting} was cancelled, with no order of its firm to meet it")


HANDLERS = {"Filled": on_filled, "Cancelled": on_cancelled}
