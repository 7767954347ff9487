"""Plays a script against a venue of its own, over FIX on loopback.

Nothing here waits for time to pass. The engine's clock is stopped, the markets hold their reports
until it is their turn, and each step waits until every session has read all that was sent to it.
"""

import asyncio
import re
import time
from collections import defaultdict, deque
from contextlib import AsyncExitStack

from fix import tags
from fix.client import DisconnectedError
from fix.logon import Greeting
from fix.values import from_wire
from service.client.cross_ticket import CONTRA_SUFFIX
from service.client.ticket import CAPACITIES
from service.engine import commands, events
from service.engine.model.codes import RefusedError
from service.journal import format
from service.quote_files.quote import Top
from service.runtime.venue import Venue
from service.scenario import operator, own
from service.scenario.clock import StoppedClock
from service.scenario.load import Script
from service.scenario.members import Member
from service.scenario.outcome import Difference, Recording
from service.scenario.schema import Step
from service.scenario.settings import QUIET_HEARTBEAT_S, WATCHER
from service.scenario.temporary import temporary_venue
from service.simulator.market import Behaviour
from service.simulator.responders import Armed
from service.testing.controls import VenueControls

MAX_RUN_S = 120  # not counting the waits for the user's own client
MAX_AT_ONCE = 8
MAX_EARLY_REQUESTS = 10_000  # from the user's client, ahead of their steps

_CHILD_ID = re.compile(r"[0-9]+-[0-9]+$")  # as it ends a child's ClOrdID


class _OffScriptError(Exception):
    """The next step cannot be taken, because of what has happened."""


async def run(script: Script, invitation: own.Invitation | None = None) -> Recording:
    recording, began = Recording(script), time.monotonic()
    waits_s = sum(invitation.wait_s for step in script.steps if step.own and invitation)
    async with AsyncExitStack() as stack:
        venue = await stack.enter_async_context(temporary_venue(script.config))
        venue.keeps_hours = False
        try:
            async with asyncio.timeout(MAX_RUN_S + waits_s):
                await venue.start()
                await _Run(recording, venue, stack, invitation).play()
        except _OffScriptError as error:
            recording.differences.append(Difference(*error.args))
        except TimeoutError:
            recording.fault = f"it took over {MAX_RUN_S} s"
        except (DisconnectedError, RefusedError) as error:
            recording.fault = venue.lifecycle.why_not_serving() or str(error)
    recording.seconds = time.monotonic() - began
    return recording


