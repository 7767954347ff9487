"""Today's orders, read from the journal, so that trading keeps no list of them for us.

Each read is followed by a turn of the loop, and a request has a limit on its reads.
"""

import asyncio
from collections.abc import AsyncGenerator, Callable
from contextlib import aclosing
from typing import Final

from fastapi import HTTPException

from fix.values import from_wire
from service.engine import commands, events
from service.engine.model import codes
from service.engine.model.order_state import OrderState
from service.engine.model.prices import average, dollars
from service.history.story import Decision, tell
from service.history.wording import instruction_words
from service.journal import index as places
from service.journal.format import Batch, Segment, Step
from service.journal.journal import Journal
from service.web import models
from service.web.models import moment, price_or_none, side_of, top_of

MAX_READS: Final = 1000
MAX_DECISIONS: Final = 1000

_PAUSE_EVERY: Final = 50  # decisions put into words


class Blotter:
    """For one request."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._index = journal.index
        self._archive = journal.archive
        self._reads = 0
        self._lowest = 0  # no order from here up is still to be looked at

    async def order(self, order_id: int) -> models.Order | None:
        number = self._index.place(order_id) >> 2
        return _order_in(await self._read(number), order_id) if number else None

    async def page(
        self,
        before: int,
        limit: int,
        standing: int | None,
        wanted: Callable[[models.Order], bool],
        among: set[int] | None = None,
    ) -> models.OrderPage:
        """`standing` is as the index has it, so that other orders need not be read."""
        found: list[models.Order] = []
        source = self._ids_below(before) if among is None else _newest_first(among, before)
        async with aclosing(source) as ids:
            async for order_id in ids:
                if len(found) == limit or self._reads >= MAX_READS:
                    return models.OrderPage(orders=found, next_before=order_id + 1)
                if standing in (None, self._index.place(order_id) & 3):
                    order = await self.order(order_id)
                    if order is not None and wanted(order):
                        found.append(order)
        return models.OrderPage(orders=found, next_before=self._lowest or None)

    async def story(self, order_id: int) -> models.OrderStory | None:
        number = self._index.place(order_id) >> 2
        if not number:
            return None
        batch = await self._read(number)
        order, state = _order_in(batch, order_id), _state_in(batch, order_id)
        steps: list[Step] = []
        while True:
            steps[:0] = _steps_in(batch, order_id)
            number = batch.links[batch.links[::3].index(order_id) * 3 + 2]
            if not number or len(steps) >= MAX_DECISIONS or self._reads >= MAX_READS:
                break
            batch = await self._read(number)
        told = tell(order_id, steps, None if state is None else state.terms)
        decisions = []
        for at, each in enumerate(told[-MAX_DECISIONS:], 1):
            decisions.append(_decision(each))
            if at % _PAUSE_EVERY == 0:
                await asyncio.sleep(0)
        truncated = bool(number) or len(told) > MAX_DECISIONS
        return models.OrderStory(**dict(order), decisions=decisions, truncated=truncated)

    async def _read(self, number: int) -> Batch:
        await asyncio.sleep(0)
        if self._journal.archive is not self._archive:
            raise HTTPException(503, "the trading day ended meanwhile: ask again")
        self._reads += 1
        return self._archive.batch(number)

    async def _ids_below(self, before: int) -> AsyncGenerator[int, None]:
        """Newest first. A segment of the index covers the ids given out since the one before it."""
        sealed, unsealed = list(self._index.segments), self._index.unsealed
        at, high = 0, len(sealed)
        while at < high:
            middle = (at + high) // 2
            if (await self._read(sealed[middle])).next_order_id < before:
                at = middle + 1
            else:
                high = middle
        segment = unsealed if at == len(sealed) else (await self._read(sealed[at])).segment
        while segment is not None:
            at -= 1
            earlier = await self._read(sealed[at]) if at >= 0 else None
            self._lowest = 0 if earlier is None else earlier.next_order_id
            for order_id in sorted(_members_orders(segment), reverse=True):
                if self._lowest <= order_id < before:
                    yield order_id
            segment = None if earlier is None or self._reads >= MAX_READS else earlier.segment


async def _newest_first(ids: set[int], before: int) -> AsyncGenerator[int, None]:
    for order_id in sorted(ids, reverse=True):
        if order_id < before:
            yield order_id


def _members_orders(segment: Segment) -> set[int]:
    """Quotes have no ClOrdID, and so are left out. A refused duplicate has none of its own."""
    pairs = zip(segment.places[::2], segment.places[1::2], strict=True)
    rejected = [order_id for order_id, place in pairs if place & 3 == places.REJECTED]
    return {*segment.named_orders, *rejected}


def _state_in(batch: Batch, order_id: int) -> OrderState | None:
    return next((state for state in batch.orders if state.terms.order_id == order_id), None)


def _steps_in(batch: Batch, order_id: int) -> list[Step]:
    found = []
    for step in batch.steps:
        for event in step.events:
            if event.order_id == order_id:
                found.append(step)
                break
    return found


def _order_in(batch: Batch, order_id: int) -> models.Order:
    """`batch` is the last that decided on it."""
    state, steps = _state_in(batch, order_id), _steps_in(batch, order_id)
    updated_at = moment(steps[-1].time_us) if steps else None
    ending = None
    for event in [event for step in steps for event in step.events if event.order_id == order_id]:
        if isinstance(event, events.Cancelled | events.Rejected):
            ending = event
    terms: commands.AnyCommand
    if state is not None:
        terms, session, name = state.terms, state.terms.session, state.terms.cl_ord_id
    else:
        assert isinstance(ending, events.Rejected)
        terms, session, name = steps[-1].command, ending.session, ending.cl_ord_id
        if isinstance(terms, commands.NewCross):
            terms = terms.agency if terms.agency.order_id == order_id else terms.contra
    order = models.Order(
        order_id=order_id,
        session=session,
        cl_ord_id=from_wire(name),
        status="rejected" if state is None else _status(state),
        updated_at=updated_at,
        is_quote=isinstance(terms, commands.Quote),
    )
    if ending is not None:
        order.code, order.reason = ending.code, from_wire(ending.text)
    if isinstance(terms, commands.NewOrder):
        _add_terms(order, terms)
    if state is not None:
        _add_progress(order, state)
    return order


def _status(state: OrderState) -> models.OrderStatus:
    if state.filled == state.terms.quantity:
        return "filled"
    if not state.is_open:
        return "cancelled"
    if state.routing is not None and state.routing.request_id:
        return "pending_cancel"
    return "partially_filled" if state.filled else "new"


def _add_terms(order: models.Order, terms: commands.NewOrder) -> None:
    order.symbol, order.side = terms.symbol, side_of(terms.side)
    order.quantity, order.price = terms.quantity, price_or_none(terms.price)
    order.time_in_force, order.capacity = terms.time_in_force, codes.CAPACITIES.get(terms.capacity)
    order.instructions = instruction_words(terms)
    order.is_quote = bool(terms.instructions & codes.QUOTE)
    order.legs, order.stop_price = models.legs_of(terms), price_or_none(terms.stop_price or None)


def _add_progress(order: models.Order, state: OrderState) -> None:
    order.filled, order.resting, order.busted = state.filled, state.resting, state.busted
    order.hidden = state.hidden
    order.waits_for = codes.FOR_STOP if state.waits == codes.TRIGGERED else state.waits or None
    order.in_flash = state.is_open and bool(state.flash_price)
    if state.filled:
        order.average_price = average(state.notional, state.filled)
    if state.is_open:
        order.leaves = state.leaves
    if state.routing is not None:
        order.routed = sum(child.quantity - child.filled for child in state.routing.children)
    if state.atr_limit:
        order.reference, order.atr_limit = dollars(state.reference), dollars(state.atr_limit)


def _decision(told: Decision) -> models.Decision:
    rule = told.rule
    return models.Decision(
        time=moment(told.time_us),
        kind=told.kind,
        text=told.text,
        rule=None if rule is None else models.Rule(number=rule.number, origin=rule.origin),
        nbbo=top_of(told.nbbo),
        reference=price_or_none(told.reference),
        atr_limit=price_or_none(told.atr_limit),
        quantity=told.quantity,
        price=price_or_none(told.price),
        market=told.market,
        code=told.code,
        previous_quantity=told.previous_quantity,
        previous_price=price_or_none(told.previous_price),
    )
