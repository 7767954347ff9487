"""Today's trades, read from the journal. A trade's id is the ExecID of its first fill."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from msgspec import structs

from fix.values import parse_count
from service.engine.commands import Allocate, AwayCorrection, CorrectTrade, Part
from service.engine.events import Allocated, ComplexFilled, FillCorrected, Filled
from service.journal.format import Step
from service.journal.journal import Journal
from service.journal.pairing import Pairing

Numbered = Filled | ComplexFilled | FillCorrected | Allocated


@dataclass
class Fill:
    """One order's side of a trade, as it now stands."""

    first: Filled | ComplexFilled
    exec_id: int
    quantity: int
    price: int
    parts: tuple[Part, ...]


@dataclass
class Trade:
    id: int
    time_us: int
    market: str = ""  # with `child_id`, of a trade at an away market
    child_id: str = ""
    fills: list[Fill] = field(default_factory=list)
    was_corrected: bool = False
    exec_ids: set[str] = field(default_factory=set)  # of every report on it

    @property
    def is_busted(self) -> bool:
        return not self.fills[0].quantity

    @property
    def is_complex(self) -> bool:
        return isinstance(self.fills[0].first, ComplexFilled)

    def follow(self, step: Step) -> None:
        """Takes in a bust, a correction or an allocation, if it is of this trade."""
        command = step.command
        if amended_by(step) != self.id:
            return
        for at, (event, exec_id) in enumerate(numbered(step)):
            self.exec_ids.add(str(exec_id))
            if isinstance(event, FillCorrected):
                fill, self.was_corrected = self.fills[at], True
                changed = dict(restated(fill.parts, event.quantity, event.price, exec_id))
                self.exec_ids.update(part.exec_id for part in changed.values())
                parts = [changed.get(part, part) for part in fill.parts]
                fill.parts = tuple(part for part in parts if part.quantity)
                fill.quantity, fill.price = event.quantity, event.price or fill.price
            elif isinstance(command, Allocate):
                fill = next(each for each in self.fills if command.fill in each.parts)
                place = fill.parts.index(command.fill)
                parts = [
                    *fill.parts[:place],
                    *allocated(command, exec_id),
                    *fill.parts[place + 1 :],
                ]
                fill.parts = tuple(parts)
                self.exec_ids.update(part.exec_id for part in parts)


def numbered(step: Step) -> Iterator[tuple[Numbered, int]]:
    """With their ExecIDs, which are 0 in the journal of an earlier release."""
    exec_ids = iter(step.exec_ids)
    for event in step.events:
        if isinstance(event, Numbered):
            yield event, next(exec_ids, 0)


def trades_in(step: Step) -> list[Trade]:
    """As they were made."""
    trades: dict[int, Trade] = {}
    pairing = Pairing()
    for event, exec_id in numbered(step) if step.exec_ids else ():
        if isinstance(event, Filled | ComplexFilled):
            trade_id = pairing.trade_id(event, exec_id)
            trade = trades.setdefault(trade_id, Trade(trade_id, step.time_us))
            if isinstance(event, Filled) and event.market:
                trade.market, trade.child_id = event.market, getattr(step.command, "child_id", "")
            parts = first_parts(event, exec_id)
            trade.exec_ids.update([str(exec_id), *[part.exec_id for part in parts]])
            trade.fills.append(Fill(event, exec_id, event.quantity, event.price, parts))
    return list(trades.values())


def amended_by(step: Step) -> int:
    """The trade that this step changed, or 0."""
    command = step.command
    is_amendment = isinstance(command, CorrectTrade | AwayCorrection | Allocate)
    return getattr(command, "trade_id", 0) if is_amendment and step.exec_ids else 0


def restated(
    parts: tuple[Part, ...], quantity: int, price: int, exec_id: int
) -> list[tuple[Part, Part]]:
    """Each part that a bust or correction changes, and what it becomes. The last shrink first."""
    changes, left = [], quantity
    for number, part in enumerate(parts, 1):
        size = min(left, part.quantity)
        left -= size
        if (size, price) != (part.quantity, part.price):
            name = f"{exec_id}.{number}" if len(parts) > 1 else str(exec_id)
            changes.append((part, structs.replace(part, exec_id=name, quantity=size, price=price)))
    return changes


def allocated(command: Allocate, exec_id: int) -> list[Part]:
    return [
        structs.replace(part, exec_id=f"{exec_id}.{number}")
        for number, part in enumerate(command.parts, 1)
    ]


def find(journal: Journal, exec_id: str) -> Trade | None:
    """By the ExecID of any report on it, as it now stands."""
    trade = _holding(journal, parse_count(exec_id.partition(".")[0]))
    return trade if trade is not None and exec_id in trade.exec_ids else None


def _holding(journal: Journal, number: int) -> Trade | None:
    batch = journal.index.batch_of_fill(number)
    stored = journal.archive.batch(batch).steps if batch else []
    step = next((each for each in (*stored, *journal.steps) if number in each.exec_ids), None)
    if step is None:
        return None
    for trade in trades_in(step):
        if any(fill.exec_id == number for fill in trade.fills):
            return brought_up_to_date(journal, trade)
    return _holding(journal, amended_by(step))


def brought_up_to_date(journal: Journal, trade: Trade) -> Trade:
    for batch in journal.index.amendments.get(trade.id, []):
        for step in journal.archive.batch(batch).steps:
            trade.follow(step)
    for step in journal.steps:
        trade.follow(step)
    return trade


def first_parts(fill: Filled | ComplexFilled, exec_id: int) -> tuple[Part, ...]:
    if isinstance(fill, Filled):
        return (Part(str(exec_id), fill.quantity, fill.price),)
    return tuple(
        Part(f"{exec_id}.{number}", leg.quantity, leg.price, leg.leg)
        for number, leg in enumerate(fill.legs, 1)
    )
