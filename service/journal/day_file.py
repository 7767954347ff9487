"""One day's SQLite file, with one row a batch: its reader and its writer."""

import asyncio
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Final

from service.journal import table, tail
from service.journal.format import JournalError, check_format

_SQLITE_MAGIC: Final = b"SQLite format 3\0"
_LEAST_FILE_BYTES: Final = 512
_SCAN_ROWS: Final = 256
_SCAN_BYTES: Final = 4 * 2**20
COPY_AT_BYTES = 4 * 2**20  # of write-ahead log; then it is copied into the file
WAIT_AT_BYTES = 32 * 2**20  # then readers that keep it from starting over are waited for
_WAIT_FOR_READERS_MS: Final = 100
_USUAL_WAIT_MS: Final = 5000
_COMMIT_OVERHEAD_BYTES: Final = 8192
_LONGEST_IN_TAIL: Final = 4096  # bytes; a larger batch is worth a commit of its own
_MOST_IN_TAIL: Final = 32  # batches
TAIL_S = 0.02  # for no longer than this does a batch stay there


def _check_header(path: Path, at_rest: bool) -> None:
    """Before SQLite sees the file: beside an empty one, it deletes the write-ahead log."""
    try:
        is_database = path.stat().st_size >= _LEAST_FILE_BYTES
        if at_rest:  # closing a file frees all this process's locks on it, a writer's too
            with path.open("rb") as file:
                is_database &= file.read(len(_SQLITE_MAGIC)) == _SQLITE_MAGIC
    except OSError as error:
        raise JournalError(f"{path} cannot be opened: {error.strerror}") from None
    if not is_database:
        raise JournalError(f"{path} is damaged, or is not an atr-exchange journal")


class DayReader:
    """Reads one day's file and never writes to it. Safe beside a running service."""

    def __init__(self, path: Path, *, at_rest: bool = False) -> None:
        """`at_rest` promises that nothing is writing, so SQLite need not create side files."""
        self.name = str(path)
        self.path = path
        _check_header(path, at_rest)
        entries = tail.read_tail(path)  # first: by the time that it is reused, the table has them
        no_log = not Path(f"{path}-wal").exists()
        frozen = no_log and (at_rest or not os.access(path.parent, os.W_OK))
        try:
            uri = f"{path.resolve().as_uri()}?{'immutable=1' if frozen else 'mode=ro'}"
            self._db = sqlite3.connect(uri, uri=True, check_same_thread=False)
        except sqlite3.Error as error:
            raise JournalError(f"{path} cannot be opened: {error}") from None
        try:
            self._take_stock(entries)
        except JournalError:
            self._db.close()
            raise

    def read(self, number: int) -> bytes:
        if 0 <= self.last - number < len(self._in_tail):
            return self._in_tail[number - self.last - 1]
        rows = self._query("SELECT record FROM batches WHERE number = ?", number)
        if not rows or not isinstance(rows[0][0], bytes):
            raise JournalError(f"{self.name} is damaged: batch {number} is missing")
        try:
            return table.with_overflow(self._db, number, rows[0][0])
        except (sqlite3.Error, TypeError) as error:
            raise JournalError(f"{self.name} is damaged: {error}") from None

    def scan(self, first: int) -> Iterator[tuple[int, bytes]]:
        # In short transactions: a long one would stop a running service's log from being reused.
        number, last = first, self.last
        while number <= last:
            for record in self._some(number, last) or [self.read(number)]:
                yield number, record
                number += 1

    def close(self) -> None:
        self._db.close()

    def _some(self, first: int, last: int) -> list[bytes]:
        """The next few records. It stops before one that `read` must deal with."""
        records, size = list[bytes](), 0
        sql = "SELECT number, record FROM batches WHERE number BETWEEN ? AND ?"
        try:
            with closing(self._db.execute(sql, (first, min(last, first + _SCAN_ROWS)))) as rows:
                for number, row in rows:
                    is_plain = isinstance(row, bytes) and len(row) != table.ROW_BYTES
                    if size >= _SCAN_BYTES or number != first + len(records) or not is_plain:
                        break
                    records.append(row)
                    size += len(row)
        except (sqlite3.Error, UnicodeError) as error:
            raise JournalError(f"{self.name} is damaged: {error}") from None
        return records

    def _take_stock(self, entries: list[tail.Entry]) -> None:
        self.last = self._inspect()
        self._in_tail: list[bytes] = []  # the last records, which the table lacks
        if entries:
            self._in_tail = tail.going_on_from(self.last, self.read(self.last), entries)
            self.last += len(self._in_tail)

    def _inspect(self) -> int:
        if self._query("PRAGMA application_id") != [(table.APPLICATION_ID,)]:
            raise JournalError(f"{self.name} is damaged, or is not an atr-exchange journal")
        check_format(int(str(self._query("PRAGMA user_version")[0][0])), self.name)
        last = self._query("SELECT max(number) FROM batches")[0][0]
        if not isinstance(last, int):
            raise JournalError(f"{self.name} is damaged: it holds no batch")
        return last

    def _query(self, sql: str, *values: int) -> list[tuple[object, ...]]:
        try:
            return self._db.execute(sql, values).fetchall()
        except (sqlite3.Error, UnicodeError) as error:
            raise JournalError(f"{self.name} is damaged: {error}") from None


