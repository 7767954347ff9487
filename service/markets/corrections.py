"""Reads an away market's bust or correction, and finds the fill that it names in the journal."""

from dataclasses import dataclass
from typing import Final

from msgspec.structs import replace

from fix import tags
from fix.message import Message
from fix.values import parse_count
from service.engine.commands import AwayCorrection, AwayReport, NewOrder, Replace, ResolveChild
from service.engine.events import (
    Accepted,
    FillCorrected,
    Filled,
    LeftBook,
    RangeReviewed,
    Released,
    Replaced,
    Routed,
)
from service.engine.model.codes import REOPENING
from service.engine.model.order_state import OrderState
from service.engine.model.prices import tighter
from service.journal import trades
from service.journal.format import Step
from service.journal.journal import Journal
from service.markets.reports import short_id
from service.wire.symbology import cents_of, whole_of

_LONGEST_CHILD_ID: Final = 40

_History = list[tuple[list[Step], list[bytes]]]


class _UnclearError(Exception):
    """The report cannot be passed on."""


@dataclass
class _Fill:
    """As it now stands."""

    number: int
    quantity: int
    price: int
    exec_ids: list[str]  # the market's, of it and of each correction; none if we inferred it
    report_id: str  # ours, as an earlier release sent it
    trade_id: int
    markets_quantity: int  # which an operator's correction here does not change


def is_correction(report: Message) -> bool:
    return _is_bust(report) or report.get(tags.EXEC_TRANS_TYPE) == "2" or _kind(report) == "G"


def read_correction(
    report: Message, market: str, child_id: str, journal: Journal, comp_id: str
) -> AwayCorrection | None:
    """None if it repeats what the member has been told."""
    exec_id = short_id(report.get(tags.EXEC_ID))
    order = journal.order(max(0, parse_count(child_id.partition("-")[0])))
    if not isinstance(order, OrderState) or len(child_id) > _LONGEST_CHILD_ID:
        return AwayCorrection(0, child_id[:_LONGEST_CHILD_ID], market, exec_id)
    terms = order.terms
    change = AwayCorrection(
        terms.order_id, child_id, market, exec_id, ended=None if order.is_open else order
    )
    history = journal.history(terms.order_id, f"{comp_id}>{terms.session}")
    if exec_id and any(_is_same(step, change) for steps, _ in history for step in steps):
        return None
    try:
        fill = _named(report, _fills(history, change))
        change = replace(change, fill_number=fill.number)
        quantity, price = _as_corrected(report, fill)
    except _UnclearError as error:
        return replace(change, problem=str(error))
    if (quantity, price) == (fill.quantity, fill.price):
        return None
    reach = _reach_when_routed(history, order, child_id)
    return _completed(change, fill, quantity, price, journal, reach)


def on_markets_behalf(
    journal: Journal, comp_id: str, trade: trades.Trade, quantity: int, price: int
) -> AwayCorrection:
    """An operator's, for a market that does not send its own."""
    first = trade.fills[0].first
    order = journal.order(first.order_id)
    assert isinstance(order, OrderState)
    names = (first.order_id, trade.child_id, trade.market, "")
    change = AwayCorrection(*names, ended=journal.ended_order(first.order_id), by_operator=True)
    history = journal.history(first.order_id, f"{comp_id}>{order.terms.session}")
    fill = next(each for each in _fills(history, change) if each.trade_id == trade.id)
    return _completed(change, fill, quantity, price, journal, 0)


def _completed(
    change: AwayCorrection, fill: _Fill, quantity: int, price: int, journal: Journal, reach: int
) -> AwayCorrection:
    trade = trades.find(journal, str(fill.trade_id))
    return replace(
        change,
        fill_number=fill.number,
        trade_id=fill.trade_id,
        parts=() if trade is None else trade.fills[0].parts,
        quantity=quantity,
        price=price,
        previous_quantity=fill.quantity,
        previous_price=fill.price,
        report_id=fill.report_id,
        reach=reach,
    )


def _kind(report: Message) -> str:
    return report.get(tags.EXEC_TYPE)


def _is_bust(report: Message) -> bool:
    return report.get(tags.EXEC_TRANS_TYPE) == "1" or _kind(report) == "H"


def _is_same(step: Step, change: AwayCorrection) -> bool:
    earlier = step.command
    if not isinstance(earlier, AwayCorrection):
        return False
    return (earlier.child_id, earlier.exec_id) == (change.child_id, change.exec_id)