class _Run:
    def __init__(
        self,
        recording: Recording,
        venue: Venue,
        stack: AsyncExitStack,
        invitation: own.Invitation | None,
    ) -> None:
        self._recording = recording
        self._script = recording.script
        self._venue = venue
        self._stack = stack
        self._controls = VenueControls(venue)
        self._clock = StoppedClock(venue)
        self._markets = venue.simulator.markets
        self._members: dict[str, Member] = {}
        self._door = own.Door(self._script, venue, invitation) if invitation else None
        self._requests: defaultdict[str, deque[own.Request]] = defaultdict(deque)  # by session
        self._sessions: dict[int, str] = {}  # by order
        self._armed: list[tuple[Step, Armed]] = []
        self._commands = 0
        self._progress = asyncio.Event()
        venue.sequencer.observers.append(self._on_steps)

    async def play(self) -> None:
        recording, exchange = self._recording, self._venue.exchange
        await self._controls.reset()
        for market in self._markets.values():
            market.holds_reports = True
        watcher = await self._member(WATCHER)
        try:
            await self._open(watcher)
            for at, step in enumerate(self._script.steps):
                await self._reach(f"steps[{at}]", step)
                await self._take(f"steps[{at}]", step)
                await self._catch_up()
            await self._settle()
            if exchange.children:  # a market has stayed silent
                await self._wait(self._script.config.exchange.route_timeout_ms)
        finally:
            if self._door:
                self._door.close()
            self._note_the_end()
        self._note_armed()
        recording.compare()

    async def _open(self, watcher: Member) -> None:
        recording = self._recording
        for step in self._script.opening:
            await self._take(step.name, step)
        await self._catch_up()
        for step in self._script.opening:
            if step.member:
                self._check_rests(step)
        for symbol in sorted(self._venue.exchange.series):
            watcher.subscribe(symbol)
        recording.messages += await watcher.catch_up()
        await self._catch_up()  # market data leaves with a commit, after the answer to a ping
        recording.opening, recording.messages = recording.messages, []

    def _check_rests(self, step: Step) -> None:
        order = self._venue.exchange.orders.get(self._recording.order_ids[step.name])
        if order is None or order.resting != order.quantity:
            ending = [each.get(tags.TEXT) for each in self._recording.reports_of(step.name)][-1]
            actual = from_wire(ending) or "it traded, or is being flashed"
            raise _OffScriptError("book", f"it rests: {own.asked(step)}", actual)

    def _note_the_end(self) -> None:
        recording, exchange = self._recording, self._venue.exchange
        recording.resting = {order.id: order.resting for order in exchange.orders.values()}
        recording.hidden = {order.id: order.hidden for order in exchange.orders.values()}
        recording.waiting = {o.id: o.leaves for o in exchange.orders.values() if o.waits}
        for child in exchange.children.values():
            recording.in_doubt[child.order_id] += child.quantity - child.filled
        for market in self._markets.values():
            for name, received in market.orders.items():
                recording.received[_CHILD_ID.findall(name)[0]] = received
        if exchange.auctions or not all(child.in_doubt for child in exchange.children.values()):
            self._venue.submit(commands.Clear())  # or stopping would wait for them

    async def _reach(self, where: str, step: Step) -> None:
        exchange = self._venue.exchange
        if step.when == "settled":
            await self._settle()
        elif step.when in ("flash", "auction") and not exchange.auctions:
            what = "a Flash" if step.when == "flash" else "an auction"
            raise _OffScriptError(where, f"{what} is running", "none is")
        elif step.when == "opening" and not self._is_opening():
            raise _OffScriptError(where, "a series is opening", "none is")
        elif step.when == "routing":
            while exchange.auctions and not exchange.children:
                await self._next_timer()
            if not exchange.children:
                raise _OffScriptError(where, "children are out", "none are")

    async def _settle(self) -> None:
        """The markets answer, in their order, and auctions end, until nothing more can happen."""
        while True:
            answered = False
            for market in self._markets.values():
                if market.release_reports():
                    answered = True
                    await self._catch_up()
            if not answered:
                if self._venue.exchange.chores:
                    await self._venue.sequencer.finish_chores()
                    await self._catch_up()
                elif self._venue.exchange.auctions or self._is_opening():
                    await self._next_timer()
                else:
                    return

    def _is_opening(self) -> bool:
        exchange = self._venue.exchange
        legs = [each.series for each in exchange.strategies.values() if each.waiting]
        unopened = [[exchange.series[symbol]] for symbol in exchange.controls.unopened]
        return any(not any(map(exchange.is_stopped, each)) for each in legs + unopened)

    async def _take(self, where: str, step: Step) -> None:
        if step.behaviour:
            behaviour = Behaviour(step.behaviour, step.quantity, orders=step.orders)
            await self._controls.behave(step.market, behaviour)
        elif step.kind in ("halt", "resume", "kill", "lift", "clock"):
            operator.operate(self._venue, step)
        elif step.allocate or ((step.bust or step.correct) and not step.market):
            await self._restate(where, step)
        elif step.bust or step.correct:
            await self._correct(where, step)
        elif step.market:
            top = self._markets[step.market].quotes.shown.get(step.series, Top())
            if step.bid:
                top = top._replace(bid=step.bid.price or 0, bid_size=step.bid.quantity)
            if step.offer:
                top = top._replace(offer=step.offer.price or 0, offer_size=step.offer.quantity)
            await self._controls.set_quote(step.market, step.series, top)
        elif step.armed:
            self._arm(step)
        elif step.wait_ms:
            await self._wait(step.wait_ms)
        else:
            request = await (self._await_own if step.own else self._send)(where, step)
            if request is not None and step.name:
                for at, side in enumerate(step.sides):
                    self._recording.order_ids[step.name + side] = own.order_of(request) + at

    def _arm(self, step: Step) -> None:
        lot = step.buy or step.sell
        assert lot is not None
        capacity = CAPACITIES[step.capacity or "market-maker"]
        response = Armed(
            lot.quantity, lot.price or 0, capacity, step.series, step.member, step.name
        )
        self._venue.responders.arm(response)
        self._armed.append((step, response))

    def _note_armed(self) -> None:
        for step, response in self._armed:
            if not response.order_id:
                raise _OffScriptError(step.name, "an auction starts", "none did")
            self._recording.order_ids[step.name] = response.order_id
            for report in self._recording.reports_of(step.name)[:1]:
                if (report[tags.SIDE] == "1") != bool(step.buy):
                    raise _OffScriptError(step.name, "it opposes the auction", "it is on its side")

    async def _correct(self, where: str, step: Step) -> None:
        name, to = step.bust or step.correct, step.to
        figures = (0, None) if to is None else (to.quantity, to.price)
        try:
            await self._controls.correct(step.market, self._recording.order_ids[name], *figures)
        except RefusedError:
            raise _OffScriptError(where, f"{step.market} has filled {name}", "it has not") from None

    async def _restate(self, where: str, step: Step) -> None:
        name = step.allocate or step.bust or step.correct
        try:
            if not step.allocate:
                return operator.correct(self._venue, self._recording, step)
            fill = operator.latest_fill(self._venue, self._recording, name)[1]
        except RefusedError as error:
            raise _OffScriptError(where, f"{name} has a fill to {step.kind}", error.text) from None
        member, reports = await self._member(step.member), self._recording.reports_of(name)
        member.allocate(step, "buy" if reports[0][tags.SIDE] == "1" else "sell", fill.parts[0])
        for answer in await member.catch_up():
            if answer.type == "P" and tags.TEXT in answer:
                self._recording.refusals[fill.first.order_id] = answer[tags.TEXT].partition(":")[0]

    async def _send(self, where: str, step: Step) -> own.Request | None:
        member = await self._member(step.member)
        member.perform(step, self._auction_for(where, step))
        answers = await member.catch_up()
        requests = self._requests[step.member]
        request = requests.popleft() if requests else None
        problems = [each for each in answers if each.type in ("3", "j", "9", "b")]
        text = from_wire(problems[-1].get(tags.TEXT)) if problems else ""
        if isinstance(request, commands.Replace) and not text:
            member.cl_ord_ids[step.replace] = request.terms.cl_ord_id
        if (step.cancel or step.replace) and text:
            order_id = self._recording.order_ids[step.cancel or step.replace]
            self._recording.refusals[order_id] = text.partition(":")[0]
        elif request is None:
            raise _OffScriptError(where, "the exchange can read it", text or "it could not")
        return request

    async def _await_own(self, where: str, step: Step) -> own.Request:
        assert self._door is not None
        requests, wait_s = self._requests[step.member], self._door.invitation.wait_s
        await self._door.ask_for(step)
        try:
            async with asyncio.timeout(wait_s):
                while not requests:
                    self._progress.clear()
                    await self._progress.wait()
        except TimeoutError:
            raise _OffScriptError(where, own.asked(step), f"nothing in {wait_s:g} s") from None
        request = requests.popleft()
        sent = own.sent(request, with_capacity=step.capacity is not None)
        if sent != own.asked(step):
            raise _OffScriptError(where, own.asked(step), sent)
        return request

    def _auction_for(self, where: str, step: Step) -> str:
        if not step.responds_to:
            return ""
        order = self._venue.exchange.orders.get(self._recording.order_ids[step.responds_to])
        if order is None or order.auction is None:
            raise _OffScriptError(where, f"{step.responds_to} is in an auction", "it is not")
        return order.auction.id

    async def _wait(self, ms: int) -> None:
        until_us = self._clock.reading_us + ms * 1000
        while self._clock.next_due_us <= until_us:
            await self._next_timer()
        self._clock.reading_us = until_us

    async def _next_timer(self) -> None:
        self._clock.to_next_timer()
        await self._catch_up()

    async def _catch_up(self) -> None:
        """After one quiet round the markets have our orders; after two, we have their quotes."""
        quiet_rounds = 0
        await self._venue.sequencer.committed()
        while quiet_rounds < 2:
            before = self._commands
            await asyncio.gather(*(market.caught_up() for market in self._markets.values()))
            await self._venue.sequencer.committed()
            quiet_rounds = quiet_rounds + 1 if self._commands == before else 0
        self._recording.messages += await self._members[WATCHER].catch_up()

    async def _member(self, name: str) -> Member:
        if name not in self._members:
            venue, address = self._venue, self._venue.fix_address
            assert address is not None
            version = venue.gateway.members.by_name[name].config.version
            member = Member(name, venue.config.exchange.comp_id, version)
            self._members[name] = await self._stack.enter_async_context(member)
            await member.connect(address.host, address.port, Greeting(QUIET_HEARTBEAT_S, True))
        return self._members[name]

    def _is_unasked(self, request: own.Request) -> bool:
        """An armed response, or the second refusal of a cross."""
        if isinstance(request, commands.Refuse):
            return request.cl_ord_id.endswith(CONTRA_SUFFIX)
        return any(own.order_of(request) == each.order_id for _, each in self._armed)

    def _on_steps(self, steps: list[format.Step]) -> None:
        self._commands += len(steps)
        self._progress.set()
        for step in steps:
            command = step.command
            self._recording.decisions += step.events
            entry = command.agency if isinstance(command, commands.NewCross) else command
            if isinstance(entry, commands.NewOrder | commands.Quote | commands.Refuse):
                self._sessions[entry.order_id] = entry.session
            if isinstance(command, own.Request) and not self._is_unasked(command):
                requests = self._requests[self._sessions.get(own.order_of(command), "")]
                if len(requests) < MAX_EARLY_REQUESTS:
                    requests.append(command)
            for event in step.events:
                if isinstance(event, events.RequestRefused):
                    self._recording.refusals[event.order_id] = event.code
                elif isinstance(event, events.Rejected) and isinstance(command, commands.Quote):
                    both_sides = (event.order_id, event.order_id + 1)
                    self._recording.refusals |= dict.fromkeys(both_sides, event.code)
