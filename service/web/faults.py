"""A tester's routes that mistreat one member. They exist only with `http.testing`."""

from typing import Self

from fastapi import APIRouter, HTTPException
from pydantic import Field, model_validator

from fix import tags
from fix.values import to_wire
from service.engine.commands import HouseCancel, HouseFill, Note
from service.engine.model.prices import MAX_QUANTITY
from service.engine.state.order import Order
from service.gateway.faults import Fault, Mode
from service.web.bodies import MAX_DELAY_MS, Body, NetPrice
from service.web.context import Context, TheContext
from service.web.models import Done, OrderStory
from service.web.queries import OrderId, order

_REASON_TAGS = {"reject": tags.ORD_REJ_REASON, "reject_cancel": tags.CXL_REJ_REASON}
_PRINTABLE = r"^[^\x00-\x1f\x7f]*$"

router = APIRouter(prefix="/api/test", tags=["Test"])


class SessionBehaviour(Body):
    mode: Mode
    orders: int | None = Field(
        default=None, ge=1, le=MAX_QUANTITY, strict=True, description="It ends after this many"
    )
    text: str = Field(default="", max_length=200, pattern=_PRINTABLE, description="Of a refusal")
    reason: int | None = Field(
        default=None, strict=True, description="Its OrdRejReason (103) or CxlRejReason (102)"
    )
    delay_ms: int = Field(default=0, ge=0, le=MAX_DELAY_MS, strict=True)

    @model_validator(mode="after")
    def _each_field_has_its_mode(self) -> Self:
        if (self.mode == "delay") != (self.delay_ms > 0):
            raise ValueError("the mode delay and a delay_ms above 0 go together")
        if self.mode not in _REASON_TAGS and (self.text or self.reason is not None):
            raise ValueError("text and reason are for the modes reject and reject_cancel")
        return self


class HouseTerms(Body):
    quantity: int | None = Field(default=None, ge=1, le=MAX_QUANTITY, strict=True)
    price: NetPrice | None = None


class CancelTerms(Body):
    text: str | None = Field(default=None, min_length=1, max_length=200, pattern=_PRINTABLE)


@router.put("/sessions/{session}/behaviour")
async def set_session_behaviour(context: TheContext, session: str, body: SessionBehaviour) -> Done:
    """Sets how we treat a member, indefinitely or for its next `orders`. See [faults](#faults)."""
    member = context.member(session)
    if body.reason is not None:
        dictionary, tag = member.session.decoder.dictionary, _REASON_TAGS[body.mode]
        allowed = sorted(map(int, member.dialect.reasons(tag)))
        if body.reason not in allowed:
            raise HTTPException(422, f"reason: {dictionary.label(tag)} must be one of {allowed}")
    what = f"set {session}'s behaviour to {body.mode}"
    done = context.submit(Note(what), what)
    text = to_wire(body.text)
    member.faults.set(Fault(body.mode, body.orders or 0, text, body.reason, body.delay_ms))
    return await context.committed(done)


@router.post("/orders/{order_id}/fill")
async def fill_order(
    context: TheContext, order_id: OrderId, body: HouseTerms | None = None
) -> OrderStory:
    """Fills a resting or waiting order against the house, by default whole and at its limit.

    `quantity` and `price` choose otherwise.
    """
    found, terms = _open(context, order_id), body or HouseTerms()
    if terms.price is None and found.terms.price is None:
        raise HTTPException(422, "price: a market order has no limit to be filled at")
    price = found.resting_price if terms.price is None else terms.price
    command = HouseFill(order_id, terms.quantity or found.resting or found.leaves, price)
    await context.act(command, f"filled order {order_id} against the house")
    return await order(context, order_id)


@router.post("/orders/{order_id}/unsolicited-cancel")
async def cancel_unasked(
    context: TheContext, order_id: OrderId, body: CancelTerms | None = None
) -> OrderStory:
    """Cancels an order that its member did not ask to cancel. `text` ends the report's Text."""
    _open(context, order_id)
    text = "" if body is None or body.text is None else f": {to_wire(body.text)}"
    command = HouseCancel(order_id, f"by the exchange{text}")
    await context.act(command, f"cancelled order {order_id} unasked")
    return await order(context, order_id)


def _open(context: Context, order_id: int) -> Order:
    found = context.venue.exchange.orders.get(order_id)
    if found is not None:
        return found
    if context.venue.sequencer.journal.order(order_id) is None:
        raise HTTPException(404, f"there is no order {order_id}")
    raise HTTPException(409, f"order {order_id} has ended")
