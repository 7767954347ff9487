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
from service.simulator import steering
from service.simulator.market import Behaviour
from service.testing.simulators import Simulators
from service.wire.symbology import contract_of

MAX_ARMED: Final = 100
MAX_GAP: Final = 10_000
RECONNECT_WAIT_S: Final = 10
LOGOUT_WAIT_S: Final = 0.1


class VenueControls:
    """Every refusal is a RefusedError."""

    def __init__(self, venue: Venue) -> None:
        self.simulators = Simulators(venue)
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
            simulator = await self.simulators.reach(market)
            await simulator.ask(steering.SetQuote(market, symbol, top))
        await venue.sequencer.committed()

    def arm(self, market: str, symbol: str, top: Top) -> None:
        """The quote changes as the next Flash in that series starts."""
        self.simulators.known(market)
        if len(self._armed) >= MAX_ARMED:
            raise RefusedError(codes.SIZE, f"{MAX_ARMED} quote changes are already armed")
        self._armed.append((market, self._listed(symbol), top))

    async def behave(self, market: str, behaviour: Behaviour) -> None:
        simulator = await self.simulators.reach(market)
        await simulator.ask(steering.Behave(market, behaviour))
        await self._in_step([market], behaviour.mode != "disconnect")

    async def correct(
        self, market: str, order_id: int, quantity: int | None, price: int | None
    ) -> None:
        """Changes the market's latest fill for an order. A quantity of 0 busts it."""
        simulator = await self.simulators.reach(market)
        await simulator.ask(steering.Correct(market, order_id, quantity, price))
        await self._venue.sequencer.committed()

    async def chains(self) -> list[steering.ChainState]:
        """Where several processes quote a class, the first one's."""
        found: dict[str, steering.ChainState] = {}
        for simulator in await self.simulators.reach_all():
            for chain in (await simulator.state()).chains:
                found.setdefault(chain.root, chain)
        return list(found.values())

    async def move_underlying(
        self, root: str, cents: int | None, volatility: float | None
    ) -> steering.ChainState:
        moved: list[steering.ChainState] = []
        for simulator in await self.simulators.reach_all():
            if any(chain.root == root for chain in (await simulator.state()).chains):
                state = await simulator.ask(steering.MoveUnderlying(root, cents, volatility))
                moved += [chain for chain in state.chains if chain.root == root]
        if not moved:
            raise RefusedError(codes.CLOSED, f"no simulated market here quotes a chain in {root}")
        self._check_serving()
        self._venue.liquidity.requote()
        return moved[0]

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
        venue, simulators = self._venue, await self.simulators.reach_all()
        self._check_serving()
        self._armed.clear()
        self._flashed.clear()
        venue.responders.armed.clear()
        venue.liquidity.enabled = venue.responders.enabled = quote_again
        venue.liquidity.left_alone.clear()
        for member in venue.gateway.members.by_name.values():
            member.faults.set(Fault())
        venue.submit(commands.Clear())
        for simulator in simulators:
            simulator.tell(steering.Empty())
        if quote_again:
            await self.markets_caught_up()  # or a withdrawal could arrive after a chain's quote
            for simulator in simulators:
                simulator.tell(steering.QuoteAgain())
        await self._in_step(self.simulators.names(), True)
        self._check_serving()
        venue.liquidity.requote()
        await venue.sequencer.committed()

    async def log_everyone_out(self, why: str) -> None:
        """A client that a test has abandoned will not answer, so none is waited for long."""
        reactor, members = self._venue.sequencer.reactor, self._venue.gateway.members.by_name
        found = [reactor.wire_of(member.session) for member in members.values()]
        wires = [wire for wire in found if wire is not None]
        for wire in wires:
            wire.logout(why)
        await self._venue.sequencer.committed()
        if wires:
            await asyncio.wait([wire.closed for wire in wires], timeout=LOGOUT_WAIT_S)
        for wire in wires:
            if not wire.closed.done():
                wire.drop(why)

    async def forget_reports(self) -> None:
        """Those that a new day has carried over for members who were away."""
        for member in self._venue.gateway.members.by_name.values():
            if not member.session.connected:
                member.session.reset()
        await self._in_step(self.simulators.names(), True)

    async def markets_caught_up(self) -> None:
        """Returns once the engine has all that the simulated markets have sent."""
        for simulator in await self.simulators.reach_all():
            await simulator.ask(steering.Look())
        await self._venue.sequencer.committed()

    async def share_calendar(self) -> None:
        """Markets in another process have a calendar of their own."""
        calendar = self._venue.calendar
        for link in (await self.simulators.reach_all())[1:]:
            link.tell(steering.FollowCalendar(calendar.offset_us, calendar.trading_date))

    async def _in_step(self, markets: list[str], wanted: bool) -> None:
        """Waits until the engine sees these markets as connected, or as not."""
        for name in markets:
            try:
                async with asyncio.timeout(RECONNECT_WAIT_S):
                    while self._links_up(name) != (wanted, wanted):
                        self._progress.clear()
                        await self._progress.wait()
                    if wanted:
                        await self._venue.markets.by_name[name].feed.primed.wait()
            except TimeoutError:
                raise RefusedError(codes.CLOSED, f"{name} has not reconnected") from None
        await self.markets_caught_up()

    def _check_serving(self) -> None:
        """A day may have begun to end while we waited, and nothing may be decided then."""
        if not self._venue.lifecycle.is_serving:
            raise RefusedError(codes.CLOSED, self._venue.lifecycle.describe())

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
            self.simulators.known(market).tell(steering.SetQuote(market, symbol, top))
            venue.sequencer.submit(commands.AwayQuote(market, symbol, *top), venue.exchange.now_us)

    def _listed(self, symbol: str) -> str:
        contract = contract_of({tags.SYMBOL: symbol})
        problem = self._venue.exchange.why_unlisted(contract)
        if problem:
            raise RefusedError(codes.UNKNOWN_SERIES, problem)
        return contract.symbol

    def _member(self, name: str) -> Member:
        member = self._venue.gateway.members.by_name.get(name)
        if member is None:
            raise RefusedError(codes.INVALID, f"there is no session {name!r}")
        return member
