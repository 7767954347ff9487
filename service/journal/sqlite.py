"""The embedded journal: a folder with one SQLite file a day."""

import errno
import os
import re
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Final

from service.journal.day_file import DayReader as DayReader
from service.journal.day_file import DayWriter as DayWriter
from service.journal.draft import DayDraft
from service.journal.format import CommitError, Day, JournalError, decode
from service.journal.last_commit import LastCommit, check_last_commit, read_last_commit

_DAY_FILE: Final = re.compile(r"day-([0-9]{6})-[0-9]{4}-[0-9]{2}-[0-9]{2}\.sqlite")


def day_files(folder: Path) -> list[Path]:
    """Oldest first. The last is the open day, and a copy under another name is never taken."""
    return sorted(path for path in folder.glob("day-*.sqlite") if day_number(path))


def day_number(path: Path) -> int:
    match = _DAY_FILE.fullmatch(path.name)
    return int(match[1]) if match else 0


def check_no_stranger(folder: Path) -> None:
    """Another journal's file, with a higher number, would pass for the open day."""
    files, marked = day_files(folder), read_last_commit(folder)[0]
    for path in files[:-1]:
        if day_number(path) == marked:
            ours, theirs = _journal_id(path), _journal_id(files[-1])
            if ours and theirs and ours != theirs:
                raise JournalError(
                    f"{files[-1]} is of another journal than {path.name}, whose day was open here:"
                    " move one of them out of the data directory"
                )


def _journal_id(path: Path) -> str:
    """Empty if the file cannot be read, which is for its reader to report."""
    at_rest = not Path(f"{path}-wal").exists()
    with suppress(JournalError), closing(DayReader(path, at_rest=at_rest)) as reader:
        if day := decode(reader.read(1), reader.name).day:
            return day.journal_id
    return ""


class FolderLock:
    """One process to a data directory. The system frees it when the process dies."""

    def __init__(self, folder: Path) -> None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if not os.access(folder, os.W_OK | os.X_OK):  # SQLite would not say why
                raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
            self._db = sqlite3.connect(folder / "lock", isolation_level=None, timeout=0.5)
            self._db.execute("PRAGMA journal_mode = OFF")
            self._db.execute("BEGIN EXCLUSIVE")
        except (OSError, sqlite3.Error) as error:
            busy = getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY
            problem = (
                "is in use by another atrx process; --data-dir chooses another"
                if busy
                else f"cannot be used: {error}"
            )
            raise JournalError(f"the data directory {folder} {problem}") from None

    def release(self) -> None:
        self._db.close()


class SqliteLog:
    """Only reads until the first commit, so that a journal that is refused is left untouched."""

    def __init__(self, folder: Path, sync_to_disk: bool, is_copy: bool = False) -> None:
        """A copy may have lost its end, which can be fetched again."""
        self._folder = folder
        self._sync_to_disk = sync_to_disk
        self._lock = FolderLock(folder)
        self._day: DayReader | None = None
        self._writer: DayWriter | None = None
        self._last_commit: LastCommit | None = None
        self._draft: DayDraft | None = None
        self.name, self.last, self.day_number = str(folder), 0, 0
        try:
            check_no_stranger(folder)
            if files := day_files(folder):
                self._day = DayReader(files[-1], at_rest=True)
                self.name, self.last = self._day.name, self._day.last
                self.day_number = day_number(files[-1])
            if not is_copy:
                check_last_commit(folder, self.name, self.day_number, self.last)
        except JournalError:
            self.close()
            raise

    def read(self, number: int) -> bytes:
        assert self._day is not None
        return self._day.read(number)

    def scan(self, first: int) -> Iterator[tuple[int, bytes]]:
        return self._day.scan(first) if self._day else iter(())

    def append(self, record: bytes | None, durable: Callable[[], None]) -> None:
        if record is None:
            durable()
            return
        try:
            writer = self._writer or self._open_for_writing(None)
            writer.append(record)
        except (sqlite3.Error, OSError) as error:
            raise CommitError(f"cannot write to {self.name}: {error}") from error
        self.last += 1
        assert self._last_commit is not None
        self._last_commit.set(self.day_number, self.last)
        durable()
        try:
            writer.tidy()
        except sqlite3.Error as error:
            raise CommitError(f"cannot write to {self.name}: {error}") from error

    def begin_day(
        self, day: Day, record: bytes, durable: Callable[[], None], goes_on: bool = False
    ) -> None:
        try:
            draft = self._draft = self._draft or DayDraft(self._folder, day)
            draft.add(record)
            if not goes_on:
                if self._day is not None:
                    (self._writer or self._open_for_writing(None)).close_for_good()
                    self._day = self._writer = None
                self._open_for_writing(draft.finish())
                self._draft = None
        except (sqlite3.Error, OSError) as error:
            raise CommitError(f"cannot start a day in {self._folder}: {error}") from error
        durable()

    def abandon_opening(self) -> None:
        if self._draft is not None:
            with suppress(OSError):
                self._draft.discard()
            self._draft = None

    def close(self) -> None:
        self.abandon_opening()
        if self._day is not None:
            self._day.close()
        if self._last_commit is not None:
            self._last_commit.close()
        self._lock.release()

    def _open_for_writing(self, path: Path | None) -> DayWriter:
        if self._day is not None:
            path = self._day.path
            self._day.close()
        assert path is not None
        self._day = self._writer = DayWriter(path, self._sync_to_disk)
        self.name, self.last = self._writer.name, self._writer.last
        self.day_number = day_number(path)
        self._last_commit = self._last_commit or LastCommit(self._folder)
        return self._writer
