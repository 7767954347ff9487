"""The exports' columns, and orders as rows. Only open orders are kept in memory."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Final

from fix import tags
from fix.values import from_wire
from service.engine import events as e
from service.engine.commands import NewOrder
from service.engine.model import codes
from service.engine.model.order_state import OrderState
from service.engine.model.prices import average, dollars
from service.history.days import Progress, TradingDay, date_text, time_text
from service.history.wording import instruction_words, legs_words, side_word, status_of, terms_in
from service.journal.format import Step
from service.wire.memo import memo_fields

Row = dict[str, str | int | None]  # a column that is left out is empty

_WHOSE: Final = ("order_id", "session", "cl_ord_id", "account", "kind", "symbol", "side")
ORDER_COLUMNS: Final = (
    *("trading_date", *_WHOSE, "quantity", "price", "legs", "time_in_force", "expire_date"),
    *("capacity", "instructions", "first_cl_ord_id", "received", "ended", "status", "filled"),
    *("average_price", "reference", "atr_limit", "code", "text", "firm"),
)
FILL_COLUMNS: Final = (
    *("trading_date", "time", *_WHOSE, "quantity", "price", "cum_quantity", "role", "market"),
    *("contra_order_id", "nbb", "nbo", "leg", "leg_ref_id", "units", "net_price"),
    *("firm", "trade_id", "exec_id"),
)
# These can hold what a member wrote.
TEXT_COLUMNS: Final = frozenset(
    {"session", "cl_ord_id", "first_cl_ord_id", "account", "symbol", "legs", "leg_ref_id", "text"}
    | {"firm"}
)


@dataclass(slots=True)
class _Open:
    received_us: int = 0  # 0 if that was on a day that is not being read
    first_cl_ord_id: str = ""
    changed_us: int = 0
    cancel: e.Cancelled | None = None
    state: OrderState | None = None


def orders(days: Iterable[TradingDay], progress: Progress) -> Iterator[Row]:
    """Each once: as it ends or, if it is still open, when the days do."""
    known: dict[int, _Open] = {}
    date = ""
    for day in days:
        carried = {state.terms.order_id: state for state in day.opening().orders}
        yield from _still_open(date, [each for at, each in known.items() if at not in carried])
        known = {order_id: known.get(order_id) or _Open() for order_id in carried}
        for order_id, state in carried.items():
            known[order_id].state = state
        date, corrected = date_text(day.date), _last_corrected(day)
        for dates, batch in day.dated_steps(progress, "Exporting"):
            for date, step in zip(dates, batch.steps, strict=True):
                for event in step.events:
                    if isinstance(event, e.Rejected):
                        yield _rejected_row(date, step, event)
                    else:
                        _note(known, step, event)
            for state in batch.orders:
                if (order := known.get(state.terms.order_id)) is not None:
                    order.state = state
                    if not state.is_open:
                        order_id = state.terms.order_id
                        yield _order_row(date, known.pop(order_id), corrected.get(order_id, state))
    yield from _still_open(date, known.values())


def _last_corrected(day: TradingDay) -> dict[int, OrderState]:
    """Ended orders as a bust left them, which may be long after their rows are due."""
    found: dict[int, OrderState] = {}
    for batch in day.batches_with(e.FillCorrected):
        events = [event for step in batch.steps for event in step.events]
        changed = {event.order_id for event in events if isinstance(event, e.FillCorrected)}
        for state in batch.orders:
            if state.terms.order_id in changed and not state.is_open:
                found[state.terms.order_id] = state
    return found


def _note(known: dict[int, _Open], step: Step, event: e.AnyEvent) -> None:
    if isinstance(event, e.Accepted):
        terms = terms_in(step.command, event.order_id)
        known[event.order_id] = _Open(step.time_us, terms.cl_ord_id if terms else "")
    elif isinstance(event, e.Filled | e.ComplexFilled):
        known[event.order_id].changed_us = step.time_us
    elif isinstance(event, e.Cancelled):
        known[event.order_id].changed_us = step.time_us
        known[event.order_id].cancel = event


def _still_open(date: str, left: Iterable[_Open]) -> Iterator[Row]:
    return (_order_row(date, each, each.state) for each in left if each.state is not None)


def _order_row(date: str, order: _Open, state: OrderState) -> Row:
    code = text = None
    if order.cancel is not None:
        code, text = order.cancel.code, from_wire(f"{order.cancel.code}: {order.cancel.text}")
    elif state.busted and not state.is_open:
        code, text = codes.BUST, f"{codes.BUST}: {state.busted} busted"
    return _terms(state.terms) | {
        "trading_date": date,
        "first_cl_ord_id": from_wire(order.first_cl_ord_id) or None,
        "received": time_text(order.received_us) if order.received_us else None,
        "ended": None if state.is_open else time_text(order.changed_us),
        "status": status_of(state),
        "filled": state.filled,
        "average_price": average(state.notional, state.filled) if state.filled else None,
        "reference": dollars(state.reference) if state.atr_limit else None,
        "atr_limit": dollars(state.atr_limit) if state.atr_limit else None,
        "code": code,
        "text": text,
    }


def _rejected_row(date: str, step: Step, event: e.Rejected) -> Row:
    terms, time = terms_in(step.command, event.order_id), time_text(step.time_us)
    known: Row = _terms(terms) if terms else {"kind": "order"}
    return known | {
        "trading_date": date,
        "order_id": event.order_id,
        "session": event.session,
        "cl_ord_id": from_wire(event.cl_ord_id),
        "first_cl_ord_id": from_wire(event.cl_ord_id),
        "received": time,
        "ended": time,
        "status": "rejected",
        "filled": 0,
        "code": event.code,
        "text": from_wire(f"{event.code}: {event.text}"),
    }


def whose(terms: NewOrder) -> Row:
    if terms.instructions & codes.QUOTE:
        kind = "quote"
    else:
        kind = "complex" if terms.legs else "response" if terms.auction_id else "order"
    return {
        "order_id": terms.order_id,
        "session": terms.session,
        "cl_ord_id": from_wire(terms.cl_ord_id),
        "account": from_wire(memo_fields(terms.memo).get(tags.ACCOUNT, "")) or None,
        "firm": terms.firm or None,
        "kind": kind,
        "symbol": from_wire(terms.symbol),
        "side": side_word(terms.side),
    }


def _terms(terms: NewOrder) -> Row:
    return whose(terms) | {
        "quantity": terms.quantity,
        "price": None if terms.price is None else dollars(terms.price),
        "legs": from_wire(legs_words(terms)) or None,
        "time_in_force": terms.time_in_force,
        "expire_date": date_text(terms.expire_date) if terms.expire_date else None,
        "capacity": codes.CAPACITIES.get(terms.capacity),
        "instructions": ", ".join(instruction_words(terms)) or None,
    }
