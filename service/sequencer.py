"""The one place where commands get their order: decide, record, tell, commit, and then observe."""

import asyncio
from collections.abc import Callable, Iterable
from functools import partial
from typing import Final

from fix.limits import Limits
from fix.session import Change
from fix.transport import Reactor, now_us
from service.engine.commands import (
    Allocate,
    AnyCommand,
    AwayCorrection,
    AwayQuote,
    Continue,
    CorrectTrade,
    NewOrder,
    Quote,
    Start,
    Tick,
    Watch,
)
from service.engine.engine import Engine
from service.engine.events import AnyEvent
from service.engine.model.order_state import OrderState
from service.engine.state.exchange import Exchange
from service.engine.state.timers import NEVER
from service.journal.format import Step, encode
from service.journal.journal import Journal
from service.journal.log import Log
from service.journal.opening import Opening
from service.journal.recovery import Recovered
from service.system.pacing import Pace, in_turns

# Turns a command's events into messages, which the same commit stores.
Listener = Callable[[AnyCommand, list[AnyEvent], int], None]
# Sees steps once they are safe in the journal.
Observer = Callable[[list[Step]], None]

_CLOCK_STEP_US: Final = 50_000  # a timer this early means that the clock was set back


def _nobody_cares(symbols: Iterable[str]) -> None:
    pass


