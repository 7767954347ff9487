"""Plays recorded quotes into the simulated markets.

The tape has a position of its own, which runs at the chosen speed. The calendar is stepped forward
to keep up with it, and never holds it back; a step by anyone else takes the tape along.
"""

import asyncio
import time
from collections.abc import Iterator
from typing import Final, Literal

import structlog

from fix.transport import now_us
from service.config.schema import Config
from service.quote_files import listing
from service.quote_files.quote import Top
from service.quote_files.reader import recording_of
from service.quote_files.recording import Recording
from service.quote_files.tape import ONE_MARKET, Record
from service.quote_files.times import HOUR, SECOND, local
from service.simulator.market import SimulatedMarket
from service.system.calendar import Calendar

log = structlog.get_logger()

_MIN_LAP_S: Final = 0.01
_ROWS_IN_ONE_TURN: Final = 100  # then orders get theirs
_SKIPPED_IN_ONE_TURN: Final = 2000
_TURNS_AT_A_STEP: Final = 100  # before a step of the calendar is answered; the rest follow
_SHORTEST_NIGHT: Final = 4 * HOUR

_Key = tuple[int, int]  # a series, and a market or the NBBO


class Player:
    def __init__(
        self,
        config: Config,
        markets: dict[str, SimulatedMarket],
        calendar: Calendar,
        fixed: set[str],
        taken: set[str],
    ) -> None:
        """It adds its series to `fixed`, and leaves alone those in `taken`."""
        self.recording: Recording | None = None
        self.speed = int(config.simulator.play_speed)  # in thousandths
        self.is_paused = False
        self.played = 0
        self._repeats, self._night_ns = config.simulator.play_repeat, listing.night_ns(config)
        self._calendar, self._fixed, self._taken = calendar, fixed, taken
        self._task: asyncio.Task[None] | None = None
        self._woken = asyncio.Event()
        self._rows: Iterator[Record] = iter(())
        self._next: Record | None = None
        self._shown: dict[_Key, Record] = {}
        self._waiting: dict[_Key, Record] = {}  # the latest of the rows that were skipped over
        self._skipping_to: int | None = None
        self._anchor = (0, time.monotonic())  # a position, and when it was reached
        self._quiet_from = self._last_ns = 0
        self._keeps_calendar = False
        self._offset_us = calendar.offset_us  # the most that our own steps account for
        self._stepped_at = 0.0
        if config.simulator.play and markets:
            self.recording = recording_of(config)
            self._shift_ns = listing.shift_ns(config, self.recording)
            names = listing.market_names(config, self.recording)
            self._markets = [markets.get(name) for name in names]
            self._keeps_calendar = not self.recording.is_own_layout
            calendar.listeners.append(self._follow_calendar)

    @property
    def state(self) -> Literal["playing", "paused", "ended", "stopped"]:
        if self._task is None:
            return "stopped"
        if self._next is None and not self._waiting and not self._repeats:
            return "ended"
        return "paused" if self.is_paused else "playing"

    def time_ns(self) -> int:
        """The tape's position, since 1970 unless the file is in our own layout."""
        assert self.recording is not None
        reached = self.recording.tape.last_ns if self._next is None else self._next[0]
        return min(self._position(), reached) + self._shift_ns

    def start(self) -> None:
        """What is due is quoted before this returns, so that the first order meets it."""
        if self.recording is None or self._task is not None:
            return
        self._fixed.update(contract.symbol for contract in self.recording.contracts)
        self.is_paused = False
        if self._keeps_calendar and self.played:  # after a reset, since no calendar goes back
            self._waiting, self._shown = self._shown | self._waiting, {}
        else:
            self._rewind()
        if self._keeps_calendar:
            self._move_to(self._calendar_ns())
            if self._next is not None and self._position() - self._next[0] > 60 * SECOND:
                log.info("playing from the calendar's time", time=f"{self._calendar.now():%F %T}")
        self._skipping_to = self._position() if self._keeps_calendar else self._quiet_from
        while self._catch_up():
            pass
        self._task = asyncio.create_task(self._play())

    def stop(self) -> None:
        if self._task is not None:
            self._task.cancel()
        self._task = None

    def control(self, paused: bool | None = None, speed: int | None = None) -> None:
        self._anchor = (self.time_ns() - self._shift_ns, time.monotonic())
        self.is_paused = self.is_paused if paused is None else paused
        self.speed = speed or self.speed
        if self._skipping_to is not None and self.is_paused:
            self._anchor = (max(self._anchor[0], self._skipping_to), time.monotonic())
        self._woken.set()

    def _position(self) -> int:
        position, since = self._anchor
        elapsed_s = 0 if self.is_paused else time.monotonic() - since
        return position + int(elapsed_s * self.speed * 10**6)

    def _calendar_ns(self) -> int:
        return self._calendar.now_us() * 1000 - self._shift_ns

    def _move_to(self, position: int) -> None:
        self._anchor, self._quiet_from = (position, time.monotonic()), position

    def _rewind(self) -> None:
        assert self.recording is not None
        self._rows, self.played = iter(self.recording.tape), 0
        self._next = next(self._rows)
        self._last_ns = self._next[0]
        self._move_to(self._next[0])

    def _follow_calendar(self) -> None:
        was_stepped = self._calendar.offset_us > self._offset_us
        self._offset_us = max(self._offset_us, self._calendar.offset_us)
        if was_stepped and self._keeps_calendar and self._task is not None:
            self._move_to(max(self._calendar_ns(), self.time_ns() - self._shift_ns))
            self._skipping_to = self._quiet_from
            for _ in range(_TURNS_AT_A_STEP):
                self._catch_up()
            self._woken.set()

    async def _play(self) -> None:
        """Each row is timed from the anchor, so that small delays do not add up."""
        while True:
            await self._step_calendar()
            if self._catch_up() or self._play_due():
                await asyncio.sleep(0)
            elif self._next is not None:
                await self._wait_for(self._next[0])
            elif self._repeats and not self.is_paused:
                await asyncio.sleep(max(1000 / self.speed, _MIN_LAP_S))
                if not self.is_paused:
                    self._keeps_calendar = False
                    self._rewind()
            else:
                await self._sleep(1 if self._calendar_lag_ns() > 0 else None)

    async def _wait_for(self, due: int) -> None:
        if self._is_night(self._quiet_from, due):
            if self._position() >= self._quiet_from + self._night_ns and not self.is_paused:
                return self._move_to(due)
            due = self._quiet_from + self._night_ns
        wait_s = (due - self._position()) / self.speed / 10**6
        await self._sleep(1 if self.is_paused else min(wait_s, 1))

    def _is_night(self, since: int, until: int) -> bool:
        assert self.recording is not None
        if until - since < _SHORTEST_NIGHT or self.recording.is_own_layout:
            return False
        return self._date_at(until) != self._date_at(since)

    def _date_at(self, position: int) -> int:
        return local(position + self._shift_ns, self._calendar.zone).toordinal()

    async def _sleep(self, seconds: float | None) -> None:
        self._woken.clear()
        loop = asyncio.get_running_loop()
        timer = None if seconds is None else loop.call_later(max(seconds, 0.001), self._woken.set)
        try:
            await self._woken.wait()
        finally:
            if timer is not None:
                timer.cancel()

    def _calendar_lag_ns(self) -> int:
        return self.time_ns() - self._calendar.now_us() * 1000 if self._keeps_calendar else 0

    async def _step_calendar(self) -> None:
        """Each step is journalled, so there is one a second at most, and one for each new date."""
        if self._calendar_lag_ns() < SECOND // 10:
            return
        to_ns = self.time_ns()
        is_new_date = self._date_at(to_ns - self._shift_ns) != self._date_at(self._calendar_ns())
        if is_new_date or time.monotonic() - self._stepped_at >= 1:
            self._stepped_at = time.monotonic()
            self._offset_us = max(self._offset_us, to_ns // 1000 + 1 - now_us())
            await self._calendar.advance(to_ns // 1000 + 1)
            self._offset_us = self._calendar.offset_us

    def _play_due(self) -> bool:
        """Returns whether it played any. Over a second late, it skips to the latest quotes."""
        assert self.recording is not None
        position, before = self._position(), self.played
        if self._next is None or self._next[0] > position:
            return False
        if position - self._next[0] > self.speed * 10**6 and not self.recording.is_own_layout:
            self._skipping_to = position
            return True
        while self._next is not None and self._next[0] <= position:
            self._show(self._take(self._next))
            if self.played - before == _ROWS_IN_ONE_TURN:
                break
        return True

    def _catch_up(self) -> bool:
        """One turn's work. Returns whether there was any."""
        if self._skipping_to is not None:
            for _ in range(_SKIPPED_IN_ONE_TURN):
                if self._next is None or self._next[0] > self._skipping_to:
                    self._skipping_to = None
                    break
                record = self._take(self._next)
                self._waiting[_key(record)] = record
            return True
        count = min(len(self._waiting), _ROWS_IN_ONE_TURN)
        for _ in range(count):
            self._show(self._waiting.popitem()[1])
        return bool(count)

    def _take(self, record: Record) -> Record:
        if self._is_night(self._last_ns, record[0]):  # no quote stands into the next day
            standing = (self._shown | self._waiting).items()
            self._waiting = {key: (*each[:4], 0, 0, 0, 0) for key, each in standing}
        self._waiting.pop(_key(record), None)
        self._next, self._last_ns = next(self._rows, None), record[0]
        self._quiet_from = max(self._quiet_from, record[0])
        self.played += 1
        return record

    def _show(self, record: Record) -> None:
        assert self.recording is not None
        contract, key = self.recording.contracts[record[1]], _key(record)
        before, self._shown[key] = self._shown.get(key), record
        if contract.symbol in self._taken:
            return
        tops = _tops(record)
        # An NBBO row takes the place of the last, whichever markets that was at.
        gone = {at: Top() for at in _tops(before) if at not in tops} if before else {}
        for at, top in (gone | tops).items():
            if (market := self._markets[at]) is not None:
                market.quotes.set(contract, top, restores=self.recording.is_own_layout)


def _key(record: Record) -> _Key:
    return record[1], record[2] if record[3] == ONE_MARKET else -1


def _tops(record: Record) -> dict[int, Top]:
    _, _, bid_at, offer_at, bid, bid_size, offer, offer_size = record
    if offer_at in (ONE_MARKET, bid_at):
        return {bid_at: Top(bid, bid_size, offer, offer_size)}
    sides = {bid_at: Top(bid, bid_size), offer_at: Top(0, 0, offer, offer_size)}
    return {at: top for at, top in sides.items() if any(top)}
