"""The way of an incoming complex order: into an auction, or to the books."""

from service.engine.auctions import entry, life_cycle
from service.engine.commands import NewOrder
from service.engine.complex import entry as complex_entry
from service.engine.complex import trading
from service.engine.model import states
from service.engine.state.exchange import Exchange
from service.engine.state.strategy import ComplexOrder
from service.engine.trading import auctioned


def receive(exchange: Exchange, terms: NewOrder) -> None:
    order = ComplexOrder(terms, complex_entry.check_order(exchange, terms))
    if terms.auction_id:
        auction = life_cycle.named_by(exchange, terms, order.instrument, order.side)
        entry.check_response(auction, order)
        complex_entry.accept(exchange, order)
        life_cycle.respond(exchange, auction, order)
        return
    entry.check_one_sided(terms)
    complex_entry.accept(exchange, order)
    enter(exchange, order)


def enter(exchange: Exchange, order: ComplexOrder) -> None:
    """An order that must wait for an opening is not exposed."""
    is_open = trading.state_of(exchange, order.strategy) == states.OPEN
    if order.terms.auction is not None and is_open:
        auctioned.start(exchange, order, None)
    else:
        trading.enter(exchange, order)
