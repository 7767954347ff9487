"""The opening auction, by which a series starts to trade in the morning and after a halt."""

from functools import partial
from typing import Final

from service.engine.control.opening_price import Uncrossing
from service.engine.events import Imbalance, Nbbo, Opened, Released, Rested
from service.engine.matching import matching, reserve
from service.engine.matching.allocation import Share
from service.engine.model import codes
from service.engine.model.codes import BUY, SELL
from service.engine.model.prices import NO_PRICE, UNLIMITED, dollars
from service.engine.protections import atr
from service.engine.state.exchange import Exchange
from service.engine.state.order import Order, time_of
from service.engine.state.series import Opening, Series
from service.engine.trading import amend, incoming, quotes

MAX_IMBALANCES: Final = 3
RETRY_US: Final = 250_000


def begin(exchange: Exchange, unopened: list[Series]) -> None:
    """From now each takes orders, and trades none, until it has opened."""
    if not unopened:
        return
    openings = []
    for series in unopened:
        series.opening = Opening()
        openings.append(series.opening)
        exchange.controls.unopened.add(series.symbol)
        exchange.disturb(series)
    wait_us = exchange.rules.opening_wait_ms * 1000
    end_wait = partial(_end_wait, exchange, unopened, openings)
    if wait_us:
        exchange.timers.set(exchange.timers.new_name(), exchange.now_us, wait_us, end_wait)
    else:
        end_wait()


def attempt(exchange: Exchange, series: Series) -> None:
    opening = series.opening
    if opening is None or opening.is_paused or exchange.connecting or exchange.is_stopped(series):
        return
    if not (opening.has_waited or opening.imbalances or _has_market(exchange, series)):
        return
    found = Uncrossing(exchange, series)
    if found.is_in_range or opening.imbalances == MAX_IMBALANCES:
        _open(exchange, series, found, opening.imbalances)
        return
    opening.imbalances += 1
    opening.is_paused = True
    _tell_imbalance(exchange, series, found, opening.imbalances)
    retry = partial(_retry, exchange, series, opening)
    exchange.timers.set(exchange.timers.new_name(), exchange.now_us, RETRY_US, retry)


def _end_wait(exchange: Exchange, unopened: list[Series], openings: list[Opening]) -> None:
    for at, series in enumerate(unopened):
        if series.opening is openings[at]:
            openings[at].has_waited = True
            exchange.due[series.symbol] = series


def _retry(exchange: Exchange, series: Series, opening: Opening) -> None:
    opening.is_paused = False
    exchange.disturb(series)


def _has_market(exchange: Exchange, series: Series) -> bool:
    bid, offer, symbol = series.away_bids.best, series.away_offers.best, series.symbol
    if series.has_away_quote and (offer == NO_PRICE or bid <= offer):
        return True
    bidding = [maker for maker in exchange.makers if (maker, symbol, BUY) in exchange.quotes]
    return any((maker, symbol, SELL) in exchange.quotes for maker in bidding)


def _tell_imbalance(exchange: Exchange, series: Series, found: Uncrossing, number: int) -> None:
    """It is told at the price that the series would open at, where more interest is needed."""
    price = found.price
    if price == NO_PRICE:
        price = found.best if abs(found.best) != UNLIMITED else max(found.low, found.high)
    buying, selling = found.size_at(BUY, price), found.size_at(SELL, price)
    side = BUY if buying > selling or (buying == selling and found.best > price) else SELL
    figures = (price, min(buying, selling), side, abs(buying - selling), number)
    exchange.events.append(Imbalance(0, series.nbbo(), series.symbol, *figures))


