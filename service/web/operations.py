"""An operator's actions. Each is a command in the journal, and is answered after its commit."""

import asyncio
from itertools import pairwise
from typing import Final

from fastapi import APIRouter, HTTPException

from service.config.schema import Category
from service.config.tables.risk import LimitConfig
from service.config.values import day_of
from service.engine import commands
from service.engine.model.prices import dollars
from service.engine.model.rules import Bands
from service.runtime.venue import NotServingError
from service.web import bodies
from service.web.context import Context, TheContext
from service.web.models import DayEnded, Done

MAX_HALTS: Final = 1000  # each commit that changes a control stores them all

router = APIRouter(prefix="/api", tags=["Operate"])


@router.put("/halts/{symbol}")
async def halt(context: TheContext, symbol: str) -> Done:
    """Halts a class or a series. Resting orders stay; Flashes are cancelled."""
    symbol, halted = context.class_or_series(symbol), context.venue.exchange.controls.halted
    if len(halted) >= MAX_HALTS and symbol not in halted:
        raise HTTPException(409, f"the limit of {MAX_HALTS} halts is reached: halt a whole class")
    return await context.act(commands.Halt(symbol, True), f"halted {symbol}")


@router.delete("/halts/{symbol}")
async def resume(context: TheContext, symbol: str) -> Done:
    """Lifts a halt. A series stays halted while its class is."""
    if symbol not in context.venue.exchange.controls.halted:  # it may have expired since
        symbol = context.class_or_series(symbol)
    return await context.act(commands.Halt(symbol, False), f"lifted the halt of {symbol}")


@router.put("/atr/{category}")
async def set_atr(context: TheContext, category: Category, body: bodies.Atr) -> Done:
    """Sets one `amount`, or `bands` of `from` and `amount`. Orders keep their existing ranges."""
    bands = body.in_cents()
    what = f"set {category}'s ATR to {_amounts(bands)}"
    return await context.act(commands.SetAtr(category, bands), what)


@router.put("/classes/{symbol}/price-levels")
async def set_price_levels(context: TheContext, symbol: str, body: bodies.PriceLevels) -> Done:
    """Changes a class's Price Level Protection."""
    symbol, levels = symbol.upper(), body.price_levels
    if symbol not in context.venue.exchange.classes:
        raise HTTPException(404, f"class {symbol[:30]!a} is not listed")
    command = commands.SetPriceLevels(symbol, levels)
    return await context.act(command, f"set {symbol}'s price levels to {levels}")


@router.put("/exclusions/{market}")
async def exclude(context: TheContext, market: str) -> Done:
    """Takes a market out of the NBBO and routing (self-help)."""
    return await context.act(
        commands.Exclude(context.market(market).name, True), f"excluded {market}"
    )


@router.delete("/exclusions/{market}")
async def include(context: TheContext, market: str) -> Done:
    """Puts an excluded market back."""
    return await context.act(
        commands.Exclude(context.market(market).name, False), f"included {market}"
    )


@router.put("/kill-switches/{firm}")
async def kill(context: TheContext, firm: str) -> Done:
    """Cancels a firm's orders and quotes, and refuses new ones."""
    _check_firm(context, firm)
    return await context.act(commands.Kill(firm, True), f"set {firm}'s kill switch")


@router.delete("/kill-switches/{firm}")
async def lift_kill(context: TheContext, firm: str) -> Done:
    """Lets the firm trade again, also after it has passed a risk limit."""
    controls = context.venue.exchange.controls
    if firm not in controls.killed and firm not in controls.blocked:
        _check_firm(context, firm)
    return await context.act(commands.Kill(firm, False), f"lifted {firm}'s kill switch")


@router.put("/risk-limits/{firm}")
async def set_risk_limits(context: TheContext, firm: str, body: bodies.RiskLimits) -> Done:
    """Replaces the risk `limits` of a firm and its group. An empty list turns them off."""
    _check_firm(context, firm)
    limits = tuple(LimitConfig(**dict(each)).rule() for each in body.limits)
    return await context.act(commands.SetRiskLimits(firm, limits), f"set {firm}'s risk limits")


@router.post("/sessions/{session}/disconnect")
async def disconnect(context: TheContext, session: str) -> Done:
    """Logs a member out. It may log on again."""
    wire = context.venue.sequencer.reactor.wire_of(context.member(session).session)
    if wire is None:
        raise HTTPException(409, f"{session} is not connected")
    what = f"disconnected {session}"
    done = context.submit(commands.Note(what), what)
    wire.logout("disconnected by the operator")
    async with context.waiting(session):
        await asyncio.shield(wire.closed)
    return await context.committed(done)


@router.post("/sessions/{session}/reset")
async def reset_session(context: TheContext, session: str) -> Done:
    """Restarts a disconnected session's sequence numbers. Earlier reports cannot be resent."""
    member = context.member(session)
    if member.session.connected:
        raise HTTPException(409, f"{session} is connected: disconnect it first")
    what = f"reset {session}'s sequence numbers"
    done = context.submit(commands.Note(what), what)
    member.session.reset()
    return await context.committed(done)


@router.post("/children/{child_id}/resolve")
async def resolve_child(context: TheContext, child_id: str, body: bodies.Resolution) -> Done:
    """Ends a child order in doubt. The unfilled rest may be routed again.

    `quantity` is what the market filled beyond the known fills, and may be 0.
    """
    if child_id not in context.venue.exchange.children:
        raise HTTPException(404, f"no child {child_id[:64]!a} is out")
    command = commands.ResolveChild(child_id, body.quantity, body.price or 0)
    return await context.act(command, f"resolved child {child_id} with {body.quantity} more filled")


@router.post("/end-of-day")
async def end_of_day(context: TheContext) -> DayEnded:
    """Ends the trading day, and begins the next."""
    venue = context.venue
    closed = venue.sequencer.journal.log.name
    if venue.lifecycle.is_serving:
        context.submit(commands.Note("asked to end the day"), "asked to end the day")
    try:
        await venue.end_day()
    except NotServingError as error:
        raise HTTPException(409, str(error)) from None
    date, open_orders = day_of(venue.exchange.controls.date), len(venue.exchange.orders)
    return DayEnded(closed_journal=closed, trading_date=date, open_orders=open_orders)


def _amounts(bands: Bands) -> str:
    """Each band is told by where it ends: its start would read as the amount before the change."""
    ended = [f"{dollars(amount)} below {dollars(end)}" for (_, amount), (end, _) in pairwise(bands)]
    return ", then ".join([*ended, dollars(bands[-1][1])])


def _check_firm(context: Context, firm: str) -> None:
    """After a restart, an unlisted member may have orders here before it has a session."""
    exchange = context.venue.exchange
    if any(member.port.serves(firm) for member in context.venue.gateway.members.by_name.values()):
        return
    if exchange.firm_of(firm) != firm:
        raise HTTPException(404, f"{firm} is a session of the firm {exchange.firm_of(firm)}")
    if not context.venue.sequencer.journal.has_logged_on(
        context.venue.config.exchange.comp_id, firm
    ):
        raise HTTPException(404, f"there is no firm {firm[:64]!a}")
