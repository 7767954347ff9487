"""Sends any order that `atrx order` can. It exists only with `http.testing`."""

import re
from dataclasses import replace
from typing import Annotated, Final, Literal, Self

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, Field, field_validator, model_validator

from fix import tags
from fix.values import from_wire
from service.client import cross_ticket, ise_ticket, ticket
from service.engine.model.prices import MAX_QUANTITY, dollars
from service.errors import UserError
from service.gateway.members import Member
from service.web import models
from service.web.blotter import Blotter
from service.web.bodies import Body, Name, NetPrice, Price
from service.web.context import TheContext
from service.web.testing import CONSOLE, as_if_sent

MAX_LEGS: Final = 20  # more than the exchange takes, so that its own refusal can be seen
_MOST_SENT: Final = 10**9  # contracts, and likewise

# The tickets' errors start with the argument of `atrx order` that is at fault.
_ARGUMENT: Final = re.compile(r"(?:--[a-z-]+|[A-Z]+)(?=: )")
_FIELDS: Final = {
    "SERIES": "series", "PRICE": "price", "--net": "price", "--leg": "legs", "--id": "cl_ord_id",
    "--stop": "stop_price", "--respond": "auction_id", "--contra": "cross.contra",
    "--step-up": "cross.step_up", "--cross": "side",
}  # fmt: skip

Count = Annotated[int, Field(ge=1, le=MAX_QUANTITY, strict=True)]
Instruction = Literal[
    "all_or_none", "iso", "do_not_route", "skip_flash", "sweep", "add_liquidity", "reprice",
    "refill_each_trade", "block", "expose", "close",
]  # fmt: skip

router = APIRouter(prefix="/api/test", tags=["Test"])


class NewLeg(Body):
    side: models.Side
    ratio: Count
    series: Name


class NewCross(Body):
    kind: Literal["pim", "facilitation", "solicitation", "customer", "qcc"]
    contra: Name | None = Field(default=None, description="The contra side's capacity")
    step_up: Name | None = Field(default=None, description="A price, or `any`")
    share: int | None = Field(default=None, ge=0, le=100, strict=True, description="In percent")
    stopped: bool = False


class AnyTicket(Body):
    side: models.Side
    quantity: int = Field(ge=1, le=_MOST_SENT, strict=True)
    series: Name | None = Field(default=None, examples=["XYZ301220C00050000"])
    legs: list[NewLeg] = Field(default=[], max_length=MAX_LEGS)
    price: NetPrice | None = Field(description="null for a market order; with legs, the net")
    time_in_force: Literal["day", "gtc", "gtd", "opg", "ioc", "fok"] | None = None
    expire: Name | None = Field(default=None, description="A GTD order's last day")
    capacity: Name | None = Field(default=None, description="By default the session's")
    instructions: list[Instruction] = Field(default=[], description="`close` closes a position")
    stop_price: Price | None = None
    show: Count | None = Field(default=None, description="Makes it a reserve order")
    vary: Count | None = Field(default=None, description="The most by which its refills differ")
    prefer: Name | None = Field(default=None, description="A market maker's three letters")
    direct: Name | None = None
    hide: list[Literal["side", "price", "size"]] = Field(default=[], description="Of a Block order")
    auction_id: Name | None = Field(default=None, description="Makes it a response")
    cross: NewCross | None = Field(default=None, description="Makes it a cross's agency side")
    account: Name | None = None
    firm: Name | None = Field(default=None, description="SenderSubID (50)")
    cl_ord_id: Name | None = None
    session: Name | None = Field(default=None, description="The member that gets the reports")

    @field_validator("quantity", mode="before")
    @classmethod
    def _names_the_exchanges_limit(cls, quantity: object) -> object:
        if isinstance(quantity, int) and quantity > _MOST_SENT:
            raise ValueError(f"must be at most {MAX_QUANTITY}")
        return quantity

    @model_validator(mode="after")
    def _its_parts_agree(self) -> Self:
        if (self.series is None) == (not self.legs) or len(self.legs) == 1:
            raise ValueError("give either a series, or two or more legs")
        is_gtd = self.time_in_force == "gtd"
        if self.time_in_force is not None and is_gtd != (self.expire is not None):
            raise ValueError("the time_in_force gtd and an expire date go together")
        return self


class Sent(BaseModel):
    orders: list[models.OrderStory] = Field(description="A cross's agency side, then its contra")


@router.post("/tickets")
async def send_ticket(context: TheContext, body: AnyTicket) -> Sent:
    """Sends any order that `atrx order` can, and returns its `orders` even if they are rejected.

    Give a `series` or `legs`. `cross` makes it a cross, and `auction_id` a response.
    """
    context.check_serving()
    members, journal = context.venue.gateway.members, context.venue.sequencer.journal
    member = members.owner(CONSOLE) if body.session is None else context.member(body.session)
    assert member is not None
    try:
        request = _request(body, member)
    except UserError as error:
        raise HTTPException(422, _naming_field(str(error))) from None
    names = [(tags.SENDER_SUB_ID, request.firm), (request.name_tag, request.cl_ord_id)]
    first_id, name = journal.next_order_id, from_wire(request.cl_ord_id)
    await as_if_sent(context, member, request.msg_type, [*names, *request.fields])
    blotter, sides = Blotter(journal), 1 if body.cross is None else 2
    stories = [await blotter.story(first_id + side) for side in range(sides)]
    orders = [each for each in stories if each is not None]
    if not orders or (orders[0].session, orders[0].cl_ord_id) != (member.name, name):
        why = next((each.text for each in context.rejects.of(name, member.name)), "")
        raise HTTPException(422, why or f"{member.name} may not send this kind of order")
    return await context.committed(Sent(orders=orders))


def _request(body: AnyTicket, member: Member) -> ticket.Request:
    options, typed = _options(body), [body.side, str(body.quantity)]
    price = "market" if body.price is None else dollars(body.price)
    if body.series is None:
        legs = [f"{leg.side} {leg.ratio} {leg.series}" for leg in body.legs]
        request = ticket.multileg(typed, legs, price, options, body.cl_ord_id)
    else:
        version = member.session.begin_string
        request = ticket.single_leg([*typed, body.series, price], options, body.cl_ord_id, version)
    if body.capacity is None:
        request.fields.insert(0, (tags.CUSTOMER_OR_FIRM, member.config.capacity))
    if member.port.is_strict:
        request = ise_ticket.order(request)
    if body.cross is not None:
        says_how_long = body.time_in_force is not None or options.all_or_none
        terms = cross_ticket.Cross(**dict(body.cross))
        request = cross_ticket.cross(request, terms, member.port.is_strict, says_how_long)
    if body.firm is not None:
        request = replace(request, firm=ticket.field_text("--firm", body.firm))
    return request


def _options(body: AnyTicket) -> ticket.Options:
    return replace(
        ticket.Options.named(body.time_in_force, body.capacity, body.instructions),
        expire=body.expire,
        account=body.account,
        close="close" in body.instructions,
        stop=None if body.stop_price is None else dollars(body.stop_price),
        show=body.show,
        vary=body.vary,
        prefer=body.prefer,
        direct=body.direct,
        hide=",".join(body.hide) or None,
        respond=body.auction_id,
    )


def _naming_field(problem: str) -> str:
    found = _ARGUMENT.match(problem)
    if found is None:
        return problem
    return _FIELDS.get(found[0], found[0].removeprefix("--")) + problem[found.end() :]
