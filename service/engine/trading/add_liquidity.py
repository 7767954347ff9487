"""Add-liquidity orders, which never take: they rest, are repriced once, or are cancelled."""

from service.engine.events import Repriced
from service.engine.matching import matching
from service.engine.model import codes
from service.engine.model.prices import MAX_PRICE, NO_PRICE, dollars, round_for
from service.engine.state.exchange import Exchange
from service.engine.state.order import Order


def work(exchange: Exchange, order: Order) -> None:
    series, side = order.series, order.side
    facing = series.local_best(-side) if order.has(codes.ISO) else series.national_best(-side)
    if facing != NO_PRICE and side * order.limit >= side * facing:
        behind = round_for(side, series.category, facing - side)
        if not order.has(codes.REPRICE) or not 0 < behind <= MAX_PRICE:
            best = f"the best {'offer' if side == codes.BUY else 'bid'} of {dollars(facing)}"
            why = f"as {dollars(order.limit)} would lock or cross {best}"
            none = ", and there is no price behind it" if order.has(codes.REPRICE) else ""
            exchange.cancel(order, codes.POST_ONLY, why + none)
            return
        order.limit = behind
        exchange.emit(order, Repriced(order.id, order.nbbo(), behind, facing))
    matching.finish(exchange, order, order.leaves)  # only an ISO can be beyond its range
