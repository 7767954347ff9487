"""An operator's bust or correction: finds the trade, checks the change, and makes the command."""

from service.engine.commands import AwayCorrection, CorrectTrade, Party
from service.engine.model import codes
from service.engine.model.codes import RefusedError
from service.engine.model.prices import MAX_PRICE, dollars
from service.journal.journal import Journal
from service.journal.trades import Fill, Trade
from service.markets.corrections import on_markets_behalf


def command_for(
    journal: Journal, comp_id: str, trade: Trade, quantity: int | None, price: int | None
) -> CorrectTrade | AwayCorrection:
    """What is None stays as it is. A quantity of 0 busts the trade."""
    fill = trade.fills[0]
    if trade.is_busted:
        raise RefusedError(codes.TOO_LATE, f"trade {trade.id} has already been busted")
    quantity = fill.quantity if quantity is None else quantity
    price = 0 if not quantity else fill.price if price is None else price
    if quantity:
        _check_correction(trade, quantity, price)
    if trade.child_id:
        return on_markets_behalf(journal, comp_id, trade, quantity, price)
    return CorrectTrade(trade.id, quantity, price, tuple(_party(journal, f) for f in trade.fills))


def _check_correction(trade: Trade, quantity: int, price: int) -> None:
    fill = trade.fills[0]
    if trade.is_complex:
        problem = f"trade {trade.id} is a complex order's, and can only be busted whole"
    elif quantity > fill.quantity:
        problem = f"a correction cannot raise trade {trade.id} above its {fill.quantity} contracts"
    elif not 0 < price <= MAX_PRICE:
        problem = f"the price must be from 0.01 to {dollars(MAX_PRICE)}"
    elif (quantity, price) == (fill.quantity, fill.price):
        problem = f"trade {trade.id} is already for {quantity} at {dollars(price)}"
    else:
        return
    raise RefusedError(codes.INVALID, problem)


def _party(journal: Journal, fill: Fill) -> Party:
    order_id = fill.first.order_id
    ended = journal.ended_order(order_id)
    return Party(order_id, fill.exec_id, fill.quantity, fill.price, fill.parts, ended)
