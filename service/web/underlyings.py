"""A tester's routes to the simulated underlyings. They exist only with `http.testing`."""

from typing import Annotated, Self

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, Field, model_validator

from service.config.tables.trading import MAX_VOLATILITY
from service.engine.commands import Note
from service.engine.model.prices import dollars
from service.simulator.option_chain import OptionChain
from service.web.bodies import Body, Price
from service.web.context import TheContext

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
    return [_view(chain) for chain in context.venue.simulator.chains.by_root.values()]


@router.post("/underlyings/{symbol}")
async def move_underlying(context: TheContext, symbol: str, body: Move) -> SimulatedClass:
    """Sets the `price` of a class's underlying, its `volatility` in percent, or both.

    Every class on that underlying is quoted again before it returns.
    """
    venue, root = context.venue, symbol.upper()
    if root not in venue.exchange.classes:
        raise HTTPException(404, f"class {symbol[:64]!a} is not listed")
    with context.deciding():
        venue.simulator.chains.set_underlying(root, body.price, body.volatility)
    view = _view(venue.simulator.chains.by_root[root])
    what = f"set {view.underlying} to {view.price}, with a volatility of {view.volatility:g}%"
    await context.act(Note(what), what)
    return view


def _view(chain: OptionChain) -> SimulatedClass:
    return SimulatedClass(
        symbol=chain.root,
        underlying=chain.underlying.symbol,
        price=dollars(round(chain.underlying.price)),
        volatility=chain.underlying.volatility,
        series=len(chain.contracts),
    )
