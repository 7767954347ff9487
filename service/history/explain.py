"""Finds the order that an id means, and writes out its story across the days."""

from collections.abc import Iterator
from typing import Final

from fix.values import SOH, from_wire, parse_count
from service.engine.commands import Refuse, Unread
from service.engine.events import NO_NBBO, Rejected
from service.engine.model.codes import DUPLICATE, FOR_OPENING
from service.engine.model.order_state import OrderState
from service.engine.model.prices import average
from service.errors import UserError
from service.history.days import ALL, Source, TradingDay, date_named, date_text, days, time_text
from service.history.story import Decision, tell
from service.history.wording import describe, nbbo_words, status_of, terms_in
from service.journal.archive import Archive
from service.journal.format import Step
from service.journal.index import name_of
from service.journal.recovery import read_batch

MAX_NAMED: Final = 5  # of the orders that an ambiguous id could mean


class NotFoundError(UserError):
    pass


def refusals(source: Source, name: str, session: str | None, day: str) -> list[str]:
    """The messages with this ClOrdID that no order's story tells of under that name."""
    lines = []
    for each in days(source, day):
        for step in (step for batch in each.batches_with(Unread, Refuse) for step in batch.steps):
            said = step.command
            if not isinstance(said, Unread | Refuse) or session not in (None, said.session):
                continue
            if name not in (said.cl_ord_id, from_wire(said.cl_ord_id)):
                continue
            if isinstance(said, Unread):
                answer = "Reject (35=3)" if said.answer == "3" else "BusinessMessageReject (35=j)"
                what = f"Message {said.seq} of {said.session} (35={said.msg_type}) got a {answer}"
            elif said.code == DUPLICATE:
                what = f"Order {said.order_id} of {said.session} was rejected as {DUPLICATE}"
            else:
                continue
            lines.append(f"  {time_text(step.time_us)}  {what}: {from_wire(said.text)}")
    return lines


def find(source: Source, name: str, session: str | None, day: str, is_order_id: bool) -> int:
    """With a session, the name is a ClOrdID. With none, it is first tried as an OrderID."""
    number = parse_count(name) if session is None else -1
    if is_order_id and number < 0:
        raise UserError("--order-id takes an OrderID (37), which is a number, and no --session")
    found: dict[int, str] = {}
    searched, date = [], date_named(day)
    for each in days(source, day):
        searched.append(str(each))
        if not is_order_id:
            for order_id, owner in _named(each, name, session):
                if not _came_after(each, order_id, date):
                    found.setdefault(order_id, f"order {order_id} of {owner} on {each}")
        if number > 0 and _archive_with(each, number) and not _came_after(each, number, date):
            return number
    shown = repr(name[:80])
    if not found:
        kinds = ["OrderID"] * (number >= 0) + ["ClOrdID"] * (not is_order_id)
        whose = "" if session is None else f" of session {session[:80]}"
        span = searched[0] if len(searched) == 1 else f"{searched[0]} to {searched[-1]}"
        raise NotFoundError(f"no order{whose} has the {' or '.join(kinds)} {shown} in {span}")
    if len(found) > 1:
        more = f", and {len(found) - MAX_NAMED} earlier" if len(found) > MAX_NAMED else ""
        raise UserError(
            f"{shown} is ambiguous: it could be {', or '.join(list(found.values())[-MAX_NAMED:])}"
            f"{more}; add --session or --day, or give the order's number"
        )
    return next(iter(found))


def _named(day: TradingDay, name: str, session: str | None) -> Iterator[tuple[int, str]]:
    state = day.recovered
    sessions = {each.partition(">")[2] for each in state.sessions}
    sessions |= {order.terms.session for order in day.opening().orders}
    # The journal has the member's bytes, which may be UTF-8 or Latin-1.
    spellings = {name, name.encode(errors="surrogateescape").decode("latin-1")}
    for owner in sorted(sessions) if session is None else sessions & {session}:
        for spelling in sorted(spellings):
            if SOH not in spelling and not _has_surrogates(spelling):
                order_id = state.index.names.find(name_of(owner, spelling))
                if order_id:
                    yield order_id, owner


def _later_dates(day: TradingDay) -> dict[int, int]:
    """Most days have none, and need not be searched."""
    controls = day.recovered.controls
    return day.later_dates() if controls.date > day.date else {}


def _came_after(day: TradingDay, order_id: int, date: str | None) -> bool:
    if date is None or order_id < day.first_order_id:
        return False
    later = [began for each, began in _later_dates(day).items() if date_text(each) > date]
    archive = _archive_with(day, order_id) if later else None
    return archive is not None and archive.steps_of(order_id)[0].time_us >= later[0]


