"""Fills as rows. What is taken back gets a negative row, so that a column's sum stays true."""

from collections.abc import Iterable, Iterator

from msgspec import structs

from fix import tags
from fix.values import from_wire
from service.engine import events as e
from service.engine.commands import Allocate, AwayCorrection, CorrectTrade, NewOrder, Part, Replace
from service.engine.model.prices import dollars
from service.history.days import Progress, TradingDay, time_text
from service.history.rows import Row, whose
from service.history.wording import side_word, terms_in
from service.journal import trades
from service.journal.format import Step
from service.journal.pairing import Pairing
from service.wire.memo import memo_fields


def fills(days: Iterable[TradingDay], progress: Progress) -> Iterator[Row]:
    """One row for each side of a trade here, and one for each leg of a complex order."""
    for day in days:
        known = {state.terms.order_id: state.terms for state in day.opening().orders}
        for dates, batch in day.dated_steps(progress, "Exporting"):
            for date, step in zip(dates, batch.steps, strict=True):
                for row in _rows_of(step, known):
                    yield {"trading_date": date, "time": time_text(step.time_us)} | row
            for state in batch.orders:
                if not state.is_open:
                    known.pop(state.terms.order_id, None)


def _rows_of(step: Step, known: dict[int, NewOrder]) -> Iterator[Row]:
    command, exec_ids, pairing, party = step.command, iter(step.exec_ids), Pairing(), 0
    for event in step.events:
        at = event.order_id
        if isinstance(event, e.Accepted) and (terms := terms_in(command, at)):
            known[at] = terms
        elif isinstance(event, e.Replaced) and isinstance(command, Replace):
            known[at] = structs.replace(command.terms, legs=known[at].legs)
        elif isinstance(event, e.Filled | e.ComplexFilled):
            exec_id = next(exec_ids, 0)
            yield from _fill_rows(known[at], event, exec_id, pairing.trade_id(event, exec_id))
        elif isinstance(event, e.FillCorrected):
            assert isinstance(command, CorrectTrade | AwayCorrection)
            told = command.parties[party] if isinstance(command, CorrectTrade) else command
            terms, party = known[at] if told.ended is None else told.ended.terms, party + 1
            shared = _shared(terms, event, command.trade_id, event.market)
            for row in _correction_rows(terms, event, told.parts, next(exec_ids, 0)):
                yield shared | row
        elif isinstance(event, e.Allocated) and isinstance(command, Allocate):
            terms, exec_id = (
                known[at] if command.ended is None else command.ended.terms,
                next(exec_ids, 0),
            )
            shared = _shared(terms, event, command.trade_id, command.market)
            yield shared | _reversed(terms, command.fill, str(exec_id))
            for part in trades.allocated(command, exec_id):
                yield shared | _of_part(terms, part) | {"role": "allocated"}


def _shared(terms: NewOrder, event: e.Event, trade_id: int, market: str) -> Row:
    bid, bid_size, offer, offer_size = event.nbbo
    return whose(terms) | {
        "nbb": dollars(bid) if bid_size else None,
        "nbo": dollars(offer) if offer_size else None,
        "trade_id": trade_id or None,
        "market": market or None,
    }


def _fill_rows(
    terms: NewOrder, fill: e.Filled | e.ComplexFilled, exec_id: int, trade_id: int
) -> Iterator[Row]:
    row = _shared(terms, fill, trade_id, fill.market if isinstance(fill, e.Filled) else "")
    row |= {"role": fill.role, "contra_order_id": fill.contra_id or None}
    totals: list[e.Filled | e.LegFill] = [fill] if isinstance(fill, e.Filled) else [*fill.legs]
    if terms.legs:
        row |= {"units": fill.quantity, "net_price": dollars(fill.price)}
    for part, total in zip(trades.first_parts(fill, exec_id), totals, strict=True):
        yield row | _of_part(terms, part) | {"cum_quantity": total.cum_quantity}


def _correction_rows(
    terms: NewOrder, change: e.FillCorrected, parts: tuple[Part, ...], exec_id: int
) -> Iterator[Row]:
    parts = parts or (Part("", change.previous_quantity, change.previous_price),)
    cum = change.cum_quantity - change.quantity + change.previous_quantity
    for at, (old, new) in enumerate(trades.restated(parts, change.quantity, change.price, exec_id)):
        cum = change.legs[at].cum_quantity if change.legs else cum - old.quantity
        row = _reversed(terms, old, new.exec_id) | {"cum_quantity": cum}
        if change.legs:
            row |= {"units": -change.previous_quantity, "net_price": dollars(change.previous_price)}
        yield row
        if new.quantity:
            cum += new.quantity
            yield _of_part(terms, new) | {"role": "corrected", "cum_quantity": cum}


def _reversed(terms: NewOrder, part: Part, exec_id: str) -> Row:
    taken_back = structs.replace(part, exec_id=exec_id, quantity=-part.quantity)
    return _of_part(terms, taken_back) | {"role": "reversed"}


def _of_part(terms: NewOrder, part: Part) -> Row:
    """An earlier release's journal has no ExecIDs."""
    exec_id = None if part.exec_id.startswith("0") else part.exec_id
    row: Row = {"quantity": part.quantity, "price": dollars(part.price), "exec_id": exec_id}
    if part.memo:
        row["account"] = from_wire(memo_fields(part.memo).get(tags.ACCOUNT, "")) or None
    if terms.legs:
        leg = terms.legs[part.leg]
        row |= {"symbol": leg.symbol, "side": side_word(leg.side * terms.side)}
        row |= {"leg": part.leg + 1, "leg_ref_id": from_wire(leg.ref_id) or None}
    return row
