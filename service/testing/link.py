"""The exchange's end of the control link to `atrx markets`."""

import asyncio
from itertools import count
from typing import Final

import msgspec

from service.config.values import Address
from service.engine.model import codes
from service.engine.model.codes import RefusedError
from service.simulator.control_port import Call, Reply
from service.simulator.steering import Request, State

CONNECT_WAIT_S: Final = 5
MAX_REPLY_BYTES: Final = 2**24


class Link:
    """As `Steering`, for the markets of another process. Every failure is a RefusedError."""

    def __init__(
        self, address: Address, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None:
        self.address = address
        self._writer = writer
        self._ids = count(1)
        self._waiting: dict[int, asyncio.Future[Reply | None]] = {}
        self._reading = asyncio.create_task(self._read(reader))

    @classmethod
    async def open(cls, address: Address, key: str) -> "Link":
        try:
            async with asyncio.timeout(CONNECT_WAIT_S):
                reader, writer = await asyncio.open_connection(
                    address.host, address.port, limit=MAX_REPLY_BYTES
                )
        except (OSError, OverflowError) as error:
            text = f"cannot reach atrx markets at {address}: {str(error) or 'no answer'}"
            raise RefusedError(codes.CLOSED, text) from None
        writer.write(f"{key}\n".encode())
        return cls(address, reader, writer)

    @property
    def is_open(self) -> bool:
        return not self._writer.is_closing()

    def close(self) -> None:
        self._writer.transport.abort()

    def tell(self, request: Request) -> None:
        """It is written at once, and so before any FIX message that is still to be committed."""
        self._send(Call(0, request))

    async def ask(self, request: Request) -> State:
        return await self._call(request)

    async def state(self) -> State:
        return await self._call(None)

    async def _call(self, request: Request | None) -> State:
        call = Call(next(self._ids), request)
        answer = self._waiting[call.id] = asyncio.Future[Reply | None]()
        try:
            self._send(call)
            reply = await answer if self.is_open else None
        finally:
            del self._waiting[call.id]
        if reply is None:
            text = f"the link to atrx markets at {self.address} broke; the control may be half done"
            raise RefusedError(codes.CLOSED, text)
        if reply.state is None:
            raise RefusedError(reply.code, reply.text)
        return reply.state

    def _send(self, call: Call) -> None:
        if self.is_open:
            self._writer.write(msgspec.json.encode(call) + b"\n")

    async def _read(self, reader: asyncio.StreamReader) -> None:
        try:
            async for line in reader:
                reply = msgspec.json.decode(line, type=Reply)
                answer = self._waiting.get(reply.id)
                if answer is not None and not answer.done():
                    answer.set_result(reply)
        except (OSError, ValueError, msgspec.DecodeError):
            pass  # each caller is told below
        finally:
            self.close()
            for answer in self._waiting.values():
                if not answer.done():
                    answer.set_result(None)
