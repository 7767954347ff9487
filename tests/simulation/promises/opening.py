"""A series opens when it is ready, at the best price in its range, and best orders first."""

import math
from collections import Counter

from service.engine.model import codes as w
from tests.simulation.promises.calendar import OPEN, OPENING
from tests.simulation.promises.opening_price import Auction
from tests.simulation.promises.priority import goes_first
from tests.simulation.promises.scene import AUCTION

MOST_IMBALANCES = 3
RETRY_US = 250_000


def _is_ready(scene, series):
    calendar, away = scene.calendar, scene.away
    opening = calendar.openings[series]
    if calendar.is_connecting:
        return False
    if opening.imbalances:
        return scene.now_us >= opening.tried_us + RETRY_US
    bidders, offerers = (
        {order.terms.session for order in scene.books.interest(series, side) if order.has(w.QUOTE)}
        for side in (w.BUY, w.SELL)
    )
    is_crossed = -away.cost(series, w.SELL) > away.cost(series, w.BUY)
    if (away.quotes_in(series) and not is_crossed) or bidders & offerers:
        return True
    return scene.saw("opening waited its whole time", scene.now_us >= opening.due_us)


def _attempt(scene, series):
    state = scene.calendar.state(series)
    if state != OPENING:
        scene.object(AUCTION, f"{series} held an auction while {state}")
        return None
    if not _is_ready(scene, series):
        scene.object(AUCTION, f"{series} held its auction too early")
    return Auction(scene, series)


def on_imbalance(scene, _, event):
    series = event.symbol
    if (auction := _attempt(scene, series)) is None:
        return
    best, _ = auction.best()
    is_last = scene.calendar.openings[series].imbalances >= MOST_IMBALANCES
    if best is None or auction.holds(best) or is_last:
        scene.object(AUCTION, f"{series} published an imbalance, when it could have opened")
    elif price := auction.nearest(best):
        scene.saw("imbalance published")
        told = (event.price, event.quantity, event.side * event.surplus)
        if told != (due := (price, auction.paired(price), auction.surplus(price))):
            scene.object(AUCTION, f"{series} published an imbalance of {told}, not {due}")


def on_opened(scene, _, event):
    series = event.symbol
    if (auction := _attempt(scene, series)) is None:
        return
    price, reason = auction.best()
    if price is not None and not auction.holds(price):
        if scene.calendar.openings[series].imbalances < MOST_IMBALANCES:
            scene.object(AUCTION, f"{series} opened early, with its best price out of range")
        price, reason = auction.nearest(price), "the nearest price in range"
    quantity = auction.paired(price) if price else 0
    scene.saw(f"opened: {reason}")
    if event.quantity and not auction.holds(event.price):
        ends = (auction.low, auction.high)
        scene.object(AUCTION, f"{series} opened at {event.price}, outside its range {ends}")
    told, due = (event.quantity, event.price), (quantity, price if quantity else 0)
    if told != due:
        scene.object(AUCTION, f"{series} opened with (size, price) {told}, not {due}: {reason}")
    fills = scene.run_of(lambda fill: fill.role == w.OPENING, skip=1)
    if any(fill.price != event.price for fill in fills):
        scene.object(AUCTION, f"{series} opened at more than one price")
    got = Counter()
    for fill in fills:
        got[fill.order_id] += fill.quantity
    for orders in auction.orders.values():
        if sum(got[order.id] for order in orders) != event.quantity:
            scene.object(AUCTION, f"the fills of {series} are not its opening's {event.quantity}")
        _judge_priority(scene, orders, got)


def _judge_priority(scene, orders, got):
    for order in (order for order in orders if got[order.id]):
        by_time = scene.calendar.class_rules(order.symbol).allocation == w.PRICE_TIME
        took_hidden = scene.saw("hidden size traded at an opening", got[order.id] > order.shown)
        scene.saw("market order traded at an opening", order.limit == math.inf)
        for other in orders:
            if other is order or other.limit < order.limit:
                continue
            is_first = goes_first(other, order, by_time)
            if other.limit > order.limit or (took_hidden and is_first):
                owed = other.offered
            else:
                owed = other.shown if took_hidden or is_first else 0
            if got[other.id] < owed:
                scene.object(AUCTION, f"{order} traded at the opening, ahead of {other}")
                return


def on_filled(scene, order, fill):
    if order.terms.time_in_force == w.OPG and not order.legs and fill.role != w.OPENING:
        scene.object(AUCTION, f"opening-only {order} traded after the opening")


def on_cancelled(scene, order, event):
    is_over = scene.saw("opening-only balance cancelled", event.code == w.OPENING_END)
    if is_over and order.terms.time_in_force != w.OPG:
        scene.object(AUCTION, f"{order} ended with the opening, but was not opening-only")


def at_rest(scene):
    calendar = scene.calendar
    for series in calendar.openings:
        if calendar.state(series) == OPENING and _is_ready(scene, series):
            scene.object(AUCTION, f"{series} is ready for its auction, and has not held it")
    for order in scene.books.resting() + scene.books.waiting(w.FOR_OPENING):
        is_early = order.waits or order.terms.time_in_force == w.OPG
        if not is_early or any(calendar.state(series) != OPEN for series in order.series):
            continue
        if not (order.legs and (calendar.is_connecting or calendar.is_waiting(order))):
            scene.object(AUCTION, f"{order} still waits for an opening that is over")


HANDLERS = {
    "Imbalance": on_imbalance,
    "Opened": on_opened,
    "Filled": on_filled,
    "Cancelled": on_cancelled,
}
