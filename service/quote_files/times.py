"""Dates and times as vendors and spreadsheets write them, to nanoseconds since 1970."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from decimal import Decimal
from typing import Final, NamedTuple

from service.config.textfile import parse_day
from service.errors import UserError

SECOND: Final = 10**9
HOUR: Final = 3600 * SECOND

_NUMERIC_DAY: Final = re.compile(r"([0-9]{1,2})[/.-]([0-9]{1,2})[/.-]([0-9]{4}|[0-9]{2})\b")
_WEEKDAY: Final = re.compile(r"(?i)^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
_COMPACT: Final = re.compile(r"^([0-9]{8})[-T ]([0-9]{2})([0-9]{2})([0-9]{2})")
_EPOCH: Final = re.compile(r"[0-9]{9,19}(?:[.,][0-9]{1,9})?")
_ROUNDED: Final = re.compile(r"[0-9][.,]?([0-9]*)[eE]\+?([0-9]{1,2})")
_CLOCK: Final = re.compile(
    r"(?:(?P<day>.+?),?(?: at | @ |[ T-]))??(?P<h>[0-9]{1,2}):(?P<m>[0-5][0-9])"
    r"(?::(?P<s>[0-5][0-9](?:[.,][0-9]{1,9})?))? ?(?:(?P<half>[ap])\.?m\.?)?"
    r" ?(?P<zone>Z|UTC|GMT|ET|[ECMP][SD]T|[+-][01][0-9](?::?[0-5][0-9])?)?",
    re.IGNORECASE,
)
_ZONE_HOURS: Final = {
    "Z": 0, "UTC": 0, "GMT": 0, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6,
    "PST": -8, "PDT": -7,
}  # fmt: skip


class Stamp(NamedTuple):
    day: date | None
    ns: int | None  # after midnight
    zone: tzinfo | None = None


def date_order(texts: Iterable[str]) -> str:
    """`mdy` or `dmy` if these dates show one and not the other, as 12/20/2030 does."""
    found = filter(None, map(_NUMERIC_DAY.match, texts))
    pairs = {(int(each[1]), int(each[2])) for each in found}
    orders = {"dmy" if first > 12 else "mdy" for first, second in pairs if max(first, second) > 12}
    return orders.pop() if len(orders) == 1 else ""


def stamp_in(text: str, order: str) -> Stamp:
    if rounded := _ROUNDED.fullmatch(text):
        if len(rounded[1]) < min(int(rounded[2]), 9):
            raise ValueError("has lost its digits, as in a spreadsheet; use the vendor's own file")
        text = str(int(Decimal(text.replace(",", "."))))
    if len(text) == 14 and text.startswith("20") and text.isdecimal():
        text = f"{text[:8]} {text[8:]}"  # no count since 1970 has that many digits
    if _EPOCH.fullmatch(text):
        return _since_1970(Decimal(text.replace(",", ".")))
    found = _CLOCK.fullmatch(_COMPACT.sub(r"\1 \2:\3:\4", text))
    if found is None:
        return Stamp(_day(text, order), None)
    hour = int(found["h"])
    if hour > (12 if found["half"] else 23):
        raise ValueError("is not a time of day")
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] in "pP")
    seconds = hour * 3600 + int(found["m"]) * 60 + Decimal((found["s"] or "0").replace(",", "."))
    day = _day(found["day"], order) if found["day"] else None
    return Stamp(day, int(seconds * SECOND), _zone((found["zone"] or "").upper()))


def instant(day: date, ns: int, zone: tzinfo) -> int:
    """`ns` is by the wall clock, which is not the time elapsed on a day that the clocks change."""
    seconds, fraction = divmod(ns, SECOND)
    moment = datetime.combine(day, time(), zone) + timedelta(seconds=seconds)
    return int(moment.timestamp()) * SECOND + fraction


def local(ns: int, zone: tzinfo) -> datetime:
    seconds, fraction = divmod(ns, SECOND)
    return datetime.fromtimestamp(seconds, zone).replace(microsecond=fraction // 1000)


def _since_1970(count: Decimal) -> Stamp:
    """The years 2000 to 2099 in one unit overlap those in no other."""
    for unit in (SECOND, 10**6, 1000, 1):
        if 946_684_800 * SECOND <= (ns := int(count * unit)) < 4_102_444_800 * SECOND:
            return Stamp(local(ns, UTC).date(), ns % (24 * HOUR), UTC)
    raise ValueError("is not a time since 1970 in the years 2000 to 2099")


def _zone(text: str) -> tzinfo | None:
    if text in _ZONE_HOURS:
        return timezone(timedelta(hours=_ZONE_HOURS[text]))
    if text[1:2].isdigit():
        offset = timedelta(hours=int(text[1:3]), minutes=int(text[3:].lstrip(":") or 0))
        return timezone(-offset if text[0] == "-" else offset)
    return None


def _day(text: str, order: str) -> date:
    text = re.sub(r"^([0-9]{8})[.,]0+$", r"\1", _WEEKDAY.sub("", text))
    if found := _NUMERIC_DAY.fullmatch(text):
        first, second, year = map(int, found.groups())
        if not order and first != second and max(first, second) <= 12:
            raise UserError(f"{text!r} could be two dates; give --read date_order=mdy or dmy")
        is_day_first = order == "dmy" if order else first > 12
        month, day = (second, first) if is_day_first else (first, second)
        text = f"{year + 2000 * (year < 100)}-{month}-{day}"
    try:
        parsed = parse_day(text)
    except ValueError:
        raise ValueError("is not a date or time, such as 2030-12-02 09:31:00") from None
    if not 2000 <= parsed.year <= 2099:
        raise ValueError("is outside the years 2000 to 2099")
    return parsed