def _has_surrogates(text: str) -> bool:
    return any("\ud800" <= character <= "\udfff" for character in text)


def _archive_with(day: TradingDay, order_id: int) -> Archive | None:
    """Two batches rule out most days, so that only the order's own are indexed."""
    if order_id < day.first_order_id:
        if all(order.terms.order_id != order_id for order in day.opening().orders):
            return None
    elif order_id >= read_batch(day.reader, day.reader.last).next_order_id:
        return None
    index = day.recovered.index
    return Archive(day.reader, index) if index.place(order_id) else None


def explain(source: Source, order_id: int) -> Iterator[str]:
    steps: list[Step] = []
    headings: list[tuple[int, str]] = []  # each day, after how many decisions
    carried: OrderState | None = None
    last: OrderState | Rejected | None = None
    last_number = 0
    for day in days(source, ALL):
        archive = _archive_with(day, order_id)
        if archive is None:
            continue
        of_day, dates = archive.steps_of(order_id), _later_dates(day)
        is_new = order_id >= day.first_order_id
        date = _date_at(day, dates, of_day[0]) if is_new else day.date
        heading = f"Day {day.number} ({date_text(date)})"
        if not is_new:
            heading += ": carried over"
            if not headings:
                carried = next(o for o in day.opening().orders if o.terms.order_id == order_id)
            if not headings or day.number != last_number + 1:
                heading += f" from day {day.number - 1}, which is not here"
        headings.append((len(tell(order_id, steps)), heading))
        for step in of_day:
            if (its_date := _date_at(day, dates, step)) != date:
                date, heading = its_date, f"Day {day.number} ({date_text(its_date)})"
                headings.append((len(tell(order_id, steps)), heading))
            steps.append(step)
        last, last_number = archive.order(order_id), day.number
    if last is None:
        raise UserError(f"order {order_id} is not in the journal")
    if carried is None:
        decisions = tell(order_id, steps)
    else:
        decisions = tell(order_id, steps, carried.terms, (carried.reference, carried.atr_limit))

    yield from_wire(_title(order_id, last, steps))
    ends = [first for first, _ in headings[1:]] + [len(decisions)]
    for (first, heading), end in zip(headings, ends, strict=True):
        yield from ("", heading)
        for decision in decisions[first:end]:
            yield from _lines(decision)
    yield from ("", _standing(last, decisions))


def _date_at(day: TradingDay, later: dict[int, int], step: Step) -> int:
    return max((date for date, began in later.items() if began <= step.time_us), default=day.date)


def _title(order_id: int, last: OrderState | Rejected, steps: list[Step]) -> str:
    if isinstance(last, OrderState):
        terms = last.terms
        head = f"Order {order_id}, ClOrdID {terms.cl_ord_id} of {terms.session}"
        return f"{head}: {describe(terms)}"
    head = f"Order {order_id}, ClOrdID {last.cl_ord_id} of {last.session}"
    refused = terms_in(steps[0].command, order_id)
    return f"{head}: {describe(refused)}" if refused else head


def _lines(decision: Decision) -> Iterator[str]:
    stamp = time_text(decision.time_us).partition("T")[2]
    yield f"  {stamp}  {decision.text}"
    notes = [str(decision.rule)] if decision.rule else []
    if decision.nbbo != NO_NBBO:
        notes.append(f"NBBO {nbbo_words(decision.nbbo)}")
    if notes:
        yield f"  {' ' * len(stamp)}    {'; '.join(notes)}"


def _standing(last: OrderState | Rejected, decisions: list[Decision]) -> str:
    if isinstance(last, Rejected):
        return f"Rejected as {last.code}."
    filled, left = f"{last.filled} of {last.terms.quantity} filled", last.leaves
    if last.filled:
        filled += f" at an average of {average(last.notional, last.filled)}"
    if last.busted:
        filled += f"; {last.busted} busted"
    status = status_of(last)
    if status == "open" and last.waits:
        wait = "the opening" if last.waits == FOR_OPENING else "its stop"
        return f"Open where the journal ends: {filled}; the other {left} wait for {wait}."
    if status == "open":
        return f"Open where the journal ends: {filled}; {last.resting} of the other {left} rest."
    if not left:
        return f"Ended: {filled}."
    code = next(each.code for each in decisions if each.kind == "cancelled")
    return f"Ended: {filled}; {left} cancelled as {code}."
