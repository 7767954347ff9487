"""The way of an incoming order: our book, then a Flash or the router, then rest or cancel."""

from service.engine.auctions import entry, flash, life_cycle
from service.engine.commands import NewOrder
from service.engine.events import Accepted
from service.engine.matching import matching
from service.engine.model import codes
from service.engine.protections import atr, checks
from service.engine.routing import router
from service.engine.state.exchange import Exchange
from service.engine.state.order import Order
from service.engine.trading import add_liquidity, auctioned, stops


def receive(exchange: Exchange, terms: NewOrder) -> None:
    series = exchange.listed(terms.symbol)
    checks.check_order(exchange, series, terms)
    order = Order(terms, series, series.book(terms.side))
    if terms.auction_id:
        auction = life_cycle.named_by(exchange, terms, series.symbol, terms.side)
        entry.check_response(auction, order)
        accept(exchange, order, auction.kind != codes.FLASH)
        life_cycle.respond(exchange, auction, order)
    elif terms.auction is not None:
        entry.check_one_sided(terms)
        entry.check_size(order, codes.BLOCK)
        accept(exchange, order, False)
        auctioned.start(exchange, order, None)
    else:
        is_stop = terms.stop_price != 0
        accept(exchange, order, is_stop)
        enter(exchange, order, is_stop)


def accept(exchange: Exchange, order: Order, has_no_range: bool) -> None:
    checks.check_not_staged(order.has(codes.TO_BE_REFUSED))
    set_range(exchange, order, has_no_range)
    exchange.admit(order)
    exchange.emit(order, Accepted(order.id, order.nbbo(), order.reference, order.atr_limit))


def set_range(exchange: Exchange, order: Order, has_none: bool) -> None:
    """An order that must wait gets its range when it is released."""
    if has_none or not exchange.can_trade(order.series):
        atr.clear(order)
    else:
        atr.set_on_receipt(exchange, order)


def enter(exchange: Exchange, order: Order, is_stop: bool) -> None:
    if is_stop:
        stops.hold(exchange, order)
    elif exchange.can_trade(order.series):
        work(exchange, order)
    else:
        exchange.stamp(order)
        exchange.queue_for_opening(order)


def work(exchange: Exchange, order: Order) -> None:
    """For an order that has its range and is nowhere yet."""
    if order.has(codes.ADD_LIQUIDITY):
        add_liquidity.work(exchange, order)
        return
    is_whole = order.has(codes.ALL_OR_NONE) or order.terms.time_in_force == codes.FOK
    if is_whole and not matching.can_fill(exchange, order):
        code = codes.AON if order.has(codes.ALL_OR_NONE) else codes.FOK
        matching.cancel_balance(exchange, order, code)
        return
    if order.terms.preferred:
        matching.note_preferred(exchange, order, order.series, -order.side)
    balance = flash.trade_here(exchange, order, order.leaves)
    if exchange.preferred:
        exchange.preferred = []
    if balance == 0:
        return
    if order.has(codes.ISO) or not order.reaches(order.series.away(-order.side).best):
        matching.finish(exchange, order, balance)
    elif order.has(codes.SWEEP):
        router.route(exchange, order, False, flash.trade_here)
    elif order.terms.time_in_force == codes.IOC:
        matching.cancel_balance(exchange, order, codes.IOC)
    elif not order.has(codes.SKIP_FLASH):
        flash.start(exchange, order)
    elif order.has(codes.DO_NOT_ROUTE):
        matching.cancel_balance(exchange, order, codes.DNR)
    else:
        router.route(exchange, order, False, flash.trade_here)
