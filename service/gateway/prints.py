"""What market data tells of a command beyond its quotes: trades, busts and opening imbalances."""

from collections.abc import Iterator
from typing import Final

from fix.dictionary import FIX42
from service.engine.commands import CorrectTrade, Party
from service.engine.events import ComplexFilled, Filled, Imbalance
from service.engine.model import codes
from service.engine.state.exchange import Exchange
from service.journal.format import Step
from service.journal.trades import trades_in
from service.wire.symbology import price_text

# MDEntryType (269)
OPENING_PRICE: Final = "4"
IMBALANCE: Final = "A"

# MDUpdateAction (279)
NEW: Final = "0"
CHANGE: Final = "1"
DELETE: Final = "2"


class Print:
    """One series' trade, or its bust or correction."""

    def __init__(self, action: str, name: str, symbol: str, price: int, quantity: int) -> None:
        self.action = action
        self.name = name  # MDEntryID (278)
        self.symbol = symbol
        self.price = price
        self.quantity = quantity

    def figures(self, market: str) -> str:
        return f"270={price_text(self.price)}\x01271={self.quantity}\x01275={market}\x01"

    def update(self, series: str, market: str) -> str:
        why = "285=0\x01" if self.action == DELETE else ""
        return (
            f"279={self.action}\x01{why}269=2\x01278={self.name}\x01{series}{self.figures(market)}"
        )


def prints_of(step: Step, exchange: Exchange) -> Iterator[Print]:
    command = step.command
    if isinstance(command, CorrectTrade) and len(command.parties) > 1:  # the house is no party
        yield from _of_correction(command, exchange)
    for trade in trades_in(step):
        if trade.fills[0].first.role == codes.HOUSE:
            continue
        legged_in = trade.fills[0].first.role == codes.LEGGED_IN
        for fill in trade.fills[1:] if legged_in else trade.fills[:1]:
            first, terms = fill.first, exchange.touched[fill.first.order_id].terms
            if isinstance(first, Filled) and not first.market:
                yield Print(NEW, str(fill.exec_id), terms.symbol, first.price, first.quantity)
            for leg in first.legs if isinstance(first, ComplexFilled) else ():
                name = f"{fill.exec_id}.{leg.leg + 1}"
                yield Print(NEW, name, terms.legs[leg.leg].symbol, leg.price, leg.quantity)


def imbalance_entries(imbalance: Imbalance, market: str, version: str) -> list[tuple[str, str]]:
    """Each type and its figures. FIX 4.2 has no type for the surplus, so Text (58) has it too."""
    is_buy, price = imbalance.side == codes.BUY, f"270={price_text(imbalance.price)}\x01"
    text = f"IMBALANCE: {imbalance.surplus} more to {'buy' if is_buy else 'sell'}"
    paired = f"{price}271={imbalance.quantity}\x01275={market}\x0158={text}\x01"
    surplus = f"{price}271={imbalance.surplus}\x01275={market}\x01277={'P' if is_buy else 'Q'}\x01"
    return [(OPENING_PRICE, paired), *([] if version == FIX42 else [(IMBALANCE, surplus)])]


def _of_correction(command: CorrectTrade, exchange: Exchange) -> Iterator[Print]:
    def is_complex(party: Party) -> bool:
        return bool(exchange.touched[party.order_id].terms.legs)

    legged_in = is_complex(command.parties[0]) and not is_complex(command.parties[-1])
    for party in command.parties[1:] if legged_in else command.parties[:1]:
        terms, name = exchange.touched[party.order_id].terms, str(party.exec_id)
        if command.quantity:
            yield Print(CHANGE, name, terms.symbol, command.price, command.quantity)
        elif not terms.legs:
            yield Print(DELETE, name, terms.symbol, party.price, party.quantity)
        for place, leg in enumerate(terms.legs):
            price = next(part.price for part in party.parts if part.leg == place)
            yield Print(
                DELETE, f"{name}.{place + 1}", leg.symbol, price, party.quantity * leg.ratio
            )