def _open(exchange: Exchange, series: Series, found: Uncrossing, imbalances: int) -> None:
    price, nbbo = found.price, series.nbbo()
    paired = min(found.size_at(BUY, price), found.size_at(SELL, price)) if price else 0
    low, high = [NO_PRICE if abs(end) == UNLIMITED else end for end in (found.low, found.high)]
    figures = (price if paired else NO_PRICE, paired, low, high, imbalances)
    exchange.events.append(Opened(0, nbbo, series.symbol, *figures))
    series.opening = None
    exchange.controls.unopened.discard(series.symbol)
    exchange.controls.unreviewed.discard(series.symbol)
    exchange.reviewed.append(series.symbol)
    exchange.disturb(series)

    # For this moment the book may be crossed, and hold market orders.
    arrived = sorted(series.waiting.values(), key=time_of)
    for order in arrived:
        exchange.take_up(order)
        exchange.show(order, order.leaves)
    if paired:
        _trade(exchange, series, price, paired, nbbo)
    opening_only = [o for o in arrived if o.resting and o.terms.time_in_force == codes.OPG]
    for order in opening_only:
        exchange.show(order, 0)
    marketable = _marketable(series, BUY, price) + _marketable(series, SELL, price)
    for order in marketable:
        if order.routing is not None:
            order.routing.held += order.resting
        exchange.show(order, 0)

    for order in arrived:
        if order.resting:
            exchange.emit(order, Rested(order.id, series.nbbo(), order.resting, order.limit))
    reserve.refill(exchange)
    for order in opening_only:
        exchange.cancel(order, codes.OPENING_END, "as it was for the opening only")
    _work_again(exchange, series, sorted(marketable, key=time_of))


def _trade(exchange: Exchange, series: Series, price: int, paired: int, nbbo: Nbbo) -> None:
    buyers, sellers = _take(exchange, series, BUY, paired), _take(exchange, series, SELL, paired)
    seller, unsold = sellers.pop()
    while buyers:
        buyer, unbought = buyers.pop()
        while unbought:
            if not unsold:
                seller, unsold = sellers.pop()
            size = min(unbought, unsold)
            exchange.fill(buyer, size, price, codes.OPENING, nbbo, seller.id)
            exchange.fill(seller, size, price, codes.OPENING, nbbo, buyer.id)
            unbought, unsold = unbought - size, unsold - size


def _take(exchange: Exchange, series: Series, side: int, paired: int) -> list[Share]:
    """Market orders, then better prices, then the class's allocation. The first is last."""
    book, left = series.book(side), paired
    shares: list[Share] = []
    while left:
        level = book.levels[-1]
        size = min(left, level.size + level.hidden)
        for order, share in matching.allocate(exchange, series, level, size, paired, True, None):
            exchange.take(order, share)
            shares.append((order, share))
        left -= size
    return shares[::-1]


def _marketable(series: Series, side: int, opened_at: int) -> list[Order]:
    """Of two orders that still cross, the one priced behind the opening price keeps its place."""
    away = series.away(-side).best
    facing = [each.price for each in series.book(-side).levels[-2:] if abs(each.price) != UNLIMITED]
    found: list[Order] = []
    for level in reversed(series.book(side).levels):
        limit = side * level.price
        crosses = bool(facing) and limit >= side * facing[-1]
        if not (
            limit == UNLIMITED
            or (away != NO_PRICE and limit >= side * away)
            or (crosses and (opened_at == NO_PRICE or limit >= side * opened_at))
        ):
            break
        found += level.stack
    return found


def _work_again(exchange: Exchange, series: Series, marketable: list[Order]) -> None:
    """All get their ranges before any trades, as in a reopening without an auction."""
    again: list[Order] = []
    for order in marketable:
        away = series.away(-order.side).best
        locks_away = away != NO_PRICE and order.side * order.limit >= order.side * away
        if order.routing is not None or (locks_away and order.has(codes.ISO)):
            other = f"{dollars(away)} away" if locks_away else "our book"
            why = f"as {dollars(order.limit)} would reopen locking or crossing {other}"
            amend.pull(exchange, order, codes.LOCKED, why, "")
        else:
            again.append(order)
    for order in again:
        atr.set_on_receipt(exchange, order)
        figures = (order.leaves, codes.FOR_OPENING, order.reference, order.atr_limit)
        exchange.emit(order, Released(order.id, series.nbbo(), *figures))
    for order in again:
        if order.has(codes.QUOTE):
            quotes.work(exchange, order)
        else:
            incoming.work(exchange, order)
