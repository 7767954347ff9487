"""The way of an order through a PIM, Facilitation, Solicitation, Block or exposure auction."""

from functools import partial

from service.engine.auctions import life_cycle, sale
from service.engine.auctions.floor import Floor
from service.engine.complex import trading as complex_trading
from service.engine.complex.floor import floor_of
from service.engine.matching import matching
from service.engine.model import codes
from service.engine.model.prices import UNLIMITED, dollars
from service.engine.protections import atr
from service.engine.state.auction import Auction
from service.engine.state.exchange import Exchange
from service.engine.state.order import Order
from service.engine.state.series import Series
from service.engine.state.strategy import ComplexOrder


def start(exchange: Exchange, order: Order, contra: Order | None) -> None:
    terms, floor = order.terms.auction, floor_of(exchange, order)
    assert terms is not None
    if isinstance(order, ComplexOrder) and order.terms.price is None:
        complex_trading.limit_market_order(exchange, order)
    auction = Auction(order.next_name(), terms.kind, order, order.limit)
    auction.contra = contra
    if not (terms.is_stopped or order.has(codes.ISO)):
        auction.best_allowed = floor.national_best(order.side)
        auction.worst_allowed = floor.national_best(-order.side)
    expire = partial(_end, exchange, auction, codes.TIMER)
    life_cycle.start(exchange, auction, exchange.rules.auction_ms, expire)


def cross_at_once(exchange: Exchange, agency: Order, contra: Order, kind: str) -> None:
    """A customer cross or a QCC."""
    floor, auction = floor_of(exchange, agency), Auction("", kind, agency, agency.limit)
    auction.contra = contra
    levels = [floor.book(side).best for side in (codes.BUY, codes.SELL)]
    if any(
        each is not None and each.price == agency.limit and each.has_customer() for each in levels
    ):
        why = f"as a Priority Customer rests at {dollars(agency.resting_price)}"
        for order in (agency, contra):
            exchange.cancel(order, codes.CUSTOMER_FIRST, why)
    else:
        sale.hold(floor, auction)


def review_pims(exchange: Exchange, series: Series) -> None:
    """One ends early when an order on its own side rests at a better price."""
    for name in (series.symbol, *series.strategies):
        auction = exchange.pims.get(name)
        level = None if auction is None else auction.order.book.best
        if auction is not None and level is not None:
            side = auction.order.side
            if side * level.price > side * auction.price:
                _end(exchange, auction, codes.OUTBID)


def _end(exchange: Exchange, auction: Auction, why: str) -> None:
    order, contra = auction.order, auction.contra
    floor = floor_of(exchange, order)
    can_trade = contra is None or floor.nearest_legal(order.limit, order.limit, None) is not None
    life_cycle.end(
        exchange, auction, why, partial(sale.hold, floor, auction) if can_trade else None
    )
    if contra is not None:
        _finish_cross(exchange, auction, contra, can_trade)
    elif isinstance(order, ComplexOrder) and order.is_open:
        complex_trading.work(exchange, order, keeps_limit=abs(order.limit) != UNLIMITED)
    elif order.is_open:
        _finish_block(floor, auction)


def _finish_cross(exchange: Exchange, auction: Auction, contra: Order, can_trade: bool) -> None:
    order = auction.order
    if order.is_open:  # so nothing has traded
        code, why = codes.NO_MARKET, "as its legs no longer have prices that make its net"
        if can_trade:
            code = codes.CUSTOMER_FIRST
            why = "as a Priority Customer is at its price, and others cannot fill the whole order"
        exchange.cancel(order, code, why)
        exchange.cancel(contra, code, why)
    elif contra.is_open:
        exchange.cancel(contra, codes.AUCTION_END, f"as others took them in auction {auction.id}")


def _finish_block(floor: Floor, auction: Auction) -> None:
    order, why = floor.order, f"as nothing more can trade in auction {auction.id}"
    code = matching.why_not_rest(order)
    if order.has(codes.ALL_OR_NONE) or order.terms.time_in_force == codes.FOK:
        code = codes.AON if order.has(codes.ALL_OR_NONE) else codes.FOK
        why = f"as auction {auction.id} cannot fill the whole order"
    floor.exchange.cancel(order, code, atr.cancel_words(order) if code == codes.ATR else why)
