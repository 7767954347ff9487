"""Finds a journal's days, and reads their batches in order."""

import re
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import cached_property
from pathlib import Path
from typing import Final

import msgspec

from service.engine.commands import SetDate, Start
from service.errors import UserError
from service.journal import BOOKMARK
from service.journal.format import Batch, JournalError, Step, body_of, decode
from service.journal.last_commit import read_last_commit
from service.journal.log import Reader
from service.journal.recovery import Recovered, read_batch, recover
from service.journal.sqlite import DayReader, day_files, day_number

# Each call yields every day, oldest first. A reader lasts until the next is asked for.
Source = Callable[[], Iterator[Reader]]
# Told what is being done, how many batches of it are done, and how many there are.
Progress = Callable[[str, int, int], None]

ALL: Final = "all"
LATEST: Final = "latest"
_FIRST_DATE: Final = 20_000_000
_PROGRESS_EVERY: Final = 256  # batches
_DATE: Final = re.compile(r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})")
_EPOCH: Final = datetime(1970, 1, 1, tzinfo=UTC)


def readers(where: Path) -> Iterator[Reader]:
    """The one place that knows how days are stored. `where` is a folder or one day's file."""
    try:
        paths = day_files(where) if where.is_dir() else [where] if where.exists() else []
    except OSError as error:
        raise JournalError(f"{where} cannot be read: {error.strerror}") from None
    if not paths:
        raise JournalError(f"there is no journal at {where}; give --data-dir or --journal")
    for path in paths:
        # With no write-ahead log nothing is writing, and SQLite must not leave one behind.
        with closing(DayReader(path, at_rest=not Path(f"{path}-wal").exists())) as reader:
            yield reader


def loss_in(folder: Path) -> str:
    """Why a start would refuse this data directory for lacking its last batches, or nothing."""
    if not folder.is_dir() or (folder / BOOKMARK).exists():  # a copy of a stream fetches them again
        return ""
    marked = read_last_commit(folder)  # first, since a running exchange adds to both
    with suppress(JournalError, OSError):  # whoever reads the day reports that
        for path in day_files(folder)[-1:]:
            with closing(DayReader(path, at_rest=not Path(f"{path}-wal").exists())) as reader:
                if marked[0] == day_number(path) and marked[1] > reader.last:
                    return (
                        f"{path} ends at batch {reader.last}, but batch {marked[1]} was committed"
                    )
    return ""


def no_progress(what: str, done: int, total: int) -> None:
    pass


@dataclass(frozen=True)
class TradingDay:
    reader: Reader
    number: int
    date: int
    first_order_id: int
    last_date: int = 0  # if it is later, and has been looked for

    def __str__(self) -> str:
        until = f" to {date_text(self.last_date)}" if self.last_date else ""
        return f"day {self.number} ({date_text(self.date)}{until})"

    @cached_property
    def recovered(self) -> Recovered:
        return recover(self.reader)

    def opening(self) -> Batch:
        """The controls and orders that it began with; a new copy, which an engine may change."""
        opening = batch = read_batch(self.reader, 1)
        number = 1
        while batch.opening_goes_on:
            number += 1
            batch = read_batch(self.reader, number)
            opening.orders += batch.orders
        return opening

    def batches(self, progress: Progress, doing: str) -> Iterator[tuple[int, Batch]]:
        """All after the opening, up to the last that was committed when the day was opened."""
        name, last = self.reader.name, self.reader.last
        is_opening = True
        for number, record in self.reader.scan(1):
            if number % _PROGRESS_EVERY == 0:
                progress(f"{doing} {self}", number, last)
            batch = decode(record, f"batch {number} of {name}")
            if not is_opening:
                yield number, batch
            is_opening = batch.opening_goes_on

    def dated_steps(self, progress: Progress, doing: str) -> Iterator[tuple[list[str], Batch]]:
        """With each step's trading date. With no schedule, one day's journal may hold several."""
        date = self.date
        for _, batch in self.batches(progress, doing):
            dates = []
            for step in batch.steps:
                date = _date_after(step, date)
                dates.append(date_text(date))
            yield dates, batch

    def later_dates(self) -> dict[int, int]:
        """Each date that the day ran on into, in order, with the time at which it began."""
        batches = [batch for kind in (Start, SetDate) for batch in self.batches_with(kind)]
        steps = sorted((s for batch in batches for s in batch.steps), key=lambda s: -s.time_us)
        began = {_date_after(step, self.date): step.time_us for step in steps}
        return {date: began[date] for date in sorted(began) if date > self.date}

    def batches_with(self, *kinds: type) -> Iterator[Batch]:
        """Those that may hold a rare kind of event, found without decoding the others."""
        names = [msgspec.msgpack.encode(kind.__name__) for kind in kinds]
        for number, record in self.reader.scan(2):
            where = f"batch {number} of {self.reader.name}"
            body = body_of(record, where)
            if any(name in body for name in names):
                yield decode(record, where)


def days(source: Source, wanted: str = ALL) -> Iterator[TradingDay]:
    """`wanted` is `all`, `latest`, a date or a day's number."""
    word = wanted.strip().lower()
    if word == LATEST:
        name = [reader.name for reader in source()][-1]
        yield from (_day_of(reader) for reader in source() if reader.name == name)
        return
    figure = None if word == ALL else _figure_of(word)
    passed, found = [], False
    for day in map(_day_of, source()):
        later = day.later_dates() if figure is not None and figure > day.date else {}
        day = replace(day, last_date=max(later, default=0))
        if figure in (None, day.number, day.date, *later):
            found = True
            yield day
        passed.append(str(day))
    if not found:
        held = passed[0] if len(passed) == 1 else f"{passed[0]} to {passed[-1]}"
        raise UserError(f"--day: the journal has no day {word}; it holds {held}")


def date_named(wanted: str) -> str | None:
    """If `wanted` is a date, and not some other name for days."""
    word = wanted.strip().lower()
    figure = 0 if word in (ALL, LATEST) else _figure_of(word)
    return date_text(figure) if figure > _FIRST_DATE else None


def _date_after(step: Step, date: int) -> int:
    command = step.command
    return max(date, command.date) if isinstance(command, Start | SetDate) else date


def _figure_of(word: str) -> int:
    if match := _DATE.fullmatch(word):
        return int(match[1]) * 10_000 + int(match[2]) * 100 + int(match[3])
    if re.fullmatch("[0-9]{1,8}", word):
        return int(word)
    problem = "is not a date such as 2030-03-08, a day's number, latest or all"
    raise UserError(f"--day: {word[:40]!r} {problem}")


def _day_of(reader: Reader) -> TradingDay:
    day = read_batch(reader, 1).day
    if day is None:
        raise JournalError(f"{reader.name} is damaged: its first batch names no day")
    return TradingDay(reader, day.number, day.date, day.first_order_id)


def date_text(date: int) -> str:
    return f"{date // 10_000:04d}-{date // 100 % 100:02d}-{date % 100:02d}"


def time_text(time_us: int) -> str:
    return f"{_EPOCH + timedelta(microseconds=time_us):%Y-%m-%dT%H:%M:%S.%fZ}"
