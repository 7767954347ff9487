"""After the trade: an operator's bust or correction, and a member's allocation."""

from service.engine.commands import Allocate, CorrectTrade, Party
from service.engine.events import Allocated, FillCorrected, LegFill
from service.engine.state.exchange import Exchange
from service.engine.state.order import Order
from service.engine.state.strategy import ComplexOrder
from service.engine.trading.stored_orders import open_or_ended


def correct(exchange: Exchange, command: CorrectTrade) -> None:
    """Busted contracts are not reopened, so no book changes."""
    orders: dict[int, Order] = {}
    for party in command.parties:
        if party.order_id not in orders:
            orders[party.order_id] = open_or_ended(exchange, party.order_id, party.ended)
    for party in command.parties:
        order, busted = orders[party.order_id], party.quantity - command.quantity
        order.filled -= busted
        order.busted += busted
        order.notional += command.quantity * command.price - party.quantity * party.price
        legs = _bust_legs(order, party) if isinstance(order, ComplexOrder) else ()
        fill = (command.quantity, command.price, party.quantity, party.price)
        totals = (order.filled, order.notional)
        exchange.emit(order, FillCorrected(order.id, order.nbbo(), "", "", *fill, *totals, legs))


def allocate(exchange: Exchange, command: Allocate) -> None:
    """Only the clearing details change, so it is just put on the order's record."""
    order = open_or_ended(exchange, command.order_id, command.ended)
    names = (command.allocation_id, command.fill.exec_id)
    figures = (command.fill.quantity, command.fill.price, len(command.parts))
    exchange.emit(order, Allocated(order.id, order.nbbo(), *names, *figures))


def _bust_legs(order: ComplexOrder, party: Party) -> tuple[LegFill, ...]:
    """Each with its leg's totals once it has been taken back."""
    contracts = [(order.filled + party.quantity) * leg.ratio for leg in order.terms.legs]
    taken_back = []
    for part in party.parts:
        state = order.legs[order.places.index(part.leg)]
        state.notional -= part.quantity * part.price
        contracts[part.leg] -= part.quantity
        totals = (contracts[part.leg], state.notional)
        taken_back.append(LegFill(part.leg, part.quantity, part.price, *totals))
    return tuple(taken_back)
