"""A tester's routes to the simulated underlyings. They exist only with `http.testing`."""

from typing import Annotated, Self

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, Field, model_validator

from service.config.tables.trading import MAX_VOLATILITY
from service.engine.commands import Note
from service.engine.model.prices import dollars
from service.simulator.steering import ChainState
from service.web.bodies import Body, Price
from service.web.context import TheContext
from service.web.testing import staging

router = APIRouter(prefix="/api/test", tags=["Test"])


class Move(Body):
    price: Price | None = None
    volatility: Annotated[float, Field(ge=1, le=MAX_VOLATILITY, strict=True)] | None = None

    @model_validator(mode="after")
    def _moves_something(self) -> Self:
        if self.price is None and self.volatility is None:
            raise ValueError("give price, volatility or both")
        if self.price == 0:
            raise ValueError("price must be above zero")
        return self


class SimulatedClass(BaseModel):
    symbol: str
    underlying: str
    price: str
    volatility: float
    series: int


@router.get("/underlyings")
async def simulated_classes(context: TheContext) -> list[SimulatedClass]:
    """Each simulated class's underlying, its price and volatility, and how many series it has."""
    assert context.controls is not None
    async with context.waiting("the simulated markets"):
        return [_view(chain) for chain in await context.controls.chains()]


@router.post("/underlyings/{symbol}")
async def move_underlying(context: TheContext, symbol: str, body: Move) -> SimulatedClass:
    """Sets the `price` of a class's underlying, its `volatility` in percent, or both.

    Every class on that underlying is quoted again before it returns.
    """
    venue, root = context.venue, symbol.upper()
    if root not in venue.exchange.classes:
        raise HTTPException(404, f"class {symbol[:64]!a} is not listed")
    async with staging(context) as controls:
        view = _view(await controls.move_underlying(root, body.price, body.volatility))
    what = f"set {view.underlying} to {view.price}, with a volatility of {view.volatility:g}%"
    await context.act(Note(what), what)
    return view


def _view(chain: ChainState) -> SimulatedClass:
    return SimulatedClass(
        symbol=chain.root,
        underlying=chain.underlying,
        price=dollars(chain.cents),
        volatility=chain.volatility,
        series=chain.series,
    )
