"""A small initiator to await messages from, for the terminal and for scripted runs."""

import asyncio
import ssl
from collections.abc import Iterable
from functools import cache
from types import TracebackType
from typing import Any, Self

from fix import compose
from fix.decoder import Decoder
from fix.dictionary import FIX42, FIX44, Dictionary
from fix.limits import Limits
from fix.logon import Greeting
from fix.memory import MemoryStore
from fix.message import Message
from fix.session import Session
from fix.transport import Reactor, Wire, now_us


class DisconnectedError(Exception):
    pass


@cache
def lenient_decoder(begin_string: str) -> Decoder:
    """For a peer whose dialect we do not control: refusing its report would lose a fill."""
    dictionary = Dictionary(begin_string)
    dictionary.lenient = True
    dictionary.types.add("UDB")  # the answer to ISE's kill switch
    if begin_string == FIX42:
        dictionary.borrow("r", FIX44)
    return Decoder(dictionary)


class Client:
    def __init__(self, ours: str, theirs: str, begin_string: str = FIX42) -> None:
        store = MemoryStore()
        self._reactor = Reactor(store.commit, Limits(max_message_bytes=2**20))
        self.session = Session(
            ours, theirs, lenient_decoder(begin_string), self, store, self._reactor.outbox
        )
        self._inbox: asyncio.Queue[Message | str] = asyncio.Queue()
        self._logged_on = asyncio.Event()
        self._wire: Wire | None = None

    async def connect(
        self, host: str, port: int, greeting: Greeting, tls: ssl.SSLContext | None = None
    ) -> None:
        self._logged_on.clear()
        self._wire = await self._reactor.connect(host, port, self.session, greeting, tls)
        logon = asyncio.ensure_future(self._logged_on.wait())
        outcomes: list[asyncio.Future[Any]] = [logon, self._wire.closed]
        await asyncio.wait(outcomes, return_when=asyncio.FIRST_COMPLETED)
        logon.cancel()
        if not self._logged_on.is_set():
            raise DisconnectedError(self._wire.closed.result())

    def send(self, msg_type: str, fields: Iterable[compose.Field]) -> None:
        self.session.send(msg_type, compose.body(fields), now_us())

    async def receive(self) -> Message:
        item = await self._inbox.get()
        if isinstance(item, str):
            raise DisconnectedError(item)
        return item

    async def close(self) -> None:
        if self._wire is not None and not self._wire.closed.done():
            self._wire.logout("")
            await self._wire.closed
        self._reactor.stop()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        await self.close()

    def on_logon(self, session: Session, now_us: int) -> None:
        self._logged_on.set()

    def on_message(self, session: Session, message: Message, now_us: int) -> None:
        self._inbox.put_nowait(message)

    def on_logout(self, session: Session, reason: str, now_us: int) -> None:
        self._inbox.put_nowait(reason)
