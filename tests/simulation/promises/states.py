"""Each state accepts what the manual says, and nothing trades unless its series is open."""

from service.engine import commands as c
from service.engine.model import codes as w
from tests.simulation.promises.calendar import CLOSED, HALTED, OPEN, OPENING, POST_CLOSE, PRE_OPEN
from tests.simulation.promises.scene import STATES

MAY_BECOME = {
    CLOSED: {PRE_OPEN, OPENING, OPEN, HALTED, POST_CLOSE},
    PRE_OPEN: {OPENING, OPEN, HALTED, CLOSED},
    OPENING: {OPEN, HALTED, POST_CLOSE, CLOSED},
    OPEN: {OPENING, HALTED, POST_CLOSE, CLOSED},
    HALTED: {PRE_OPEN, OPENING, OPEN, POST_CLOSE, CLOSED},
    POST_CLOSE: {CLOSED},
}


def _states(scene, order):
    return {scene.calendar.state(series) for series in order.series}


def _refusing(scene):
    return {CLOSED, POST_CLOSE} | (set() if scene.calendar.has_auction else {HALTED})


def _is_forbidden(order):
    terms, is_special = order.terms, order.has(w.ISO | w.SWEEP) or order.terms.auction_id
    reserve, is_opening_only = order.reserve, terms.time_in_force == w.OPG
    if order.stop_price and (is_special or is_opening_only):
        return True
    if reserve and (is_special or not reserve.variation < reserve.shown < terms.quantity):
        return True
    if order.adds_liquidity and (terms.price is None or terms.time_in_force != w.DAY):
        return True
    return is_opening_only and (terms.price is None or order.has(w.ISO))


def on_accepted(scene, order, _):
    states, until = _states(scene, order), order.terms.time_in_force
    cannot_wait = order.adds_liquidity or (until in (w.IOC, w.FOK) and not order.stop_price)
    if states & _refusing(scene) or (states != {OPEN} and cannot_wait):
        scene.object(STATES, f"{order} was accepted while {' and '.join(sorted(states))}")
    if until == w.OPG and states == {OPEN} and not order.legs:
        scene.object(STATES, f"opening-only {order} was accepted while its series trades")
    if _is_forbidden(order):
        scene.object(STATES, f"{order} was accepted with terms that do not go together")


def on_replaced(scene, order, _):
    if states := _states(scene, order) & _refusing(scene):
        scene.object(STATES, f"{order} was replaced while {min(states)}")


def on_rejected(scene, _, event):
    terms = scene.command
    if event.code not in (w.HALTED, w.CLOSED) or type(terms) is not c.NewOrder or terms.legs:
        return
    state = scene.calendar.state(terms.symbol)
    is_plain = terms.time_in_force in (w.DAY, w.GTC) and not (
        terms.instructions or terms.auction_id or getattr(terms, "auction", None)
    )
    if is_plain and state not in _refusing(scene):
        scene.object(STATES, f"order {terms.order_id} was refused as {event.code} while {state}")


def on_queued(scene, order, event):
    if event.why == w.FOR_OPENING and not order.legs:
        (state,) = _states(scene, order)
        scene.saw(f"order waited while {state}")
        if state == OPEN:
            scene.object(STATES, f"{order} was made to wait in an open series")


def _on_acted(verb):
    def handler(scene, order, event):
        # A child that left in time may still be filled.
        is_away = verb == "traded" and not order.legs and event.market
        if not is_away and (states := _states(scene, order) - {OPEN}):
            scene.object(STATES, f"{order} {verb} while {min(states)}")

    return handler


def compare(scene, published):
    """`published` is each series' state as the exchange gives it."""
    for series, state in published.items():
        before, due = scene.published.get(series, state), scene.calendar.state(series)
        if state != due:
            scene.object(STATES, f"{series} is said to be {state}, but is {due}")
        if state != before:
            scene.saw(f"{before} became {state}")
            if state not in MAY_BECOME[before]:
                scene.object(STATES, f"{series} went from {before} to {state}")
    scene.published = published


HANDLERS = {
    "Accepted": on_accepted,
    "Replaced": on_replaced,
    "Rejected": on_rejected,
    "Queued": on_queued,
    "Filled": _on_acted("traded"),
    "ComplexFilled": _on_acted("traded"),
    "Routed": _on_acted("was routed"),
    "FlashStarted": _on_acted("was flashed"),
    "AuctionStarted": _on_acted("was auctioned"),
    "Released": _on_acted("was released"),
}
