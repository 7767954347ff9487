"""The running exchange: builds its parts, starts them in order, ends days, and stops."""

import asyncio
from collections.abc import Coroutine
from contextlib import suppress
from pathlib import Path
from typing import Any

import structlog

from fix.listener import Listener
from fix.transport import Reactor, now_us
from fix.values import to_wire
from fix.wiretap import Wiretap
from service.config.load import rules_of
from service.config.schema import Config
from service.config.validate import server_tls
from service.config.values import Address
from service.engine import commands
from service.engine.model import states
from service.engine.model.rules import EDITION
from service.engine.state.exchange import Exchange
from service.errors import UserError
from service.gateway.gateway import Gateway
from service.journal.format import Step
from service.journal.log import Log
from service.journal.recovery import Recovered
from service.markets.market import Markets
from service.runtime.decision_log import log_steps
from service.runtime.message_files import MessageFiles
from service.runtime.schedule import Schedule, stored_calendar
from service.sequencer import Sequencer
from service.simulator.background import Background
from service.simulator.chain_link import ChainLink
from service.simulator.liquidity import Liquidity
from service.simulator.responders import Responders
from service.simulator.simulator import Simulator
from service.system import descriptors
from service.system.listening import listen_for_fix
from service.system.phases import Lifecycle, Phase

log = structlog.get_logger()

HOUSEKEEPING_S = 1.0
_LEAST_TAPPED_BYTES = 4096
MAX_WAIT_FOR_CHILDREN_S = 3.0


class NotServingError(UserError):
    """The exchange is starting, stopping, or between two days."""


