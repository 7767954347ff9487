"""Trading on our own book, and what becomes of a balance that can trade no further."""

from typing import Final

from service.engine.matching import allocation, reserve
from service.engine.matching.allocation import Share
from service.engine.model import codes
from service.engine.model.prices import NO_PRICE, dollars, tighter
from service.engine.protections import atr
from service.engine.state.book import Level
from service.engine.state.exchange import Exchange
from service.engine.state.order import Order
from service.engine.state.series import Series

_PREFERRED_PERCENT: Final = (60, 40)  # against one other, or more
_ALL: Final = (100,)


def worst_local_price(order: Order) -> int:
    """Within its reach, and through no away quote that it may not pass over."""
    away = order.series.away(-order.side)
    if not order.reaches(away.best) or order.has(codes.ISO):
        return order.reach
    # Only a range makes it safe to pass over a quote that cannot be routed to.
    bound = away.best if order.atr_limit == NO_PRICE else away.best_routable()
    return order.reach if bound == NO_PRICE else tighter(order.side, order.reach, bound)


def trade_on_book(exchange: Exchange, order: Order, quantity: int) -> int:
    """Best price first. Returns what is left of the quantity."""
    side, worst = order.side, worst_local_price(order)
    book = order.series.book(-side)
    while quantity:
        level = book.best
        if level is None or side * level.price > side * worst:
            break
        quantity -= trade_at(exchange, order, level, quantity)
    return quantity


def trade_at(exchange: Exchange, order: Order, level: Level, quantity: int) -> int:
    """Returns the quantity traded."""
    if exchange.no_self_trade and _cancel_own(exchange, order, level):
        return 0  # the caller looks again
    series, price, side = order.series, level.price, order.side
    nbbo, traded = series.nbbo(), min(quantity, level.size + level.hidden)
    away_best = series.away(-side).best
    at_nbbo = away_best == NO_PRICE or side * price <= side * away_best
    for resting, size in allocate(exchange, series, level, traded, order.quantity, at_nbbo, order):
        role = codes.MAKER if resting.shown else codes.HIDDEN
        exchange.take(resting, size)
        exchange.fill(order, size, price, codes.TAKER, nbbo, resting.id)
        exchange.fill(resting, size, price, role, nbbo, order.id)
    if exchange.traded_reserves:
        reserve.refill(exchange)
    return traded


def allocate(
    exchange: Exchange,
    series: Series,
    level: Level,
    quantity: int,
    order_size: int,
    at_nbbo: bool,
    taker: Order | None,
) -> list[Share]:
    book, shown = level.stack[-1].book, min(quantity, level.size)
    if book.by_time:
        shares = allocation.by_time(level, shown)
    else:
        entitled = None if taker is None else _preferred_at(exchange, taker, level)
        percents: tuple[int, ...] = _PREFERRED_PERCENT
        if entitled is None and at_nbbo and series.rules.primary_market_maker:
            primary = (series.rules.primary_market_maker, series.symbol, book.side)
            entitled = _if_at(level, exchange.quotes.get(primary))
            is_small = order_size <= exchange.rules.small_order_size
            percents = _ALL if is_small else exchange.rules.entitlement_percent
        shares = allocation.pro_rata(level, shown, entitled, percents)
    if quantity > shown:
        shares += allocation.of_hidden(level, quantity - shown, book.by_time)
    return shares


def note_preferred(exchange: Exchange, order: Order, series: Series, side: int) -> None:
    """As an order arrives: its preferred market maker's quote on that side, if at the NBBO."""
    session = exchange.rules.makers.get(order.terms.preferred, "")
    quote = exchange.quotes.get((session, series.symbol, side))
    if quote is not None and quote.resting and quote.limit == series.national_best(side):
        exchange.preferred.append((order, quote))


def can_fill(exchange: Exchange, order: Order) -> bool:
    """Whether our book holds its whole balance, less what self-trade prevention would cancel."""
    book, worst, side = order.series.book(-order.side), worst_local_price(order), order.side
    if order.terms.session not in exchange.no_self_trade:
        return book.size_up_to(worst, order.leaves) >= order.leaves
    size = 0
    for level in reversed(book.levels):
        if size >= order.leaves or side * level.price > side * worst:
            break
        own = sum([resting.resting for resting in _own(exchange, order, level)])
        size += level.size + level.hidden - own
    return size >= order.leaves


def _preferred_at(exchange: Exchange, taker: Order, level: Level) -> Order | None:
    for order, quote in exchange.preferred:
        if order is taker and quote.book is level.stack[-1].book:
            return _if_at(level, quote)
    return None


def _if_at(level: Level, quote: Order | None) -> Order | None:
    if quote is None or not quote.resting or quote.limit != level.price:
        return None
    # A Flash may hand over only a part of the level.
    return quote if level is quote.book.best or quote in level.stack else None


def _own(exchange: Exchange, order: Order, level: Level) -> list[Order]:
    firm = exchange.firm_behind(order.terms)
    return [each for each in reversed(level.stack) if exchange.firm_behind(each.terms) == firm]


def _cancel_own(exchange: Exchange, order: Order, level: Level) -> bool:
    """Returns whether there were any."""
    if order.terms.session not in exchange.no_self_trade:
        return False
    own = _own(exchange, order, order.series.book(-order.side).levels[-1])
    for resting in own:
        why = f"rather than trade at {dollars(level.price)} with its firm's order {order.id}"
        exchange.withdraw(resting, codes.SELF_TRADE, why)
    return bool(own)


def why_not_rest(order: Order) -> str:
    """The code under which a balance is cancelled, or "" if it may rest."""
    if atr.is_reached(order):
        return codes.ATR
    if order.terms.price is None:
        return codes.NO_MARKET
    if order.terms.time_in_force == codes.IOC:
        return codes.IOC
    return ""


def finish(exchange: Exchange, order: Order, quantity: int) -> None:
    """Rests or cancels the balance of an order that has no child out."""
    code = why_not_rest(order)
    if code:
        cancel_balance(exchange, order, code)
    else:
        exchange.rest(order, quantity)


def cancel_balance(exchange: Exchange, order: Order, code: str) -> None:
    facing = "offer" if order.side == codes.BUY else "bid"
    away = order.series.away(-order.side).best
    if code == codes.ATR:
        why = atr.cancel_words(order)
    elif code == codes.NO_MARKET:
        why = f"as there is no {facing} to price a market order"
    elif code == codes.LOCKED:
        why = f"as {dollars(order.limit)} would lock or cross the away {facing} of {dollars(away)}"
    elif code == codes.FOK or code == codes.AON:
        why = "as our book cannot fill the whole order"
    elif order.reaches(away):
        why = f"rather than routed to the away {facing} of {dollars(away)}"
    else:
        why = f"as nothing more can trade at {dollars(order.limit)} or better"
    exchange.cancel(order, code, why)
