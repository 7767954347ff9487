"""An away market: its two sessions, and whether it is up."""

import asyncio
from collections.abc import Callable, Coroutine, Iterable
from contextlib import suppress
from functools import partial

import structlog

from fix.client import lenient_decoder
from fix.dictionary import FIX42
from fix.logon import Greeting
from fix.memory import MemoryStore
from fix.session import Session
from fix.values import to_wire
from service.config.schema import Config, MarketConfig
from service.config.validate import market_tls
from service.config.values import Address
from service.engine import events
from service.engine.commands import AnyCommand, MarketStatus
from service.markets.children import ChildOrders
from service.markets.dialer import Dialer
from service.markets.feed import Feed
from service.sequencer import Sequencer

log = structlog.get_logger()

FIRST_QUOTES_WAIT_S = 2.0
RECORDED_QUOTES_WAIT_S = 60.0

_Attempt = Callable[[], Coroutine[None, None, None]]


class AwayMarket:
    def __init__(self, comp_id: str, config: MarketConfig, sequencer: Sequencer) -> None:
        self.config = config
        self.name = config.name
        self.feed = Feed(self.name, sequencer, self._report_status)
        self.children = ChildOrders(self.name, sequencer, self._report_status)
        self._sequencer = sequencer
        self._start_numbers_again = config.is_simulated
        self._orders_up = asyncio.Event()
        reactor, decoder, tls = sequencer.reactor, lenient_decoder(FIX42), market_tls(config)
        quotes = Session(
            f"{comp_id}-MD", self.name, decoder, self.feed, MemoryStore(), reactor.outbox
        )
        orders = Session(comp_id, self.name, decoder, self.children, self.children, reactor.outbox)
        sequencer.journal.attach(orders)
        self.quotes = Dialer(reactor, quotes, tls, lambda _problem: self._greeting(reset=True))
        self.orders = Dialer(reactor, orders, tls, self._greet_for_orders)

    async def connect_quotes(self, address: Address) -> None:
        """Returns once the market has quoted, or has failed to."""
        self.quotes.start(address)
        await _first_of(self.feed.primed, self.quotes.tried)

    async def connect_orders(self, address: Address) -> None:
        day = self._sequencer.journal.day
        # Read from the journal, so that a crash just after the end of a day cannot forget it.
        if day is not None and day.number > 1 and self.orders.session.next_in == 1:
            self._start_numbers_again = True
        self.orders.start(address)
        await _first_of(self._orders_up, self.orders.tried)

    async def disconnect(self, why: str) -> None:
        await asyncio.gather(self.quotes.stop(why), self.orders.stop(why))

    def _greeting(self, reset: bool) -> Greeting:
        return Greeting(self.config.heartbeat_s, reset, password=to_wire(self.config.password))

    def _greet_for_orders(self, last_problem: str) -> Greeting:
        """Numbers persist, unless one side has plainly lost them. Status requests then settle."""
        we_are_new = self.orders.session.next_in == 1 and last_problem.startswith("Logon refused")
        they_are_new = "too low" in last_problem and "but received 1." in last_problem
        if they_are_new or we_are_new:
            log.warning("resetting sequence numbers", market=self.name, reason=last_problem)
        return self._greeting(self._start_numbers_again or we_are_new or they_are_new)

    def _report_status(self, now_us: int) -> None:
        quotes_up, orders_up = self.quotes.session.logged_on, self.orders.session.logged_on
        if orders_up:
            self._start_numbers_again = False
            self._orders_up.set()
        else:
            self._orders_up.clear()
        self._sequencer.submit(MarketStatus(self.name, quotes_up, orders_up), now_us)


class Markets:
    def __init__(self, config: Config, sequencer: Sequencer) -> None:
        comp_id = config.exchange.comp_id
        self.by_name = {each.name: AwayMarket(comp_id, each, sequencer) for each in config.markets}
        self._sequencer = sequencer
        sequencer.listeners.append(self._on_events)

    async def connect(self, simulated: dict[str, Address]) -> None:
        """Waits briefly for first quotes, so that the first orders do not meet an empty NBBO."""
        # What a child brings back walks again at once, so its market's answer must come last.
        with_children = {child.market for child in self._sequencer.exchange.children.values()}
        first: list[_Attempt] = []
        last: list[_Attempt] = []
        for name, market in self.by_name.items():
            first.append(partial(market.connect_quotes, market.config.quotes or simulated[name]))
            orders = partial(market.connect_orders, market.config.orders or simulated[name])
            (last if name in with_children else first).append(orders)
        for controls in (first, last):
            if attempts := [asyncio.create_task(connect()) for connect in controls]:
                for late in (await asyncio.wait(attempts, timeout=FIRST_QUOTES_WAIT_S))[1]:
                    late.cancel()

    async def until_quoted(self, names: Iterable[str]) -> None:
        """A large recording's first quotes take longer to arrive than `connect` waits."""
        with suppress(TimeoutError):
            async with asyncio.timeout(RECORDED_QUOTES_WAIT_S):
                for name in names:
                    await self.by_name[name].feed.primed.wait()

    async def disconnect(self, why: str) -> None:
        await asyncio.gather(*[market.disconnect(why) for market in self.by_name.values()])

    def _on_events(self, command: AnyCommand, decided: list[events.AnyEvent], now_us: int) -> None:
        exchange = self._sequencer.exchange
        if not exchange.children:
            return
        for event in decided:
            if type(event) is events.Routed:
                market = self.by_name[event.market]
                child = exchange.children.get(event.child_id)
                if child is not None:
                    order = exchange.orders[event.order_id]
                    market.children.send(market.orders.session, order, child, now_us)


async def _first_of(*signals: asyncio.Event) -> None:
    waits = [asyncio.create_task(signal.wait()) for signal in signals]
    try:
        await asyncio.wait(waits, return_when=asyncio.FIRST_COMPLETED)
    finally:
        for wait in waits:
            wait.cancel()
