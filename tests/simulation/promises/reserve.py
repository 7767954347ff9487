"""Hidden size is never displayed, waits for all shown size, and refills as its member asked."""

from service.engine.model import codes as w
from tests.simulation.promises.priority import goes_first, is_by_time
from tests.simulation.promises.scene import HIDDEN


def on_accepted(scene, order, event):
    """The NBBO that comes with it stands in for market data."""
    if order.legs:
        return
    for side, (price, size) in ((w.BUY, event.nbbo[:2]), (w.SELL, event.nbbo[2:])):
        ours = [other for other in scene.books.line((order.symbol, side)) if other.price == price]
        if scene.saw("hidden size at the NBBO", any(other.hidden for other in ours)):
            shown = sum(other.shown for other in ours)
            shown += scene.away.size_at(order.symbol, -side, price)
            if size != shown:
                scene.object(HIDDEN, f"the NBBO has {size} at {price}, where {shown} are shown")


def on_filled(scene, order, fill):
    if not (order.is_taken_by(fill) and fill.quantity > order.shown) or fill.role == w.OPENING:
        return
    if scene.saw("hidden size traded in an auction", scene.at in scene.auction_fills):
        return
    scene.saw("hidden size traded")
    in_flash = (
        fill.contra_id in scene.finishing and scene.orders[fill.contra_id].last_role == w.FLASHED
    )
    by_time = is_by_time(scene, order) and not in_flash
    for other in scene.books.line(order.line):
        if other is order or other.limit != order.limit:
            continue
        scene.saw("hidden size traded beside more")
        if other.shown or goes_first(other, order, by_time):
            scene.object(HIDDEN, f"the hidden size of {order} traded ahead of {other}")
            return


def on_refilled(scene, order, event):
    reserve = order.reserve
    if not (reserve and order.hidden) or (order.shown and not reserve.after_each_trade):
        scene.object(HIDDEN, f"{order} was refilled while it showed {order.shown}")
        return
    scene.saw("refilled after a trade" if order.shown else "refilled when used up")
    scene.saw("refill varied", order.resting != event.quantity != reserve.shown)
    least = max(order.shown + 1, min(order.resting, reserve.shown - reserve.variation))
    most = min(order.resting, reserve.shown + reserve.variation)
    if not least <= event.quantity <= most:
        scene.object(HIDDEN, f"{order} was refilled to {event.quantity}, not {least} to {most}")


def at_rest(scene):
    for order in scene.books.resting():
        if reserve := order.reserve:
            least = reserve.shown - reserve.variation if reserve.after_each_trade else 1
            if order.hidden and order.shown < least:
                scene.object(HIDDEN, f"{order} shows {order.shown}, and was not refilled")


HANDLERS = {"Accepted": on_accepted, "Filled": on_filled, "Refilled": on_refilled}