def _fills(history: _History, change: AwayCorrection) -> list[_Fill]:
    """The child's fills of today."""
    fills: list[_Fill] = []
    for steps, frames in history:
        told = [
            (step, event, exec_id)
            for step in steps
            for event, exec_id in trades.numbered(step)
            if isinstance(event, Filled | FillCorrected) and event.order_id == change.order_id
        ]
        # An earlier release kept no ExecIDs, but each had one report.
        # A reset of the session may have voided the first of them.
        report_ids = ["NONE"] * len(told) + _report_ids(frames, change.order_id)
        for (step, event, exec_id), report_id in zip(told, report_ids[-len(told) :], strict=False):
            command = step.command
            if not isinstance(command, AwayReport | ResolveChild | AwayCorrection):
                continue
            if (command.child_id, event.market) != (change.child_id, change.market):
                continue
            fill = _Fill(
                len(fills) + 1, event.quantity, event.price, [], report_id, exec_id, event.quantity
            )
            if isinstance(command, AwayCorrection):
                earlier = fills[command.fill_number - 1]
                fill.number, fill.exec_ids = earlier.number, earlier.exec_ids
                fill.trade_id = earlier.trade_id
                if command.by_operator:
                    fill.markets_quantity = earlier.markets_quantity
                fills[fill.number - 1] = fill
                continue
            if isinstance(command, AwayReport) and command.quantity and event is step.events[0]:
                fill.exec_ids = [command.exec_id]
            fills.append(fill)
    # The market goes on from a correction even if we refused it.
    for steps, _ in history:
        for each in [step.command for step in steps]:
            if (
                isinstance(each, AwayCorrection)
                and each.child_id == change.child_id
                and each.exec_id
            ):
                for fill in fills[each.fill_number - 1 : each.fill_number]:
                    fill.exec_ids.append(each.exec_id)
    return fills


def _reach_when_routed(history: _History, order: OrderState, child_id: str) -> int:
    """0 if the order still has that reach. For a child of an earlier day, that is assumed."""
    terms, atr_limit, reach = None, 0, 0
    for step in [step for steps, _ in history for step in steps]:
        for event in step.events:
            if event.order_id != order.terms.order_id:
                continue
            if isinstance(event, Accepted | Replaced):
                if reach:
                    return reach
                terms = step.command.terms if isinstance(step.command, Replace) else step.command
            reopens = isinstance(event, LeftBook) and event.why == REOPENING
            if reach and (reopens or isinstance(event, Released)):
                return reach
            if isinstance(event, Accepted | Replaced | RangeReviewed | LeftBook | Released):
                atr_limit = event.atr_limit
            elif isinstance(event, Routed) and event.child_id == child_id:
                # An order of an earlier day shows no terms before its first replace.
                price = terms.price if isinstance(terms, NewOrder) else event.price
                reach = tighter(order.terms.side, price or atr_limit, atr_limit or event.price)
    return 0


def _report_ids(frames: list[bytes], order_id: int) -> list[str]:
    """Our ExecIDs of an order's fills and corrections, which alone have a LastMkt (30)."""
    ours = b"\x0137=%d\x01" % order_id
    reports = [frame for frame in frames if ours in frame and b"\x0130=" in frame]
    return [frame.partition(b"\x0117=")[2].partition(b"\x01")[0].decode() for frame in reports]


def _named(report: Message, fills: list[_Fill]) -> _Fill:
    """By ExecRefID (19). Failing that, only a fill that no other could be taken for."""
    named = short_id(report.get(tags.EXEC_REF_ID))
    for fill in fills:
        if named and named in fill.exec_ids:
            return fill
    likely = [fill for fill in fills if fill.quantity and not (named and fill.exec_ids)]
    if _is_bust(report):
        likely = [fill for fill in likely if _describes(report, fill)]
    if len(likely) == 1:
        return likely[0]
    if named:
        raise _UnclearError(f"its ExecRefID (19), {named!a}, names no fill of today")
    raise _UnclearError("it has no ExecRefID (19), and does not match exactly one fill")


def _describes(bust: Message, fill: _Fill) -> bool:
    """A bust may repeat the fill's figures, or give zeros or nothing."""
    quantity, price = whole_of(bust.get(tags.LAST_QTY, "0")), cents_of(bust.get(tags.LAST_PX, "0"))
    return quantity in (0, fill.quantity, fill.markets_quantity) and price in (0, fill.price)


def _as_corrected(report: Message, fill: _Fill) -> tuple[int, int]:
    if _is_bust(report):
        sizes = (0, fill.quantity, fill.markets_quantity)
        if fill.quantity and whole_of(report.get(tags.LAST_QTY, "0")) not in sizes:
            raise _UnclearError(f"its LastShares (32) is not the fill's {fill.quantity}")
        return 0, 0
    if tags.LAST_QTY not in report and tags.LAST_PX not in report:
        raise _UnclearError("it has neither LastShares (32) nor LastPx (31)")
    quantity = whole_of(report[tags.LAST_QTY]) if tags.LAST_QTY in report else fill.quantity
    price = cents_of(report[tags.LAST_PX]) if tags.LAST_PX in report else fill.price
    if quantity is None or price is None:
        raise _UnclearError("it is not for whole contracts at whole cents")
    return (quantity, price) if quantity else (0, 0)
