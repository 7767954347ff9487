"""We never leave a locked or crossed market of our own making standing."""

from service.engine import commands as c
from service.engine.model import codes as w
from tests.simulation.promises.scene import LOCKS


def _locked_markets(scene, order):
    displayed = scene.away.displayed(*order.line)
    return [market for market, cost in displayed.items() if cost <= order.limit]


def on_rested(scene, order, event):
    if order.legs:
        return
    # An opening's balances are told one by one, so they are judged when all have been.
    if not order.waits and order.limit >= scene.books.cost(*order.line):
        scene.object(LOCKS, f"{order} locks or crosses our own book")
    if not order.resting:
        scene.locks.pop(order, None)
    for market in _locked_markets(scene, order):
        # The sender of an ISO has itself swept the away markets.
        if not scene.saw("member's ISO rests through an away quote", order.has(w.ISO)):
            scene.saw("rested through an away quote")
            scene.locks.setdefault(order, set()).add(market)


def _review(scene, series):
    """Whoever made a lock while we were not trading, to reopen with it makes it ours."""
    calendar = scene.calendar
    reopened_at, heard = calendar.reopened[series], calendar.heard[series]
    scene.saw("reopening met an away quote", not heard)
    if heard and scene.now_us >= calendar.patient[series]:
        del calendar.reopened[series]
        return
    for side in (w.BUY, w.SELL):
        for order in scene.books.line((series, side)):
            first = [each for each in _locked_markets(scene, order) if (side, each) not in heard]
            if order.time < reopened_at and first:
                scene.object(LOCKS, f"we reopened with {order} locking or crossing {first[0]}")
        heard |= {(side, market) for market in scene.away.displayed(series, side)}


def _is_over(scene, order, market):
    away, place = scene.away, (market, *order.line)
    quote = away.quotes[order.line].get(market)
    if not order.resting:
        return True
    # A market that fills all that this order sent and quotes anew has made the lock itself.
    swept = [child for child in away.swept if child.place == place]
    if any(child.order_id == order.id and child.quote is not quote for child in swept):
        return scene.saw("market locked us again after filling")
    if quote is None:
        # The feed is lost. The same quote may be there when it is back, unless we took it all.
        return any(child.quote and child.quote.size <= 0 for child in swept)
    return not (quote.price and quote.size > 0 and order.side * quote.price <= order.limit)


def _is_excused(scene, order, market):
    away, calendar, place = scene.away, scene.calendar, (market, *order.line)
    if market not in away.displayed(*order.line):
        return True  # not in the NBBO for now
    if not calendar.is_trading(order.symbol) or calendar.is_connecting:
        return scene.saw("lock while we cannot route")
    # An ISO of ours is taking that quote, or has just found that it will not trade.
    if any(child.due_us > scene.now_us for child in away.out_at(place)):
        return scene.saw("lock with an ISO out")
    return scene.saw("lock after an ISO came back", away.just_returned(place))


def on_opened(scene, _, event):
    """What an opening leaves on the book is of our making, however long it has been there."""
    for side in (w.BUY, w.SELL):
        for order in scene.books.line((event.symbol, side)):
            scene.locks[order] = set(_locked_markets(scene, order))


def on_left_book(scene, order, event):
    scene.saw("lock routed again", event.why == w.ROUTED_AGAIN)


def on_cancelled(scene, order, event):
    scene.saw("resting lock cancelled", event.code == w.LOCKED and order.resting)


def settle(scene):
    calendar = scene.calendar
    if not calendar.is_connecting:
        for series in sorted(calendar.reopened):
            if calendar.is_trading(series) and scene.away.quotes_in(series):
                _review(scene, series)
    for order, markets in list(scene.locks.items()):
        standing = [market for market in sorted(markets) if not _is_over(scene, order, market)]
        wrong = [market for market in standing if not _is_excused(scene, order, market)]
        scene.locks[order] = set(standing)
        if wrong:
            scene.object(LOCKS, f"{order} still locks or crosses {wrong[0]}, with no ISO there")
        if wrong or not standing:
            del scene.locks[order]
    scene.saw("lock across a restart", scene.locks and type(scene.command) is c.Start)


def at_rest(scene):
    for series in filter(scene.calendar.is_trading, scene.published):
        if -scene.books.cost(series, w.SELL) >= scene.books.cost(series, w.BUY):
            scene.object(LOCKS, f"our own book in {series} is locked or crossed")


HANDLERS = {
    "Rested": on_rested,
    "Opened": on_opened,
    "LeftBook": on_left_book,
    "Cancelled": on_cancelled,
}