class DayWriter(DayReader):
    """The only connection that writes, and the only one that copies the write-ahead log.

    Before 3.51.3, SQLite can lose commits if one connection does the first while another does the
    second (sqlite.org/wal.html#walresetbug). So the log is copied here, little and often.
    """

    def __init__(self, path: Path, sync_to_disk: bool) -> None:
        self.name = str(path)
        self.path = path
        self._db = _connect(path, sync_to_disk)
        self._take_stock(tail.read_tail(path))
        self._cursor = self._db.cursor()
        self._page_bytes = int(str(self._query("PRAGMA page_size")[0][0]))
        self._logged_bytes = 0
        self._waited_at_bytes = 0
        self._latest = self.read(self.last)
        self._tail: tail.TailWriter | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._loop = None if sync_to_disk or os.name != "posix" else _running_loop()
        self._commit([])  # what a kill left in the tail
        tail.remove_tail(path)

    def append(self, record: bytes) -> None:
        if self._loop is None or len(record) > _LONGEST_IN_TAIL:
            self._commit([record])
        else:
            self._tail = self._tail or tail.TailWriter(self.path)
            self._tail.add(self.last + 1, self._latest, record)
            self._in_tail.append(record)
            self._timer = self._timer or self._loop.call_later(TAIL_S, self._on_timer)
        self.last, self._latest = self.last + 1, record

    def tidy(self) -> None:
        """Work that no report needs to wait for."""
        if len(self._in_tail) >= _MOST_IN_TAIL:
            self._commit([])
        if self._logged_bytes >= COPY_AT_BYTES:
            self._copy_log()

    def close(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
        if self._tail is not None:
            self._tail.close()
            self._tail = None
            with suppress(sqlite3.Error, OSError):  # the next start finds them in the tail
                self._commit([])
                tail.remove_tail(self.path)
        self._db.close()

    def close_for_good(self) -> None:
        """Leaves all in the one file. A plain close does not, if anyone else has it open."""
        self._commit([])
        self._checkpoint("TRUNCATE")
        self._db.execute("PRAGMA busy_timeout = 0")
        with suppress(sqlite3.OperationalError):  # a reader forbids it, and keeps an empty log
            self._db.execute("PRAGMA journal_mode = DELETE").fetchall()
        self.close()

    def _commit(self, new: list[bytes]) -> None:
        """Puts the tail's records into the table, and then these."""
        records, first = self._in_tail + new, self.last - len(self._in_tail) + 1
        if not records:
            return
        with self._db:
            if len(records) > 1:
                self._cursor.execute("BEGIN")
            for number, record in enumerate(records, first):
                table.insert(self._cursor, number, record)
        self._logged_bytes += sum(map(len, records)) + _COMMIT_OVERHEAD_BYTES
        self._in_tail = []
        if self._tail is not None:
            self._tail.start_again()

    def _on_timer(self) -> None:
        self._timer = None
        with suppress(sqlite3.Error):  # the tail keeps them, and a later commit meets the fault
            self._commit([])

    def _copy_log(self) -> None:
        """The log starts over only at a moment with no reader, which busy readers never leave."""
        self._logged_bytes = 0
        log_bytes = self._checkpoint("PASSIVE")
        if log_bytes < WAIT_AT_BYTES:
            self._waited_at_bytes = 0
        elif log_bytes < 2 * WAIT_AT_BYTES or log_bytes >= self._waited_at_bytes + WAIT_AT_BYTES:
            # Beyond twice that, a reader is not going to let go, and must not slow the trading.
            self._waited_at_bytes = log_bytes
            self._checkpoint("RESTART")

    def _checkpoint(self, mode: str) -> int:
        """Returns the size of the log."""
        self._db.execute(f"PRAGMA busy_timeout = {_WAIT_FOR_READERS_MS}")
        pages: int = self._db.execute(f"PRAGMA wal_checkpoint({mode})").fetchall()[0][1]
        self._db.execute(f"PRAGMA busy_timeout = {_USUAL_WAIT_MS}")
        return pages * self._page_bytes


def _running_loop() -> asyncio.AbstractEventLoop | None:
    try:
        return asyncio.get_running_loop()
    except RuntimeError:
        return None


def _connect(path: Path, sync_to_disk: bool) -> sqlite3.Connection:
    db = sqlite3.connect(path, isolation_level=None)
    db.execute("PRAGMA journal_mode = WAL")
    db.execute(f"PRAGMA synchronous = {'FULL' if sync_to_disk else 'NORMAL'}")
    db.execute("PRAGMA fullfsync = ON")  # macOS's plain fsync does not reach the disk
    db.execute("PRAGMA wal_autocheckpoint = 0")
    db.execute(f"PRAGMA journal_size_limit = {2 * COPY_AT_BYTES}")
    return db
