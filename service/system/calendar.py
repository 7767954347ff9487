"""The exchange's date and time of day, which may be set apart from the real ones.

Timers, SendingTime and the times of decisions stay real.
"""

from collections.abc import Awaitable, Callable
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from fix.transport import now_us
from service.config.schema import ScheduleConfig
from service.config.values import day_of

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class Calendar:
    def __init__(self, schedule: ScheduleConfig) -> None:
        self.zone = ZoneInfo(schedule.time_zone)
        self.start_us = 0 if schedule.start is None else schedule.start.in_us(self.zone)
        self.offset_us = self.start_us - now_us() if self.start_us else 0
        self.trading_date = 0  # an operator's end of day takes it ahead of the time
        # Each is called after a step forward, and when the trading date changes.
        self.listeners: list[Callable[[], None]] = []
        # Steps forward to a time. A venue puts its own in its place, which expires what falls due.
        self.advance: Callable[[int], Awaitable[None]] = self._advance

    def now_us(self) -> int:
        return now_us() + self.offset_us

    def at(self, time_us: int) -> datetime:
        return (_EPOCH + timedelta(microseconds=time_us)).astimezone(self.zone)

    def now(self) -> datetime:
        """In the schedule's zone, and on the trading date if that is later."""
        now = self.at(self.now_us())
        if self.trading_date and day_of(self.trading_date) > now.date():
            return datetime.combine(day_of(self.trading_date), now.timetz())
        return now

    def tell_listeners(self) -> None:
        for listener in self.listeners:
            listener()

    async def _advance(self, to_us: int) -> None:
        self.offset_us = max(self.offset_us, to_us - now_us())
        self.tell_listeners()