class Sequencer:
    def __init__(
        self,
        log: Log,
        recovered: Recovered,
        limits: Limits,
        on_failure: Callable[[BaseException], None],
    ) -> None:
        self.engine = Engine(recovered.controls, recovered.orders.values())
        self.journal = Journal(log, self.engine, recovered)
        self.reactor = Reactor(self._commit, limits, self._before_commit, on_failure)
        self.listeners: list[Listener] = []
        self.observers: list[Observer] = []
        self.before_commit: list[Callable[[], None]] = []
        self.on_interest: Callable[[Iterable[str]], None] = _nobody_cares
        self._continues = False
        self._waiting: list[asyncio.Future[None]] = []
        self._timer: asyncio.TimerHandle | None = None
        self._timer_due_us = NEVER

    @property
    def exchange(self) -> Exchange:
        return self.engine.exchange

    def submit(self, command: AnyCommand, now: int) -> list[AnyEvent]:
        self.advance(now)
        watched = self.engine.exchange.watched
        if type(command) is NewOrder or type(command) is Quote:
            if command.legs:
                for leg in command.legs:
                    self.watch(leg.symbol, now)
            elif command.symbol not in watched:
                self.watch(command.symbol, now)
        elif type(command) is AwayQuote:
            if command.symbol not in watched:  # it can decide nothing, so the journal is spared
                self.reactor.wake()
                return self.engine.handle(command, now)
        elif type(command) is AwayCorrection or type(command) is Allocate:
            self._watch_for(command.ended, now)
        elif type(command) is CorrectTrade:
            for party in command.parties:
                self._watch_for(party.ended, now)
        return self._run(command, now)

    def _watch_for(self, ended: OrderState | None, now: int) -> None:
        if ended is not None:
            for symbol in [leg.symbol for leg in ended.terms.legs] or [ended.terms.symbol]:
                self.watch(symbol, now)

    def watch(self, symbol: str, now: int) -> None:
        """Journals what the markets display in a series, before any decision can rest on it."""
        exchange = self.exchange
        if symbol in exchange.watched:
            return
        series = exchange.series.get(symbol)
        quotes: list[AwayQuote] = []
        if series is not None:
            for name, market in exchange.markets.items():
                bid, offer = series.away_bids.of(market), series.away_offers.of(market)
                if bid[1] or offer[1]:
                    quotes.append(AwayQuote(name, symbol, bid[0], bid[1], offer[0], offer[1]))
        self._run(Watch(symbol, series is not None, len(exchange.series)), now)
        for quote in quotes:
            self._run(quote, now)
        self.on_interest([symbol])

    def interest(self, symbols: Iterable[str]) -> None:
        """Someone wants to see these classes or series."""
        self.on_interest(symbols)

    def advance(self, now: int) -> None:
        """Fires the timers that are due, so that a busy loop cannot stretch a Flash."""
        if self.engine.next_due_us <= now:
            self._run(Tick(now), now)

    async def committed(self) -> None:
        """Returns once all that has been decided so far is safe in the journal."""
        future = self.reactor.loop.create_future()
        self._waiting.append(future)
        self.journal.must_commit |= bool(self.journal.steps)
        self.reactor.wake()
        await future

    async def finish_chores(self) -> None:
        await self.committed()
        while self.exchange.chores:
            await asyncio.sleep(0.001)
            await self.committed()

    async def begin_day(self, date: int) -> None:
        """Nothing may be decided from now until a Start."""
        if self.journal.day is not None:
            await self.finish_chores()
        await in_turns(self.engine.shelve_for_new_day())
        opening, batches = self.journal.opening(date, now_us())
        pace = Pace()
        for batch in batches:
            if batch is not None:
                stored, goes_on = asyncio.Event(), batch.opening_goes_on
                durable = partial(self._opened, None if goes_on else opening, stored)
                if not self.reactor.stopped:
                    self.journal.log.begin_day(opening.day, encode(batch), durable, goes_on)
                await stored.wait()
            await pace.keep()

    async def prepare(self, command: Start) -> None:
        """The slow part of a Start, which must be submitted next."""
        await in_turns(self.engine.prepare(command.rules))

    def stop(self) -> None:
        self.reactor.stop()
        if self._timer is not None:
            self._timer.cancel()

    def _opened(self, opening: Opening | None, stored: asyncio.Event) -> None:
        if opening is not None:
            self.journal.take_up(opening)
        stored.set()

    def _continue(self) -> None:
        self._continues = False
        if self.exchange.chores and not self.reactor.stopped:
            try:
                self.submit(Continue(), now_us())
            except Exception as error:
                self.reactor.fail(error)

    def _run(self, command: AnyCommand, now: int) -> list[AnyEvent]:
        events = self.engine.handle(command, now)
        self.journal.record(now, command, events)
        if events:
            for listener in self.listeners:
                listener(command, events, now)
        self.reactor.wake()
        return events

    def _before_commit(self) -> None:
        for hook in self.before_commit:
            hook()

    def _commit(self, changes: list[Change], write: Callable[[], None]) -> None:
        steps = self.journal.steps if self.journal.must_commit else []
        waiting, self._waiting = self._waiting, []
        self.journal.commit(changes, partial(self._release, write, steps, waiting))
        if self.engine.next_due_us < self._timer_due_us:
            self._arm()

    def _release(
        self, write: Callable[[], None], steps: list[Step], waiting: list[asyncio.Future[None]]
    ) -> None:
        write()
        if steps:
            for observer in self.observers:
                observer(steps)
        for future in waiting:
            if not future.done():
                future.set_result(None)
        # Only once a step is stored, so that a slow journal slows the work and nothing piles up.
        if self.engine.exchange.chores and steps and not self._continues:
            self._continues = True
            self.reactor.loop.call_later(0.001, self._continue)

    def _arm(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
        self._timer_due_us = self.engine.next_due_us
        if self._timer_due_us != NEVER:
            # uvloop's timers count whole milliseconds.
            delay_s = max(0, self._timer_due_us - now_us() + 999) // 1000 / 1000
            self._timer = self.reactor.loop.call_later(delay_s, self._on_timer)

    def _on_timer(self) -> None:
        if self.reactor.stopped:
            return
        now, due = now_us(), self._timer_due_us
        try:
            if due - now > _CLOCK_STEP_US and due == self.engine.next_due_us:
                self._run(Tick(due), now)
            else:
                self.advance(now)
        except Exception as error:
            self.reactor.fail(error)
        else:
            self._arm()