class Venue:
    def __init__(self, config: Config, journal_log: Log, recovered: Recovered) -> None:
        self.config = config
        self.lifecycle = Lifecycle()
        self.schedule = Schedule(config.schedule)
        self.calendar = stored_calendar(config.schedule, recovered.controls)
        self.calendar.advance = self.advance_calendar
        self.sequencer = Sequencer(journal_log, recovered, config.fix.limits(), self._on_failure)
        self._message_files = _tap(config, self.sequencer.reactor)
        self.gateway = Gateway(config, self.sequencer, self.lifecycle)
        self.markets = Markets(config, self.sequencer)
        simulated = [market for market in config.markets if market.is_simulated]
        self.simulator = Simulator(config, simulated, self.calendar)
        self.liquidity = Liquidity(config, self.sequencer, self.gateway.market_data.is_followed)
        self.responders = Responders(config, self.sequencer)
        self._background = Background(
            config, self.sequencer, self.simulator.chains, lambda: self.lifecycle.is_serving
        )
        self._chain_link = self._link_chains()
        self.fix_address: Address | None = None
        self.keeps_hours = True  # a scenario sets them itself
        self._rules = rules_of(config)
        self._dropped_quotes = 0  # when last logged
        self.failure: asyncio.Future[BaseException] = asyncio.get_running_loop().create_future()
        self._server: Listener | None = None
        self._housekeeper: asyncio.Task[None] | None = None
        self._changing_state = asyncio.Lock()
        self._progress = asyncio.Event()
        self.sequencer.observers += [log_steps, self._on_steps]

    @property
    def exchange(self) -> Exchange:
        return self.sequencer.exchange

    def submit(self, command: commands.AnyCommand) -> None:
        self.sequencer.submit(command, now_us())

    def set_hours(self, wanted: str) -> None:
        for hours in states.way_to(self.exchange.controls.hours, wanted):
            is_open = hours == states.OPEN
            self.submit(commands.SetOpen(is_open, states.CLOSED if is_open else hours))

    async def start(self) -> None:
        await self._unless_failed(self._start())

    async def end_day(self, keeps_date: bool = False) -> None:
        """Day orders expire, every session logs out and starts from 1, and the journal rolls.

        A request that meets another is refused, or it would end the next day too. A caller that
        gives up does not leave the day half ended.
        """
        if not self.lifecycle.is_serving:
            raise NotServingError(self.lifecycle.describe())
        self.lifecycle.enter(Phase.ENDING_DAY)
        await asyncio.shield(self._end_day_in_turn(keeps_date))

    async def advance_calendar(self, to_us: int) -> None:
        """In one step, and only while serving. What falls due expires, and a day may end."""
        await asyncio.shield(self._advance_in_turn(to_us))

    async def stop(self) -> None:
        """Stops taking orders, waits briefly for children, and logs everyone out."""
        try:
            async with self._changing_state:
                if self._housekeeper is not None:
                    self._housekeeper.cancel()
                if self._server is not None:
                    self._server.close()
                if self._server is not None and not self.failure.done():
                    await self._unless_failed(self._wind_down())
        finally:
            self.sequencer.stop()
            self._background.stop()
            self.simulator.stop()
            await self.markets.disconnect("")
            if self._message_files is not None:
                await asyncio.to_thread(self._message_files.close)

    def _link_chains(self) -> ChainLink:
        link = ChainLink(self.simulator, self.sequencer, self.gateway.market_data.is_followed)
        link.after_move.append(self._follow_chains)
        for name in self.simulator.markets:
            market = self.markets.by_name[name]
            market.feed.on_up = link.attach(name, market.quotes.session.ours, market.feed.receive)
        return link

    def _follow_chains(self) -> None:
        if self.lifecycle.is_serving:
            self._background.stand_back()
            self.liquidity.requote()

    async def _start(self) -> None:
        journal, fix = self.sequencer.journal, self.config.fix
        date = max(self.exchange.controls.date, self.schedule.trading_date(self.calendar.now_us()))
        if journal.day is None or journal.day_ended:
            await self.sequencer.begin_day(date)
        missed_its_end = self.schedule.has_ended(self._date_of_day(), self.calendar.now_us())
        await self._begin(commands.Start(self._rules, date, True, self._leavers(), EDITION))
        if missed_its_end:
            # Before any market answers: what a child brings back must not trade a day late.
            self.submit(commands.EndDay(date))
            await self.sequencer.finish_chores()
        await self.simulator.start()
        await self._connect_markets()
        if missed_its_end:
            await self._end_day()
        self._keep_house()
        self.submit(commands.PauseLegging(False))
        await self.sequencer.committed()
        admit, tls = self.gateway.members.admit, server_tls(self.config)
        places = descriptors.places(self.config).fix
        self._server, self.fix_address = await listen_for_fix(
            self.sequencer.reactor, fix.listen, admit, "fix.listen", places, tls
        )
        self.lifecycle.enter(Phase.SERVING)
        self._background.start()
        self._housekeeper = asyncio.create_task(self._keep_house_forever())

    async def _begin(self, start: commands.Start) -> None:
        await self.sequencer.prepare(start)
        self.submit(start)
        self.submit(commands.PauseLegging(True))
        await self.sequencer.finish_chores()
        self.liquidity.begin_day()
        self._dropped_quotes = 0

    async def _connect_markets(self) -> None:
        await self._chain_link.begin_day()
        await self.markets.connect(self.simulator.addresses)
        if self.simulator.player.recording is not None:
            await self.markets.until_quoted(self.simulator.addresses)

    def _leavers(self) -> tuple[str, ...]:
        """One that has not logged on today had no connection to lose: its GTC orders stay."""
        journal, ours = self.sequencer.journal, self.config.exchange.comp_id
        return tuple(
            each.comp_id
            for each in self.config.sessions
            if each.cancel_on_disconnect and journal.has_logged_on(ours, each.comp_id)
        )

    async def _end_day_in_turn(self, keeps_date: bool) -> None:
        day = self.sequencer.journal.day
        async with self._changing_state:
            if self.sequencer.reactor.stopped:
                raise NotServingError(self.lifecycle.describe())
            if self.sequencer.journal.day is day:  # else the schedule came first
                await self._unless_failed(self._end_day(keeps_date))

    async def _end_day(self, keeps_date: bool = False) -> None:
        journal = self.sequencer.journal
        await self._quieten(Phase.ENDING_DAY)
        date = max(
            self.exchange.controls.date if keeps_date else self.schedule.after(self._date_of_day()),
            self.schedule.trading_date(self.calendar.now_us()),
        )
        self.submit(commands.PauseLegging(True))  # or today's quotes would reopen tomorrow
        self.submit(commands.EndDay(date))
        journal.day_ended = True
        await self.sequencer.finish_chores()
        await self._log_everyone_out(Phase.ENDING_DAY.value)
        await self.sequencer.begin_day(date)
        await self._begin(commands.Start(self._rules, date, False, (), EDITION))
        await self._connect_markets()
        self._keep_house()
        self.submit(commands.PauseLegging(False))
        await self.sequencer.committed()
        self.lifecycle.enter(Phase.SERVING)
        log.info("new trading day", date=date, journal=journal.log.name)

    async def _wind_down(self) -> None:
        await self._quieten(Phase.STOPPING)
        await self._log_everyone_out(Phase.STOPPING.value)

    def _date_of_day(self) -> int:
        """With no schedule, one day's journal may outlast its date."""
        day = self.sequencer.journal.day
        assert day is not None
        scheduled = self.config.schedule.end_of_day is not None
        return day.date if scheduled else max(day.date, self.exchange.controls.date)

    async def _quieten(self, phase: Phase) -> None:
        """Lets Flashes and children finish. What is still out then is settled at the next start."""
        self.lifecycle.enter(phase)
        with suppress(TimeoutError):
            async with asyncio.timeout(MAX_WAIT_FOR_CHILDREN_S):
                while self.exchange.auctions or any(
                    not child.in_doubt for child in self.exchange.children.values()
                ):
                    self._progress.clear()
                    await self._progress.wait()

    async def _log_everyone_out(self, why: str) -> None:
        self.submit(commands.PauseLegging(True))
        await self.markets.disconnect(why)
        wires = list(self.sequencer.reactor.wires)
        for wire in wires:
            wire.logout(why)
        if wires:
            await asyncio.wait([wire.closed for wire in wires])
        await self.sequencer.committed()

    async def _keep_house_forever(self) -> None:
        try:
            while True:
                # Just after each whole second, so that the market opens on time.
                await asyncio.sleep(
                    HOUSEKEEPING_S * (1.002 - self.calendar.now_us() % 10**6 / 10**6)
                )
                async with self._changing_state:
                    await self._catch_up()
                await self.sequencer.committed()
        except Exception as error:
            self.sequencer.reactor.fail(error)

    async def _catch_up(self) -> None:
        if self.schedule.has_ended(self._date_of_day(), self.calendar.now_us()):
            await self._unless_failed(self._end_day())
        self._keep_house()

    async def _advance_in_turn(self, to_us: int) -> None:
        async with self._changing_state:
            if self.lifecycle.is_serving and to_us > self.calendar.now_us():
                self.calendar.offset_us = to_us - now_us()
                self.submit(commands.SetCalendar(self.calendar.offset_us, self.calendar.start_us))
                await self._catch_up()
                self.calendar.tell_listeners()
                await self._unless_failed(self.sequencer.finish_chores())

    def _keep_house(self) -> None:
        now, controls, calendar = self.calendar.now_us(), self.exchange.controls, self.calendar
        if (calendar.offset_us, calendar.start_us) != controls.calendar:
            self.submit(commands.SetCalendar(calendar.offset_us, calendar.start_us))
        if self.schedule.trading_date(now) > controls.date:
            # First, since the engine ignores the withdrawal of a quote in an expired series.
            self.simulator.chains.roll_to(self.schedule.trading_date(now))
            self.submit(commands.SetDate(self.schedule.trading_date(now)))
        if calendar.trading_date != controls.date:
            calendar.trading_date = controls.date
            calendar.tell_listeners()
        if self.keeps_hours:
            self.set_hours(self.schedule.hours(now))
        if self.schedule.counts_orders(now) != controls.counts_orders:
            self.submit(commands.CountOrders(not controls.counts_orders))
        if (dropped := self.exchange.dropped_quotes) > 10 * self._dropped_quotes:
            self._dropped_quotes = dropped
            log.error("away quotes are dropped: exchange.max_series is reached", quotes=dropped)
        self.liquidity.requote()

    async def _unless_failed(self, work: Coroutine[Any, Any, None]) -> None:
        """After a failure nothing commits, so work that waits for a commit would wait for ever."""
        task = asyncio.create_task(work)
        try:
            outcomes: list[asyncio.Future[Any]] = [task, self.failure]
            await asyncio.wait(outcomes, return_when=asyncio.FIRST_COMPLETED)
        finally:
            task.cancel()
        if self.failure.done():
            raise self.failure.result()
        if (error := task.exception()) is not None:
            self.sequencer.reactor.fail(error)
            raise error

    def _on_steps(self, steps: list[Step]) -> None:
        self._progress.set()

    def _on_failure(self, error: BaseException) -> None:
        self.lifecycle.fail(error)
        if not self.failure.done():
            self.failure.set_result(error)


def _tap(config: Config, reactor: Reactor) -> MessageFiles | None:
    fix, files = config.fix, None
    if fix.message_log_bytes or fix.message_log_folder:
        passwords = [to_wire(each.password) for each in config.sessions if each.password]
        reactor.wiretap = Wiretap(max(fix.message_log_bytes, _LEAST_TAPPED_BYTES), passwords)
        if fix.message_log_folder:
            folder, comp_id = Path(fix.message_log_folder), config.exchange.comp_id
            files = MessageFiles(folder, comp_id, fix.message_log_file_bytes, passwords)
            reactor.wiretap.copy = files.add
    return files
