"""A class's option chain: one expiry's strikes around a price, with the underlying."""

import asyncio
from bisect import bisect_left
from datetime import date
from typing import Annotated, Final

from fastapi import APIRouter, HTTPException, Query
from pydantic import BaseModel, ConfigDict, Field

from service.config.values import day_number, day_of
from service.engine.model.contract import MAX_STRIKE, Contract
from service.engine.model.prices import NO_PRICE, dollars
from service.web import models
from service.web.context import Context, TheContext

MAX_STRIKES: Final = 50

_PAUSE_EVERY: Final = 4  # strikes, each of which the simulated markets may have to quote afresh

router = APIRouter(prefix="/api", tags=["Look"])


class Window(BaseModel):
    model_config = ConfigDict(extra="forbid")

    expiry: date | None = Field(default=None, description="By default the nearest")
    around: float | None = Field(
        default=None,
        gt=0,
        le=MAX_STRIKE / 1000,
        description="A strike. By default the underlying's price, or else the middle strike",
    )
    strikes: int = Field(default=21, ge=1, le=MAX_STRIKES, description="How many")


class Underlying(BaseModel):
    symbol: str
    price: models.Price
    volatility: float = Field(description="In percent a year")


class ChainSeries(models.SeriesSummary):
    last: models.Price | None = Field(description="Of its last trade here")


class Strike(BaseModel):
    strike: str = Field(examples=["47.5"])
    call: ChainSeries | None
    put: ChainSeries | None


class Chain(BaseModel):
    symbol: str
    underlying: Underlying | None = Field(description="None unless it is simulated from a price")
    expiries: list[date]
    expiry: date | None = Field(description="None if the class has no series yet")
    strikes: list[Strike] = Field(description="Lowest first")
    lower: int = Field(description="How many of this expiry's strikes are below these")
    higher: int


@router.get("/chains/{symbol}")
async def chain(context: TheContext, symbol: str, window: Annotated[Window, Query()]) -> Chain:
    """A class's underlying and expiries, and the NBBOs of some `strikes` of one `expiry`.

    They lie `around` a strike, by default at the money.
    """
    root = symbol.upper()
    if root not in context.venue.exchange.classes:
        raise HTTPException(404, f"class {symbol[:64]!a} is not listed")
    listed = await context.listings.strikes_by_expiry(root)
    expiry = min(listed, default=0) if window.expiry is None else day_number(window.expiry)
    if window.expiry is not None and expiry not in listed:
        raise HTTPException(404, f"{root} has no series that expires on {window.expiry}")
    strikes, underlying = listed.get(expiry, []), _underlying(context, root)
    around = window.around or (None if underlying is None else float(underlying.price))
    middle = len(strikes) // 2 if around is None else bisect_left(strikes, round(around * 1000))
    first = max(0, min(middle - window.strikes // 2, len(strikes) - window.strikes))
    rows = []
    for count, strike in enumerate(strikes[first : first + window.strikes], 1):
        call, put = Contract(root, expiry, True, strike), Contract(root, expiry, False, strike)
        rows.append(
            Strike(strike=call.strike_text, call=_series(context, call), put=_series(context, put))
        )
        if count % _PAUSE_EVERY == 0:
            await asyncio.sleep(0)
    view = Chain(
        symbol=root,
        underlying=underlying,
        expiries=[day_of(each) for each in sorted(listed)],
        expiry=day_of(expiry) if expiry else None,
        strikes=rows,
        lower=first,
        higher=len(strikes) - first - len(rows),
    )
    return await context.committed(view)


def _underlying(context: Context, root: str) -> Underlying | None:
    """A class with no `underlying_price` is modelled on a made-up one, which is nobody's price."""
    modelled = context.venue.simulator.chains.by_root.get(root)
    if modelled is None or not modelled.is_priced:
        return None
    found = modelled.underlying
    price = dollars(round(found.price))
    return Underlying(symbol=found.symbol, price=price, volatility=found.volatility)


def _series(context: Context, contract: Contract) -> ChainSeries | None:
    """It shows no interest in the series, which would have its quotes journalled."""
    venue, exchange = context.venue, context.venue.exchange
    if venue.lifecycle.is_serving:
        with context.deciding():
            venue.simulator.chains.refresh(contract.symbol)
    found = exchange.series.get(contract.symbol)
    if found is None:
        return None
    return ChainSeries(
        symbol=found.symbol,
        halted=exchange.is_halted(found),
        state=exchange.state_of(found),
        nbbo=models.top_of(found.nbbo()),
        last=None if found.last_sale == NO_PRICE else dollars(found.last_sale),
    )
