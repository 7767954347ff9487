"""A tester's routes. They exist only with `http.testing`."""

import secrets
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import replace
from typing import Final

from fastapi import APIRouter, HTTPException

from fix import compose, tags
from fix.transport import now_us
from fix.values import timestamp
from service.client import ise_ticket, ticket
from service.config.values import Moment
from service.engine.commands import Note
from service.engine.model import codes
from service.engine.model.codes import RefusedError
from service.engine.model.prices import dollars
from service.errors import UserError
from service.gateway.members import Member
from service.runtime.venue import NotServingError
from service.simulator.market import Behaviour
from service.simulator.responders import Armed
from service.system.phases import Phase
from service.testing.controls import VenueControls
from service.web import bodies
from service.web.context import Context, TheContext
from service.web.models import Done, OrderStory
from service.web.queries import OrderId, order

CONSOLE: Final = "(console)"  # no CompID can be this, so no member gets the ticket's reports

router = APIRouter(prefix="/api/test", tags=["Test"])


@asynccontextmanager
async def staging(context: Context) -> AsyncIterator[VenueControls]:
    assert context.controls is not None
    with context.deciding():
        async with context.waiting("the simulated market"):
            yield context.controls


async def _noted(context: Context, what: str) -> Done:
    return await context.act(Note(what), what)


@router.post("/quotes")
async def set_quote(context: TheContext, body: bodies.NewQuote) -> Done:
    """Sets a market's quote, and stops the series from moving by itself.

    An omitted side is withdrawn. The profile, such as `ISE`, names the simulated market maker.
    """
    symbol = context.contract(body.series).symbol
    async with staging(context) as controls:
        await controls.set_quote(body.market, symbol, body.top())
    return Done(done=f"set {body.market}'s quote in {symbol}")


@router.post("/flash-quotes")
async def arm_quote(context: TheContext, body: bodies.NewQuote) -> Done:
    """Arms an away quote to appear when the series' next Flash starts."""
    symbol = context.contract(body.series).symbol
    async with staging(context) as controls:
        await controls.simulators.reach(body.market)
        controls.arm(body.market, symbol, body.top())
    return await _noted(context, f"armed {body.market}'s quote for the next Flash in {symbol}")


@router.post("/responses")
async def arm_response(context: TheContext, body: bodies.ArmedResponse) -> Done:
    """Arms a response of `quantity` at `price` to the next auction of any kind.

    `capacity` is by default `market-maker`, and `symbol` names a class or series to wait for.
    """
    capacity = ticket.CAPACITIES.get(body.capacity.lower().replace("_", "-"))
    if capacity is None:
        raise HTTPException(422, f"capacity: must be one of {', '.join(ticket.CAPACITIES)}")
    symbol = "" if body.symbol is None else context.class_or_series(body.symbol)
    context.venue.responders.arm(Armed(body.quantity, body.price, capacity, symbol))
    return await _noted(context, f"armed a response of {body.quantity} at {dollars(body.price)}")


@router.put("/markets/{market}/behaviour")
async def set_behaviour(context: TheContext, market: str, body: bodies.NewBehaviour) -> Done:
    """Sets how a market treats child orders, indefinitely or for the next `orders`.

    `mode` is `fill`, `short_fill` (with `quantity`), `reject`, `delay` (with `delay_ms`), `silent`
    or `disconnect`.
    """
    async with staging(context) as controls:
        await controls.behave(context.market(market).name, Behaviour(**dict(body)))
    return await _noted(context, f"set {market}'s behaviour to {body.mode}")


@router.post("/markets/{market}/corrections")
async def correct_fill(context: TheContext, market: str, body: bodies.Correction) -> OrderStory:
    """Corrects the market's latest fill for an order. A `quantity` of 0 busts it."""
    async with staging(context) as controls:
        await controls.correct(
            context.market(market).name, body.order_id, body.quantity, body.price
        )
    return await order(context, body.order_id)


@router.post("/sessions/{session}/drop")
async def drop_session(context: TheContext, session: str) -> Done:
    """Cuts a member's connection with no Logout."""
    async with staging(context) as controls:
        await controls.drop(context.member(session).name)
    return await _noted(context, f"dropped {session}'s connection")


@router.post("/sessions/{session}/gap")
async def open_gap(context: TheContext, session: str, body: bodies.Gap) -> Done:
    """Skips `count` of the exchange's outgoing sequence numbers."""
    async with staging(context) as controls:
        await controls.open_gap(context.member(session).name, body.count)
    return await _noted(context, f"skipped {body.count} of our sequence numbers to {session}")


@router.post("/clock")
async def set_clock(context: TheContext, body: bodies.Clock) -> Done:
    """Moves the calendar forward `to` a time in the schedule's zone, and expires what falls due.

    If that passes `schedule.end_of_day`, the day ends and every session is logged out.
    """
    context.check_serving()
    calendar = context.venue.calendar
    try:
        to_us = Moment.parse(body.to).in_us(calendar.zone)
    except ValueError as error:
        raise HTTPException(422, f"to: {error}") from None
    if to_us <= calendar.now_us():
        now = f"{calendar.at(calendar.now_us()):%Y-%m-%d %H:%M:%S %Z}"
        raise HTTPException(409, f"the calendar only moves forward, and is at {now}")
    await context.venue.advance_calendar(to_us)
    if calendar.now_us() < to_us:
        raise HTTPException(503, context.venue.lifecycle.describe())
    if context.controls is not None:
        async with context.waiting("the simulated markets"):
            with suppress(RefusedError):  # the calendar has moved, even if `atrx markets` is down
                await context.controls.share_calendar()
                await context.controls.markets_caught_up()
    return Done(done=f"moved the calendar to {calendar.at(to_us):%Y-%m-%d %H:%M:%S %Z}")


