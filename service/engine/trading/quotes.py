"""Market makers' quotes. Each side is an order that never flashes and is never routed."""

from service.engine.auctions import flash
from service.engine.commands import Quote
from service.engine.matching import matching, quote_sides
from service.engine.model import codes
from service.engine.protections import checks
from service.engine.state.exchange import Exchange
from service.engine.state.order import Order
from service.engine.trading import incoming


def receive(exchange: Exchange, quote: Quote) -> None:
    series = exchange.listed(quote.symbol)
    if not quote_sides.only_withdraws(quote):
        checks.check_trading(exchange, series, quote.session)
    sides = quote_sides.sides_of(exchange, quote)
    for terms in sides:
        checks.check_price(series, terms.price or 0)
        checks.check_sweep(exchange, series, terms)
    if sides:
        quote_sides.check_room(exchange, quote.session, series.symbol, sides)
        checks.check_room_for_series(exchange, quote.session, [series])
    quote_sides.withdraw(exchange, quote.session, series.symbol)
    for terms in sides:
        order = Order(terms, series, series.book(terms.side))
        incoming.accept(exchange, order, False)
        if exchange.can_trade(series):
            work(exchange, order)
        else:
            exchange.stamp(order)
            exchange.queue_for_opening(order)


def work(exchange: Exchange, order: Order) -> None:
    balance = flash.trade_here(exchange, order, order.leaves)
    if balance and order.reaches(order.series.away(-order.side).best):
        matching.cancel_balance(exchange, order, codes.LOCKED)
    elif balance:
        matching.finish(exchange, order, balance)
