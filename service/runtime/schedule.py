"""The trading calendar: which day it is, whether the market is open, and when the day ends."""

from collections.abc import Container
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from service.config.schema import ScheduleConfig
from service.config.values import day_number, day_of
from service.engine.model import states
from service.engine.model.rules import Controls
from service.errors import UserError
from service.system.calendar import Calendar

_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_SMALL_HOURS_S = 6 * 3600  # an end of day before 06:00 ends the day before


class Schedule:
    def __init__(self, config: ScheduleConfig) -> None:
        self._config = config
        self._zone = ZoneInfo(config.time_zone)
        self._holidays = _holidays(config.holidays)
        end_s = config.end_of_day
        self._ends_next_morning = (
            end_s is not None and end_s < _SMALL_HOURS_S and config.open is None
        )

    def today(self, now_us: int) -> date:
        return self._local(now_us).date()

    def trading_date(self, now_us: int) -> int:
        """With a schedule, the next trading date begins as soon as a day ends."""
        day = self.today(now_us)
        if self._config.end_of_day is not None:
            day -= timedelta(days=1)
            while not self._trades_on(day) or self.has_ended(day_number(day), now_us):
                day += timedelta(days=1)
        return day_number(day)

    def after(self, trading_date: int) -> int:
        day = day_of(trading_date) + timedelta(days=1)
        while not self._trades_on(day):
            day += timedelta(days=1)
        return day_number(day)

    def has_ended(self, trading_date: int, now_us: int) -> bool:
        end_s = self._config.end_of_day
        if end_s is None:
            return False
        day = day_of(trading_date) + timedelta(days=self._ends_next_morning)
        return self._local(now_us) >= self._moment(day, end_s)

    def hours(self, now_us: int) -> str:
        config, now = self._config, self._local(now_us)
        if self.is_open(now_us):
            is_late = config.close is not None and now >= self._moment(now.date(), config.close)
            return states.POST_CLOSE if is_late else states.OPEN
        if config.pre_open is None or config.open is None or not self._trades_on(now.date()):
            return states.CLOSED
        start, end = (self._moment(now.date(), each) for each in (config.pre_open, config.open))
        return states.PRE_OPEN if start <= now < end else states.CLOSED

    def counts_orders(self, now_us: int) -> bool:
        now, start_s = self._local(now_us), self._config.count_orders_from
        return start_s is None or now >= self._moment(now.date(), start_s)

    def is_open(self, now_us: int) -> bool:
        """From the open to the end of the day."""
        now, open_s, end_s = self._local(now_us), self._config.open, self._config.end_of_day
        if open_s is None or end_s is None:
            yesterday = now.date() - timedelta(days=1)
            runs_on = self._ends_next_morning and not self.has_ended(day_number(yesterday), now_us)
            return self._trades_on(yesterday if runs_on else now.date())
        in_hours = self._moment(now.date(), open_s) <= now < self._moment(now.date(), end_s)
        return in_hours and self._trades_on(now.date())

    def _trades_on(self, day: date) -> bool:
        return _WEEKDAYS[day.weekday()] in self._config.days and day not in self._holidays

    def _local(self, now_us: int) -> datetime:
        return datetime.fromtimestamp(now_us // 1_000_000, UTC).astimezone(self._zone)

    def _moment(self, day: date, seconds: int) -> datetime:
        """In UTC, so that comparisons are right in the hour that the clocks repeat."""
        clock = time(seconds // 3600, seconds // 60 % 60, seconds % 60)
        return datetime.combine(day, clock, self._zone).astimezone(UTC)


def stored_calendar(config: ScheduleConfig, controls: Controls) -> Calendar:
    """A restart goes on from the calendar that the journal has, unless it is given a new start."""
    calendar, (offset_us, start_us) = Calendar(config), controls.calendar
    if calendar.start_us in (0, start_us):
        calendar.offset_us, calendar.start_us = offset_us, start_us
    elif Schedule(config).trading_date(calendar.start_us) < controls.date:
        raise UserError(
            f"the calendar cannot start at {config.start}, as this journal has reached"
            f" {day_of(controls.date)}: give a new --data-dir"
        )
    calendar.trading_date = controls.date
    return calendar


def _holidays(calendar: str) -> Container[date]:
    if calendar == "none":
        return ()
    from holidays import financial_holidays  # it is slow to import

    return financial_holidays(calendar)
