"""Today's trades, and an operator's busts and corrections of them."""

import asyncio
from bisect import bisect_left
from typing import Annotated, Final

from fastapi import APIRouter, HTTPException, Path, Query, Request

from fix.values import from_wire
from service.engine.events import FillCorrected
from service.engine.model.order_state import OrderState
from service.engine.model.prices import dollars
from service.journal import trades
from service.journal.journal import Journal
from service.runtime.busts import command_for
from service.web import bodies, models
from service.web.blotter import MAX_READS
from service.web.context import Context, TheContext
from service.web.models import moment, side_of
from service.web.queries import MAX_ID, Limit, Text

ExecId = Annotated[str, Path(max_length=64, description="ExecID (17) of any party's report")]

_PAUSE_EVERY: Final = 50  # trades

router = APIRouter(prefix="/api", tags=["Trades"])


@router.get("/trades")
async def list_trades(
    context: TheContext,
    request: Request,
    before: Annotated[int, Query(ge=1, le=MAX_ID, description="Only lower trade ids")] = MAX_ID,
    limit: Limit = 50,
    session: Text = None,
    symbol: Annotated[Text, Query(description="A class or series")] = None,
) -> models.TradePage:
    """Today's trades, here and away, newest first, as they stand after busts and corrections.

    `symbol` is a class or series. To page, pass `next_before` as `before` until it is null, even
    after a short page.
    """
    for name in request.query_params:
        if name not in ("before", "limit", "session", "symbol"):
            raise HTTPException(422, f"{name[:40]!a} is not before, limit, session or symbol")
    journal = context.venue.sequencer.journal
    scope = None if symbol is None else context.class_or_series(symbol)
    await context.committed(None)
    index, found = journal.index, list[models.Trade]()
    end = bisect_left(index.first_fills, before)
    for at in range(end - 1, max(0, end - MAX_READS) - 1, -1):
        batch = journal.archive.batch(index.fill_batches[at])
        states = {state.terms.order_id: state for state in batch.orders}
        made = [trade for step in batch.steps for trade in trades.trades_in(step)]
        for count, trade in enumerate(reversed([each for each in made if each.id < before])):
            if len(found) == limit:
                return await context.committed(_page(found, trade.id + 1))
            view = _view(journal, trades.brought_up_to_date(journal, trade), states)
            if _is_wanted(view, session, scope):
                found.append(view)
            if count % _PAUSE_EVERY == 0:
                await asyncio.sleep(0)
                if journal.index is not index:
                    raise HTTPException(503, "the trading day ended meanwhile: ask again")
    more = index.first_fills[end - MAX_READS] if end > MAX_READS else None
    return await context.committed(_page(found, more))


@router.post("/fills/{exec_id}/bust")
async def bust(
    context: TheContext, exec_id: ExecId, body: bodies.Body | None = None
) -> models.Trade:
    """Busts a trade of today, for every party. Its contracts are not reopened."""
    return await _change(context, exec_id, 0, None)


@router.post("/fills/{exec_id}/correct")
async def correct(context: TheContext, exec_id: ExecId, body: bodies.NewFill) -> models.Trade:
    """Changes a trade's `price`, lowers its `quantity`, or both."""
    return await _change(context, exec_id, body.quantity, body.price)


async def _change(
    context: Context, exec_id: str, quantity: int | None, price: int | None
) -> models.Trade:
    context.check_serving()
    journal = context.venue.sequencer.journal
    trade = _find(journal, exec_id)
    command = command_for(journal, context.venue.config.exchange.comp_id, trade, quantity, price)
    context.submit(command, f"{'busted' if quantity == 0 else 'corrected'} trade {trade.id}")
    orders = [journal.order(fill.first.order_id) for fill in trade.fills]
    states = {each.terms.order_id: each for each in orders if isinstance(each, OrderState)}
    return await context.committed(_view(journal, _find(journal, exec_id), states))


def _find(journal: Journal, exec_id: str) -> trades.Trade:
    trade = trades.find(journal, exec_id)
    if trade is None:
        raise HTTPException(404, f"no fill of today has the ExecID {exec_id!a}")
    return trade


def _page(found: list[models.Trade], next_before: int | None) -> models.TradePage:
    return models.TradePage(trades=found, next_before=next_before)


def _is_wanted(trade: models.Trade, session: str | None, scope: str | None) -> bool:
    is_in = models.involves(scope, trade.symbol, trade.legs)
    return is_in and session in (None, *(fill.session for fill in trade.fills))


def _view(journal: Journal, trade: trades.Trade, states: dict[int, OrderState]) -> models.Trade:
    lead = trade.fills[0]
    terms = states[lead.first.order_id].terms
    return models.Trade(
        trade_id=trade.id,
        time=moment(trade.time_us),
        symbol=terms.symbol,
        legs=models.legs_of(terms),
        quantity=lead.quantity,
        price=dollars(lead.price),
        market=trade.market or None,
        status="busted" if trade.is_busted else "corrected" if trade.was_corrected else "stands",
        first_quantity=lead.first.quantity,
        first_price=dollars(lead.first.price),
        busted_quantity=_busted_quantity(journal, trade) if trade.is_busted else 0,
        fills=[_fill(fill, states[fill.first.order_id]) for fill in trade.fills],
    )


def _busted_quantity(journal: Journal, trade: trades.Trade) -> int:
    """A correction may have lowered it first. Nothing changes a trade after its bust."""
    last = journal.index.amendments.get(trade.id, [])[-1:]
    steps = [
        *(step for batch in last for step in journal.archive.batch(batch).steps),
        *journal.steps,
    ]
    events = [
        event for step in steps if trades.amended_by(step) == trade.id for event in step.events
    ]
    return next(e.previous_quantity for e in events if type(e) is FillCorrected and not e.quantity)


def _fill(fill: trades.Fill, order: OrderState) -> models.Fill:
    terms = order.terms
    return models.Fill(
        exec_id=str(fill.exec_id),
        order_id=terms.order_id,
        session=terms.session,
        cl_ord_id=from_wire(terms.cl_ord_id),
        symbol=terms.symbol,
        side=side_of(terms.side),
        quantity=fill.quantity,
        price=dollars(fill.price),
        role=fill.first.role,
        allocated=any(part.memo for part in fill.parts),
    )
