"""What a handler may do with the venue: show what is committed, and act through the sequencer."""

import asyncio
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from typing import Annotated, Final, TypeVar

import structlog
from fastapi import Depends, HTTPException, Request

from fix import tags
from service.config.values import Symbol
from service.engine.commands import AnyCommand
from service.engine.model.codes import RefusedError
from service.engine.model.contract import Contract
from service.gateway.members import Member
from service.markets.market import AwayMarket
from service.runtime.venue import Venue
from service.testing.controls import VenueControls
from service.web.listings import Listings
from service.web.metrics import registry_for
from service.web.models import Done
from service.web.rejects import Rejects
from service.web.stream import Streams
from service.wire.symbology import contract_of

log = structlog.get_logger()

T = TypeVar("T")

MAX_WAIT_S: Final = 30


class Context:
    def __init__(self, venue: Venue) -> None:
        self.venue = venue
        self.registry = registry_for(venue)
        self.streams = Streams()
        self.listings = Listings(venue)
        self.rejects = Rejects()
        self.controls = VenueControls(venue) if venue.config.http.testing else None
        venue.sequencer.observers += [self.streams.observe, self.rejects.observe]

    def close(self) -> None:
        self.streams.close()
        if self.controls is not None:
            self.controls.simulators.close()

    async def committed(self, view: T) -> T:
        """Look first and wait after: what is decided during the wait may not be stored yet."""
        if self.venue.sequencer.reactor.stopped:
            raise HTTPException(503, self.venue.lifecycle.describe())
        async with self.waiting("the journal"):
            await self.venue.sequencer.committed()
        return view

    @asynccontextmanager
    async def waiting(self, what: str) -> AsyncIterator[None]:
        try:
            async with asyncio.timeout(MAX_WAIT_S):
                yield
        except TimeoutError:
            raise HTTPException(503, f"{what} has not answered in {MAX_WAIT_S} s") from None

    def check_serving(self) -> None:
        """Nothing may be decided between two days' journals."""
        if not self.venue.lifecycle.is_serving:
            raise HTTPException(503, self.venue.lifecycle.describe())

    @contextmanager
    def deciding(self) -> Iterator[None]:
        """A refusal changes nothing. After any other fault, memory cannot be trusted."""
        self.check_serving()
        try:
            yield
        except (RefusedError, HTTPException):
            raise
        except Exception as error:
            self.venue.sequencer.reactor.fail(error)
            raise

    def submit(self, command: AnyCommand, what: str) -> Done:
        with self.deciding():
            self.venue.submit(command)
        log.info("operator action", action=what)
        return Done(done=what)

    async def act(self, command: AnyCommand, what: str) -> Done:
        return await self.committed(self.submit(command, what))

    def member(self, name: str) -> Member:
        member = self.venue.gateway.members.by_name.get(name)
        if member is None:
            raise HTTPException(404, f"there is no session {name[:64]!a}")
        return member

    def market(self, name: str) -> AwayMarket:
        market = self.venue.markets.by_name.get(name)
        if market is None:
            raise HTTPException(404, f"there is no market {name[:64]!a}")
        return market

    def class_or_series(self, symbol: str) -> str:
        if symbol.upper() in self.venue.exchange.classes:
            return symbol.upper()
        if len(symbol) <= 6:
            raise HTTPException(404, f"class {symbol!a} is not listed")
        return self.contract(symbol).symbol

    def contract(self, symbol: str) -> Contract:
        """A series that is or could be listed. Asking about it does not list it."""
        try:
            contract = contract_of({tags.SYMBOL: Symbol.parse(symbol[:64])})
        except ValueError as error:
            raise HTTPException(404, str(error)) from None
        exchange = self.venue.exchange
        if contract.symbol not in exchange.series and (problem := exchange.why_unlisted(contract)):
            raise HTTPException(404, problem)
        return contract


async def _context(request: Request) -> Context:
    context: Context = request.state.context
    return context


TheContext = Annotated[Context, Depends(_context)]
