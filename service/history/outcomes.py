"""How each order ends in two runs of one day. It is forgotten once it has ended in both."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Final

from service.engine import events as e
from service.engine.commands import AnyCommand, NewOrder
from service.engine.model import codes
from service.engine.model.order_state import OrderState
from service.engine.model.prices import dollars
from service.history.wording import describe, terms_in

RECORDED: Final = 0
OTHER: Final = 1


@dataclass
class Outcome:
    fills: Counter[tuple[int, str]] = field(default_factory=Counter)  # by price and place
    ending: str = ""  # empty while it is open
    quantity: int = field(default=0, compare=False)  # 0 if it never entered
    filled: int = field(default=0, compare=False)
    atr_limit: int = field(default=0, compare=False)

    def __str__(self) -> str:
        fills = [f"{size} at {dollars(at)} {place}" for (at, place), size in self.fills.items()]
        return f"{'filled ' + ', '.join(fills) if fills else 'no fill'}; {self.ending}"

    def note(self, event: e.AnyEvent) -> None:
        if isinstance(event, e.Accepted | e.Replaced | e.RangeReviewed | e.LeftBook | e.Released):
            self.atr_limit = event.atr_limit
        if isinstance(event, e.Replaced):
            self.quantity = event.quantity
        elif isinstance(event, e.Filled | e.ComplexFilled):
            self.fills[event.price, _place(event)] += event.quantity
            self.filled += event.quantity  # a bust changes neither what traded nor what is open
            if self.filled == self.quantity:
                self.ending = "nothing left"
        elif isinstance(event, e.Cancelled):
            limit = f" at limit {dollars(self.atr_limit)}" if event.code == codes.ATR else ""
            self.ending = f"{event.quantity} cancelled as {event.code}{limit}"
        elif isinstance(event, e.Rejected):
            self.ending = f"rejected as {event.code}"


def _place(fill: e.Filled | e.ComplexFilled) -> str:
    if isinstance(fill, e.ComplexFilled):
        return "net"
    return f"on {fill.market}" if fill.market else "here"


@dataclass
class Pair:
    title: str
    terms: NewOrder | None
    runs: tuple[Outcome, Outcome] = field(default_factory=lambda: (Outcome(), Outcome()))

    def __str__(self) -> str:
        return f"{self.title}: {describe(self.terms)}" if self.terms else self.title


class Outcomes:
    def __init__(self) -> None:
        self.compared = 0
        self._pairs: dict[int, Pair] = {}
        self._different: list[Pair] = []

    def carry(self, orders: Iterable[OrderState]) -> None:
        for order in orders:
            terms = order.terms
            pair = self._pair(terms.order_id, terms.session, terms.cl_ord_id, terms)
            for run in pair.runs:
                run.quantity, run.filled = terms.quantity, order.filled + order.busted
                run.atr_limit = order.atr_limit

    def note(self, run: int, command: AnyCommand, events: list[e.AnyEvent]) -> None:
        for event in events:
            order_id = event.order_id
            if isinstance(event, e.Rejected):
                self._pair(order_id, event.session, event.cl_ord_id, terms_in(command, order_id))
            elif isinstance(event, e.Accepted) and (terms := terms_in(command, order_id)):
                entered = self._pair(order_id, terms.session, terms.cl_ord_id, terms)
                entered.runs[run].quantity = terms.quantity
            pair = self._pairs.get(order_id)
            if pair is not None:
                pair.runs[run].note(event)
                if pair.runs[RECORDED].ending and pair.runs[OTHER].ending:
                    self._compare(self._pairs.pop(order_id))

    def close(self) -> None:
        """Compares what is still open in either run."""
        for pair in self._pairs.values():
            for run in pair.runs:
                left = f"{run.quantity - run.filled} still open" if run.quantity else "not entered"
                run.ending = run.ending or left
            self._compare(pair)
        self._pairs.clear()

    def take_different(self) -> Iterator[Pair]:
        found, self._different = self._different, []
        return iter(found)

    def _pair(self, order_id: int, session: str, name: str, terms: NewOrder | None) -> Pair:
        if order_id not in self._pairs:
            self._pairs[order_id] = Pair(f"Order {order_id}, ClOrdID {name} of {session}", terms)
        return self._pairs[order_id]

    def _compare(self, pair: Pair) -> None:
        self.compared += 1
        if pair.runs[RECORDED] != pair.runs[OTHER]:
            self._different.append(pair)
