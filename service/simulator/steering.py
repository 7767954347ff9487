"""What a tester may ask of the simulated markets, in whichever process they run."""

import asyncio

from msgspec import Struct

from service.engine.model import codes
from service.engine.model.codes import RefusedError
from service.quote_files.quote import Top
from service.simulator.market import Behaviour, SimulatedMarket
from service.simulator.simulator import Simulator


class _Request(Struct, tag=True, forbid_unknown_fields=True):
    pass


class Look(_Request):
    """Changes nothing."""


class SetQuote(_Request):
    market: str
    symbol: str
    top: Top


class Behave(_Request):
    market: str
    behaviour: Behaviour


class Correct(_Request):
    """The market's latest fill for one of our orders. A quantity of 0 busts it."""

    market: str
    order_id: int
    quantity: int | None
    price: int | None


class Empty(_Request):
    pass


class QuoteAgain(_Request):
    pass


class MoveUnderlying(_Request):
    root: str
    cents: int | None
    volatility: float | None


class FollowCalendar(_Request):
    offset_us: int
    trading_date: int


Request = Look | SetQuote | Behave | Correct | Empty | QuoteAgain | MoveUnderlying | FollowCalendar


class ChainState(Struct):
    root: str
    underlying: str
    cents: int
    volatility: float
    series: int


class State(Struct):
    modes: dict[str, str]  # by market
    chains: list[ChainState]


class Steering:
    """Of the markets in this process. `service.testing.link` has its like for those of another."""

    def __init__(self, simulator: Simulator) -> None:
        self._simulator = simulator

    def tell(self, request: Request) -> None:
        """Every refusal is a RefusedError."""
        simulator = self._simulator
        match request:
            case SetQuote(market, symbol, top):
                simulator.set_quote(self._market(market).name, symbol, top)
            case Behave(market, behaviour):
                self._market(market).behave(behaviour)
            case Correct():
                self._correct(request)
            case Empty():
                simulator.empty()
            case QuoteAgain():
                simulator.quote_as_configured()
            case MoveUnderlying(root, cents, volatility):
                simulator.chains.set_underlying(root, cents, volatility)
            case FollowCalendar(offset_us, trading_date):
                calendar = simulator.calendar
                calendar.offset_us, calendar.trading_date = offset_us, trading_date
                calendar.tell_listeners()

    async def ask(self, request: Request) -> State:
        """Returns once the exchange has read all that these markets have sent."""
        self.tell(request)
        return await self.caught_up(request)

    async def caught_up(self, request: Request) -> State:
        markets = self._simulator.markets
        if isinstance(request, SetQuote | Behave | Correct):
            await markets[request.market].caught_up()
        else:
            await asyncio.gather(*[market.caught_up() for market in markets.values()])
        return await self.state()

    async def state(self) -> State:
        simulator = self._simulator
        modes: dict[str, str] = {
            name: market.behaviour.mode for name, market in simulator.markets.items()
        }
        chains = [
            ChainState(
                chain.root,
                chain.underlying.symbol,
                round(chain.underlying.price),
                chain.underlying.volatility,
                len(chain.contracts),
            )
            for chain in simulator.chains.by_root.values()
        ]
        return State(modes, chains)

    def _market(self, name: str) -> SimulatedMarket:
        market = self._simulator.markets.get(name)
        if market is None:
            raise RefusedError(codes.INVALID, f"no market {name!r} is simulated in this process")
        return market

    def _correct(self, request: Correct) -> None:
        market, order_id = self._market(request.market), request.order_id
        for name, child in reversed(market.orders.items()):
            if child.filled and name.split("-")[-2:-1] == [str(order_id)]:
                size = child.filled if request.quantity is None else request.quantity
                market.correct(child, size, child.price if request.price is None else request.price)
                return
        raise RefusedError(codes.UNKNOWN_ORDER, f"{market.name} holds no fill for order {order_id}")
