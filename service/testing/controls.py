"""A tester's hand on a running venue: puts the market in an exact state, and causes rare events.

Each method returns once its effect is in the journal, so that a test needs no sleep.
"""

import asyncio
from typing import Final

from fix import tags
from service.engine import commands, events
from service.engine.model import codes
from service.engine.model.codes import RefusedError
from service.gateway.faults import Fault
from service.gateway.members import Member
from service.quote_files.quote import Top
from service.runtime.venue import Venue
from service.simulator.market import Behaviour, SimulatedMarket
from service.wire.symbology import contract_of

MAX_ARMED: Final = 100
MAX_GAP: Final = 10_000
RECONNECT_WAIT_S: Final = 10


class VenueControls:
    """Every refusal is a RefusedError."""

    def __init__(self, venue: Venue) -> None:
        self._venue = venue
        self._armed: list[tuple[str, str, Top]] = []
        self._flashed: set[str] = set()
        self._progress = asyncio.Event()
        venue.sequencer.listeners.append(self._on_events)
        venue.sequencer.before_commit.insert(0, self._fire_armed)
        venue.sequencer.observers.append(lambda _steps: self._progress.set())

    async def set_quote(self, market: str, symbol: str, top: Top) -> None:
        """For a simulated market or, under our profile's name, the simulated market maker here."""
        venue, symbol = self._venue, self._listed(symbol)
        if market == venue.config.exchange.profile:
            venue.liquidity.left_alone.add(symbol)
            for event in venue.liquidity.quote(symbol, top):
                if isinstance(event, events.Rejected):
                    raise RefusedError(event.code, event.text)
        else:
            simulated = self._simulated(market)
            venue.simulator.set_quote(market, symbol, top)
            await simulated.caught_up()
        await venue.sequencer.committed()

    def arm(self, market: str, symbol: str, top: Top) -> None:
        """The quote changes as the next Flash in that series starts."""
        self._simulated(market)
        if len(self._armed) >= MAX_ARMED:
            raise RefusedError(codes.SIZE, f"{MAX_ARMED} quote changes are already armed")
        self._armed.append((market, self._listed(symbol), top))

    async def behave(self, market: str, behaviour: Behaviour) -> None:
        simulated = self._simulated(market)
        simulated.behave(behaviour)
        await self._in_step(simulated)

    async def correct(
        self, market: str, order_id: int, quantity: int | None, price: int | None
    ) -> None:
        """Changes the market's latest fill for an order. A quantity of 0 busts it."""
        simulated = self._simulated(market)
        for name, child in reversed(simulated.orders.items()):
            if child.filled and name.split("-")[-2:-1] == [str(order_id)]:
                size = child.filled if quantity is None else quantity
                simulated.correct(child, size, child.price if price is None else price)
                return await self._in_step(simulated)
        raise RefusedError(codes.UNKNOWN_ORDER, f"{market} holds no fill for order {order_id}")

    async def drop(self, session: str) -> None:
        """Cuts a member's connection with no Logout."""
        sequencer = self._venue.sequencer
        wire = sequencer.reactor.wire_of(self._member(session).session)
        if wire is None:
            raise RefusedError(codes.INVALID, f"{session} is not connected")
        wire.drop("dropped by a tester")
        await sequencer.committed()

    async def open_gap(self, session: str, count: int) -> None:
        """Skips some of our sequence numbers, which the member sees in our next message."""
        if not 1 <= count <= MAX_GAP:
            raise RefusedError(codes.INVALID, f"a gap is of 1 to {MAX_GAP} messages")
        self._member(session).session.skip(count)
        await self._venue.sequencer.committed()

    async def reset(self, quote_again: bool = False) -> None:
        """Cancels everything and undoes every control. Members stay connected."""
        venue = self._venue
        self._armed.clear()
        self._flashed.clear()
        venue.responders.armed.clear()
        venue.liquidity.enabled = venue.responders.enabled = quote_again
        venue.liquidity.left_alone.clear()
        for member in venue.gateway.members.by_name.values():
            member.faults.set(Fault())
        venue.submit(commands.Clear())
        venue.simulator.empty()
        if quote_again:
            await self.markets_caught_up()  # or a withdrawal could arrive after a chain's quote
            venue.simulator.quote_as_configured()
        for market in venue.simulator.markets.values():
            await self._in_step(market)
        venue.liquidity.requote()
        await venue.sequencer.committed()

    async def markets_caught_up(self) -> None:
        """Returns once the engine has all that the simulated markets have sent."""
        for market in self._venue.simulator.markets.values():
            await market.caught_up()
        await self._venue.sequencer.committed()

    async def _in_step(self, market: SimulatedMarket) -> None:
        """Waits until the engine sees the market as connected or not, as it should be."""
        venue, wanted = self._venue, market.behaviour.mode != "disconnect"
        try:
            async with asyncio.timeout(RECONNECT_WAIT_S):
                while self._links_up(market.name) != (wanted, wanted):
                    self._progress.clear()
                    await self._progress.wait()
                if wanted:
                    await venue.markets.by_name[market.name].feed.primed.wait()
        except TimeoutError:
            raise RefusedError(codes.CLOSED, f"{market.name} has not reconnected") from None
        await market.caught_up()
        await venue.sequencer.committed()

    def _links_up(self, name: str) -> tuple[bool, bool]:
        exchange = self._venue.exchange
        market = exchange.markets[name]
        return exchange.feeds_up[market], exchange.orders_up[market]

    def _on_events(
        self, command: commands.AnyCommand, decided: list[events.AnyEvent], now: int
    ) -> None:
        if self._armed:
            for event in decided:
                if isinstance(event, events.FlashStarted):
                    self._flashed.add(self._venue.exchange.touched[event.order_id].series.symbol)

    def _fire_armed(self) -> None:
        """The engine is told directly as well as by the feed, which the timer could outrun."""
        if not self._flashed:
            return
        venue, due = self._venue, [each for each in self._armed if each[1] in self._flashed]
        self._flashed.clear()
        for market, symbol, top in due:
            self._armed.remove((market, symbol, top))
            venue.simulator.set_quote(market, symbol, top)
            venue.sequencer.submit(commands.AwayQuote(market, symbol, *top), venue.exchange.now_us)

    def _listed(self, symbol: str) -> str:
        contract = contract_of({tags.SYMBOL: symbol})
        problem = self._venue.exchange.why_unlisted(contract)
        if problem:
            raise RefusedError(codes.UNKNOWN_SERIES, problem)
        return contract.symbol

    def _simulated(self, name: str) -> SimulatedMarket:
        market = self._venue.simulator.markets.get(name)
        if market is None:
            raise RefusedError(codes.INVALID, f"no market {name!r} is simulated in this process")
        return market

    def _member(self, name: str) -> Member:
        member = self._venue.gateway.members.by_name.get(name)
        if member is None:
            raise RefusedError(codes.INVALID, f"there is no session {name!r}")
        return member
