"""Quotes in time order, kept in a temporary file so that memory does not grow with the rows.

They are sorted in runs as they arrive, and the runs are merged as they are played.
"""

import heapq
import struct
import tempfile
import weakref
from collections.abc import Iterator
from operator import itemgetter
from typing import Final

from service.errors import UserError

# Nanoseconds, series, bid's market, offer's market, bid, its size, offer, its size.
Record = tuple[int, int, int, int, int, int, int, int]
ONE_MARKET: Final = 0xFFFF  # as the offer's market: the row is one market's quote, not the NBBO
RUN_ROWS: Final = 100_000

_PACKED: Final = struct.Struct("<qIHHIIII")
_READ_BYTES: Final = 512 * _PACKED.size
_TIME: Final = itemgetter(0)


class Tape:
    def __init__(self) -> None:
        self.count = self.first_ns = self.last_ns = 0
        self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 - it lives with the tape
        weakref.finalize(self, self._file.close)
        self._runs: list[range] = []  # of bytes
        self._unsorted: list[Record] = []

    def add(self, record: Record) -> None:
        self._unsorted.append(record)
        if len(self._unsorted) >= RUN_ROWS:
            self.flush()

    def flush(self) -> None:
        run, self._unsorted = sorted(self._unsorted, key=_TIME), []
        if not run:
            return
        start, data = self.count * _PACKED.size, b"".join([_PACKED.pack(*each) for each in run])
        try:
            if self._file.write(data) != len(data):
                raise OSError
        except OSError:
            raise UserError(f"there is no room in {tempfile.gettempdir()}; set TMPDIR") from None
        if self._runs and run[0][0] >= self.last_ns:  # a file in time order needs no merging
            start = self._runs.pop().start
        self.first_ns = min(self.first_ns, run[0][0]) if self.count else run[0][0]
        self.last_ns = max(self.last_ns, run[-1][0]) if self.count else run[-1][0]
        self.count += len(run)
        self._runs.append(range(start, self.count * _PACKED.size, _READ_BYTES))

    def __iter__(self) -> Iterator[Record]:
        """Rows of the same time keep the order that they came in."""
        return iter(heapq.merge(*map(self._read, self._runs), key=_TIME))

    def _read(self, run: range) -> Iterator[Record]:
        for at in run:
            self._file.seek(at)
            yield from _PACKED.iter_unpack(self._file.read(min(_READ_BYTES, run.stop - at)))
