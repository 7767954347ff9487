"""Finds today's orders by what a person knows of them."""

from typing import Annotated, Final, Literal

from fastapi import APIRouter, HTTPException, Query
from pydantic import BaseModel, ConfigDict, Field

from fix.values import SOH
from service.journal import index as places
from service.web import models
from service.web.blotter import Blotter
from service.web.context import Context, TheContext
from service.web.queries import MAX_ID, MAX_PAGE
from service.web.rejects import Reject, spellings

_STANDINGS: Final = {
    "open": places.OPEN, "filled": places.FILLED, "cancelled": places.CANCELLED,
    "rejected": places.REJECTED,
}  # fmt: skip

Text = Annotated[str | None, Field(min_length=1, max_length=256)]

router = APIRouter(prefix="/api", tags=["Look"])


class Search(BaseModel):
    model_config = ConfigDict(extra="forbid")

    cl_ord_id: Text = Field(default=None, description="Any that the order has had")
    order_id: int | None = Field(default=None, ge=1, le=MAX_ID)
    session: Text = None
    symbol: Text = Field(default=None, description="A class, or a series or leg")
    state: Literal["open", "filled", "cancelled", "rejected"] | None = None
    before: int = Field(default=MAX_ID, ge=1, le=MAX_ID, description="Only lower OrderIDs")
    limit: int = Field(default=50, ge=1, le=MAX_PAGE)


class Found(models.OrderPage):
    rejects: list[Reject] = Field(
        description="Requests with this `cl_ord_id` that only a Reject answered, newest first"
    )


@router.get("/search")
async def search(context: TheContext, asked: Annotated[Search, Query()]) -> Found:
    """Today's orders that match all that is given, and the Rejects of a `cl_ord_id`.

    `symbol` is a class or series. It pages as `/api/orders` does.
    """
    await context.committed(None)
    journal = context.venue.sequencer.journal
    sessions = _sessions(context)
    if asked.session is not None and asked.session not in sessions:
        raise HTTPException(404, f"there is no session {asked.session[:64]!a}")
    symbol = None if asked.symbol is None else context.class_or_series(asked.symbol)
    standing = None if asked.state is None else _STANDINGS[asked.state]

    def wanted(order: models.Order) -> bool:
        is_in = models.involves(symbol, order.symbol, order.legs)
        return is_in and asked.session in (None, order.session)

    ids = None if asked.order_id is None else {asked.order_id}
    rejects = []
    if asked.cl_ord_id is not None:
        names = [each for each in spellings(asked.cl_ord_id) if SOH not in each]
        named = {journal.order_named(session, name) for session in sessions for name in names}
        named |= context.rejects.duplicates_of(asked.cl_ord_id)
        ids = named - {0} if ids is None else ids & named
        if asked.order_id is None and asked.state in (None, "rejected"):
            rejects = context.rejects.of(asked.cl_ord_id, asked.session)[: asked.limit]
    page = await Blotter(journal).page(asked.before, asked.limit, standing, wanted, ids)
    return await context.committed(Found(**dict(page), rejects=rejects))


def _sessions(context: Context) -> set[str]:
    """After a restart, only the journal knows an unlisted member that has not come back."""
    stored = (name.partition(">")[2] for name in context.venue.sequencer.journal.index.sent)
    return {*context.venue.gateway.members.by_name, *stored}