@router.post("/reset")
async def reset_market(context: TheContext, body: bodies.Reset | None = None) -> Done:
    """Cancels every order and quote, and undoes every control and behaviour.

    Sessions, sequence numbers and used ClOrdIDs remain. `quote_again` restores the configured
    quotes.
    """
    async with staging(context) as controls:
        await controls.reset(body is not None and body.quote_again)
    return Done(done=f"reset the market{_but_for_strangers(context, controls)}")


@router.post("/start-over")
async def start_over(context: TheContext, body: bodies.Body | None = None) -> Done:
    """Resets the market, logs every member out, and begins a new journal day on the same date.

    Sequence numbers start from 1, every ClOrdID is free, and no earlier report is resent.
    """
    async with staging(context) as controls:
        await controls.log_everyone_out(Phase.ENDING_DAY.value)
        await controls.reset()
    try:
        await context.venue.end_day(keeps_date=True)
    except NotServingError as error:
        raise HTTPException(503, str(error)) from None
    async with staging(context) as controls:
        await controls.forget_reports()
    return Done(done=f"started over{_but_for_strangers(context, controls)}")


def _but_for_strangers(context: Context, controls: VenueControls) -> str:
    ours = set(controls.simulators.names())
    others = [name for name in context.venue.markets.by_name if name not in ours]
    return f", but could not control {', '.join(others)}" if others else ""


@router.post("/orders")
async def send_order(context: TheContext, body: bodies.Ticket) -> OrderStory:
    """Sends a single-leg order through the FIX checks, and returns it even if rejected.

    A null `price` makes a market order. It belongs to `(console)` unless you name a `session`,
    which then gets the reports.
    """
    context.check_serving()
    members = context.venue.gateway.members
    member = members.owner(CONSOLE) if body.session is None else context.member(body.session)
    assert member is not None
    price = "market" if body.price is None else dollars(body.price)
    typed = [body.side, str(body.quantity), body.series, price]
    options = ticket.Options.named(body.time_in_force, body.capacity, body.instructions)
    stop = None if body.stop_price is None else dollars(body.stop_price)
    options = replace(options, stop=stop, show=body.show, vary=body.vary, prefer=body.prefer)
    try:
        request = ticket.single_leg(typed, options, body.cl_ord_id, member.session.begin_string)
    except UserError as error:
        problem = str(error).replace("--id", "cl_ord_id").replace("--capacity", "capacity")
        raise HTTPException(422, problem.replace("SERIES", "series")) from None
    if body.capacity is None:
        request.fields.append((tags.CUSTOMER_OR_FIRM, member.config.capacity))
    if member.port.is_strict:
        request = ise_ticket.order(request)
    fields = [(tags.CL_ORD_ID, request.cl_ord_id), *request.fields]
    order_id = context.venue.sequencer.journal.next_order_id
    await as_if_sent(context, member, "D", fields)
    return await order(context, order_id)


@router.post("/orders/{order_id}/cancel")
async def cancel_order(context: TheContext, order_id: OrderId) -> OrderStory:
    """Sends a cancel request as the order's own session."""
    context.check_serving()
    found = context.venue.exchange.orders.get(order_id)
    if found is None or found.has(codes.QUOTE):
        raise HTTPException(404, f"there is no open order {order_id}")
    member = context.venue.gateway.members.owner(found.terms.session)
    assert member is not None
    fields: list[compose.Field] = [
        (tags.CL_ORD_ID, f"T{secrets.token_hex(5)}"),
        (tags.ORIG_CL_ORD_ID, found.terms.cl_ord_id),
    ]
    if member.port.is_strict:
        fields = [(tags.SENDER_SUB_ID, found.terms.firm), *fields, *ise_ticket.naming(found.terms)]
    await as_if_sent(context, member, "F", fields)
    return await order(context, order_id)


async def as_if_sent(
    context: Context, member: Member, msg_type: str, fields: list[compose.Field]
) -> None:
    """It uses none of the member's inbound sequence numbers."""
    session, now = member.session, now_us()
    header: list[compose.Field] = [
        (tags.MSG_TYPE, msg_type),
        (tags.SENDER_COMP_ID, session.theirs),
        (tags.TARGET_COMP_ID, session.ours),
        (tags.MSG_SEQ_NUM, session.next_in),
        (tags.SENDING_TIME, timestamp(now)),
    ]
    text = compose.body([*header, *fields, (tags.TRANSACT_TIME, timestamp(now))])
    message = session.decoder.decode(text)
    if message.fault is not None:
        raise HTTPException(422, message.fault.text)
    with context.deciding():
        context.venue.gateway.on_message(session, message, now)
    await context.committed(None)
