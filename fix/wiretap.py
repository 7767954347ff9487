"""Keeps each session's recent bytes, both ways, as they crossed the socket.

Recording only keeps a reference to what was read or written. `transcript.py` makes messages of it,
when someone asks.
"""

from collections import deque
from collections.abc import Callable
from typing import Final

IN: Final = "in"
OUT: Final = "out"
NOTE: Final = "note"  # of ours, such as why the connection ended

_BEFORE_LOGON_BYTES: Final = 4096
_CHUNK_OVERHEAD: Final = 160  # bytes of memory beside its data
_MOST_FAILED: Final = 200  # connections that never logged on


class Chunk:
    def __init__(self, number: int, connection: int, time_us: int, way: str, data: bytes) -> None:
        self.number = number  # over all sessions
        self.connection = connection
        self.time_us = time_us
        self.way = way
        self.data = data
        self.is_cut = False  # what came just before it, in its direction, is gone


class Ring:
    def __init__(self, most_bytes: int) -> None:
        self.chunks: deque[Chunk] = deque()
        self.lost: dict[str, int] = {}  # by direction: the last connection that lost a chunk
        self._most_bytes = most_bytes
        self._bytes = 0

    def add(self, chunk: Chunk) -> None:
        if len(chunk.data) > self._most_bytes // 2:
            chunk.data, chunk.is_cut = chunk.data[-self._most_bytes // 2 :], True
        self.chunks.append(chunk)
        self._bytes += len(chunk.data) + _CHUNK_OVERHEAD
        while self._bytes > self._most_bytes:
            oldest = self.chunks.popleft()
            self.lost[oldest.way] = oldest.connection
            self._bytes -= len(oldest.data) + _CHUNK_OVERHEAD


class Wiretap:
    def __init__(self, bytes_a_session: int, passwords: list[str]) -> None:
        self.passwords = passwords  # for whoever reads it to mask
        self.rings: dict[str, Ring] = {}  # by the peer's CompID
        # Apart from the rings, so that a stranger cannot push a member's messages out.
        self.failed: deque[list[Chunk]] = deque(maxlen=_MOST_FAILED)
        # Given every chunk of a session, with the session's name and version.
        self.copy: Callable[[str, str, Chunk], None] | None = None
        self.bytes_a_session = bytes_a_session
        self.count = 0

    def next_number(self) -> int:
        self.count += 1
        return self.count


class Tap:
    """On one connection."""

    def __init__(self, wiretap: Wiretap) -> None:
        self._wiretap = wiretap
        self._id = wiretap.next_number()
        self._early: list[Chunk] = []
        self._early_bytes = 0
        self._ring: Ring | None = None
        self._name = self._version = ""

    @property
    def is_named(self) -> bool:
        return self._ring is not None

    def add(self, way: str, data: bytes, time_us: int) -> None:
        chunk = Chunk(self._wiretap.next_number(), self._id, time_us, way, data)
        if self._ring is not None:
            self._keep(self._ring, chunk)
        elif self._early_bytes < _BEFORE_LOGON_BYTES or way != IN:
            self._early.append(chunk)
            self._early_bytes += len(data) + _CHUNK_OVERHEAD

    def name(self, name: str, version: str) -> None:
        """The peer has logged on."""
        wiretap, self._name, self._version = self._wiretap, name, version
        ring = self._ring = wiretap.rings.setdefault(name, Ring(wiretap.bytes_a_session))
        for chunk in self._early:
            chunk.number = wiretap.next_number()  # a follower may already be past its own
            self._keep(ring, chunk)
        self._early = []

    def end(self, why: str, time_us: int) -> None:
        self.add(NOTE, why.encode(errors="replace"), time_us)
        if self._ring is None and any(chunk.way == IN for chunk in self._early):
            for chunk in self._early:
                chunk.number, chunk.data = (
                    self._wiretap.next_number(),
                    chunk.data[:_BEFORE_LOGON_BYTES],
                )
            self._wiretap.failed.append(self._early)

    def _keep(self, ring: Ring, chunk: Chunk) -> None:
        if self._wiretap.copy is not None:
            whole = Chunk(chunk.number, chunk.connection, chunk.time_us, chunk.way, chunk.data)
            self._wiretap.copy(self._name, self._version, whole)
        ring.add(chunk)
