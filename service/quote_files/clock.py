"""Gives each row of a vendor's file its time, from whichever columns and titles hold it."""

import re
from collections.abc import Callable
from datetime import date
from typing import Final
from zoneinfo import ZoneInfo

from service.config.tables.simulator import RecordingConfig
from service.config.values import day_of
from service.errors import UserError
from service.quote_files import cells, times
from service.quote_files.columns import Places, plain
from service.quote_files.recording import Recording
from service.quote_files.sources import Source
from service.quote_files.times import HOUR, SECOND, Stamp

NEW_YORK: Final = "America/New_York"
_OPEN: Final = 19 * HOUR // 2
_TITLE_TIME: Final = re.compile(
    r"(?i)(?:[a-z]{3,9} [0-9]{1,2},? [0-9]{4}|[0-9]{4}-[0-9]{2}-[0-9]{2}),? (?:at |@ )?"
    r"[0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?(?: ?[ap]m)?(?: (?:UTC|GMT|ET|[ECMP][SD]T))?"
)
_FRACTION: Final = re.compile(r"(.*(?::[0-9]{2}:[0-9]{2}|[0-9]{8}-[0-9]{6}))\.([0-9]{1,9})(.*)")
_ZONES: Final = {
    "UTC": "utc|gmt",
    NEW_YORK: r"\b(?:e[sd]?t|eastern|new.york)\b",
    "America/Chicago": r"\b(?:c[sd]?t|central|chicago)\b",
    "America/Denver": r"\b(?:m[sd]?t|mountain|denver)\b",
    "America/Los_Angeles": r"\b(?:p[sd]?t|pacific|los.angeles)\b",
}


def _zone_in(heading: str) -> str:
    if plain(heading) in ("tsrecv", "tsevent", "siptimestamp"):
        return "UTC"
    return next((zone for zone, words in _ZONES.items() if re.search(words, heading)), "")


class Clock:
    def __init__(
        self, source: Source, places: Places, order: str, mark: str,
        options: RecordingConfig, recording: Recording,
    ) -> None:  # fmt: skip
        self.is_dated: bool | None = None
        self._order, self._mark, self._options, self._recording = order, mark, options, recording
        self._kind = next((each for each in ("time", "ms_of_day", "seconds") if each in places), "")
        self._at, self._date_at = places.get(self._kind), places.get("date")
        heading = "" if self._at is None else source.header[self._at].lower()
        zone = options.time_zone or _zone_in(heading)
        self.has_column, self._is_zone_known = bool(self._kind), bool(zone)
        self._zone = ZoneInfo(zone or NEW_YORK)
        is_1545 = plain(source.header[places["bid"]]).endswith("1545")
        self._snapshot_ns = 63 * HOUR // 4 if is_1545 else 16 * HOUR
        title = _TITLE_TIME.search(" ".join(cell for row in source.titles for cell in row))
        self._title = title[0] if title else ""
        self._earliest, self._latest = 24 * HOUR, 0  # of the times with no zone
        self._known = cells.Memo(self._read, self._kind or "date")
        self._days = cells.Memo(lambda text: times.stamp_in(text, order), "date")

    def reader(self) -> Callable[[list[str]], int]:
        """Times seldom repeat, so the common spellings are read without parsing each in full."""
        at, date_at, known, kind = self._at, self._date_at, self._known, self._kind

        def time_of(row: list[str]) -> int:
            text = "" if at is None else row[at]
            day = "" if date_at is None else row[date_at]
            if kind == "ms_of_day" and len(text) > 3 and text.isdecimal():
                return known[text[:-3] + "000", day] + int(text[-3:]) * 10**6
            if kind == "time":
                if len(text) in (13, 16, 19) and text.isdecimal() and text[0] < "5":
                    return known[text[:10], day] + int(text[10:].ljust(9, "0"))
                if "." in text and (found := _FRACTION.fullmatch(text)):
                    return known[found[1] + found[3], day] + int(found[2].ljust(9, "0"))
            return known[text, day]

        return time_of

    def check_zone(self) -> None:
        """In UTC, the trading day starts at 13:30 or 14:30 and ends after 20:00."""
        if not self._is_zone_known and self._earliest >= 13 * HOUR and self._latest > 17 * HOUR:
            raise UserError(
                "its times have no zone, and run too late for New York; give --read time_zone=UTC,"
                f" or time_zone={NEW_YORK}"
            )
        if (
            not self._is_zone_known
            and self._earliest < 5 * HOUR < 9 * HOUR < self._latest < 13 * HOUR
        ):
            raise UserError(
                "its times seem to be on a 12-hour clock, with no AM or PM; if they are not, give"
                " --read time_zone=ZONE"
            )

    def _read(self, text: str, day_text: str) -> int:
        stamp = self._stamp(text) if self._kind else Stamp(None, None)
        if stamp.day is None and self._date_at is not None:
            dated = self._days[day_text]
            has_time = not self._kind and dated.ns  # midnight is how a date is often written
            stamp = dated if has_time else stamp._replace(day=dated.day)
        elif not self._kind and self._title:
            stamp = times.stamp_in(self._title, self._order)
            self._recording.assume(f"the quotes are of {self._title}, as the title says")
        day = stamp.day or self._given_day()
        if self.is_dated not in (None, day is not None):
            raise ValueError("has a date where other rows have none, or none where they have one")
        self.is_dated = day is not None
        if stamp.ns is None or (stamp.ns == 0 and self._kind == "time" and stamp.zone is None):
            ns = _OPEN if stamp.day is None else self._snapshot_ns
            clock = f"{ns // HOUR:02}:{ns % HOUR // (60 * SECOND):02}"
            self._recording.assume(f"quotes with no time of day are of {clock} in New York")
            return ns if day is None else times.instant(day, ns, ZoneInfo(NEW_YORK))
        if stamp.zone is None and self._kind != "seconds":
            self._earliest = min(self._earliest, stamp.ns)
            self._latest = max(self._latest, stamp.ns)
            if not self._is_zone_known:
                self._recording.assume("times are New York's (--read time_zone=ZONE)")
        return stamp.ns if day is None else times.instant(day, stamp.ns, stamp.zone or self._zone)

    def _given_day(self) -> date | None:
        self._recording.used_given_date = True
        return None if self._options.date is None else day_of(self._options.date)

    def _stamp(self, text: str) -> Stamp:
        if self._kind == "time":
            return times.stamp_in(text, self._order)
        count = cells.number(text, self._mark)
        if self._kind == "ms_of_day" and count <= 86_400_000:
            return Stamp(None, int(count * 10**6))
        if self._kind == "seconds" and count <= 366 * 86_400:
            self._recording.assume("seconds count from 09:30")
            return Stamp(None, _OPEN + int(count * SECOND))
        raise ValueError("is too large; if it counts from 1970, give --column time=HEADING")
