"""Accepting a cross. Every check comes before any change, and both sides share the outcome."""

from msgspec import structs

from service.engine.auctions import entry
from service.engine.auctions.kinds import KINDS
from service.engine.commands import NewCross, NewOrder
from service.engine.complex import entry as complex_entry
from service.engine.complex import trading as complex_trading
from service.engine.complex.floor import floor_of
from service.engine.events import Accepted
from service.engine.model import codes
from service.engine.model.codes import RefusedError
from service.engine.model.prices import NO_PRICE
from service.engine.protections import checks
from service.engine.state.exchange import Exchange
from service.engine.state.order import Order
from service.engine.state.strategy import ComplexOrder
from service.engine.trading import auctioned


def receive(exchange: Exchange, cross: NewCross) -> None:
    terms = cross.agency.auction
    assert terms is not None
    if terms.kind == codes.SOLICITATION and cross.agency.capacity == cross.contra.capacity == 0:
        terms = structs.replace(terms, kind=codes.CUSTOMER_CROSS)
    agency, contra = _orders(exchange, cross, terms.kind)
    checks.check_quantity(exchange, agency.quantity)
    entry.check_cross(cross.agency, cross.contra, terms)
    entry.check_size(agency, terms.kind)
    entry.check_cross_price(floor_of(exchange, agency), terms)
    if terms.kind == codes.PIM and agency.instrument in exchange.pims:
        text = f"a PIM is already running in {agency.instrument}, and there is only one at a time"
        raise RefusedError(codes.NOT_ALLOWED, text)
    checks.check_room(exchange, cross.agency.session, 2)
    checks.check_not_staged(agency.has(codes.TO_BE_REFUSED))
    for order in (agency, contra):
        exchange.admit(order)
        exchange.emit(order, Accepted(order.id, order.nbbo(), NO_PRICE, NO_PRICE))
    if KINDS[terms.kind].has_auction:
        auctioned.start(exchange, agency, contra)
    else:
        auctioned.cross_at_once(exchange, agency, contra, terms.kind)


def _orders(exchange: Exchange, cross: NewCross, kind: str) -> tuple[Order, Order]:
    """They are in no book yet."""
    agency: NewOrder = cross.agency
    if agency.legs:
        strategy = complex_entry.checked_strategy(exchange, agency.legs)
        complex_entry.check_trading(exchange, strategy, agency.session, agency.firm)
        checks.check_continuous("a cross", complex_trading.state_of(exchange, strategy), "it")
        complex_entry.check_net(agency)
        complex_entry.check_least_price(agency)
        complex_entry.check_sweep(exchange, strategy, agency)
        complex_entry.check_room(exchange, strategy, agency.session)
        return ComplexOrder(agency, strategy), ComplexOrder(cross.contra, strategy)
    series = exchange.listed(agency.symbol)
    checks.check_trading(exchange, series, agency.session, agency.firm)
    checks.check_continuous("a cross", exchange.state_of(series), series.symbol)
    if agency.price is not None:
        checks.check_price(series, agency.price, in_cents=kind == codes.PIM)
    checks.check_sweep(exchange, series, agency)
    checks.check_room_for_series(exchange, agency.session, [series])
    contra = Order(cross.contra, series, series.book(cross.contra.side))
    return Order(agency, series, series.book(agency.side)), contra
