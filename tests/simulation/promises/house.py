"""The house fills only what a tester named, and never beyond the member's limit."""

from tests.simulation.promises.scene import TOTALS


def on_filled(scene, order, fill):
    scene.saw("filled by the house")
    asked, limit = scene.command, order.terms.price
    if (order.id, fill.quantity, fill.price) != (asked.order_id, asked.quantity, asked.price):
        scene.object(TOTALS, f"{order} was filled by the house otherwise than {asked}")
    if limit is not None and order.terms.side * (fill.price - limit) > 0:
        scene.object(TOTALS, f"{order} was filled by the house at {fill.price}, beyond its limit")


HANDLERS = {"Filled": on_filled, "ComplexFilled": on_filled}
