"""Numbers and times as spreadsheets write them. Each is read exactly, or raises ValueError."""

import re
import unicodedata
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import TypeVar

from service.config.textfile import parse_day

T = TypeVar("T")

DAY_MS = 86_400_000
MAX_REMEMBERED = 100_000

_TWO_READINGS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_CLOCK = re.compile(
    r"(?:(?P<day>.+?),?[ T])?(?P<h>[0-9]{1,2}):(?P<m>[0-5][0-9])"
    r"(?::(?P<s>[0-5][0-9](?:[.,][0-9]{1,9})?))? ?(?P<half>[ap])?(?(half)\.?m\.?)"
    r" ?(?P<zone>Z|UTC|[+-][01][0-9]:?[0-5][0-9])?",
    re.IGNORECASE,
)


class Memo(dict[str | tuple[str, ...], T]):
    """Parses each spelling of a cell, or of a few cells, once."""

    def __init__(self, parse: Callable[..., T], what: str) -> None:
        self._parse = parse
        self._what = what

    def __missing__(self, key: str | tuple[str, ...]) -> T:
        texts = [tidy(each)[:100] for each in ((key,) if isinstance(key, str) else key)]
        if len(self) >= MAX_REMEMBERED:
            self.clear()
        try:
            value = self[key] = self._parse(*texts)
        except ValueError as error:
            shown = ", ".join(filter(None, texts))[:60]
            is_named = str(error).startswith(("'", f"{self._what}: "))
            problem = str(error).removeprefix(f"{self._what}: ")
            raise ValueError(
                f"{self._what}: {'' if is_named else f'{shown!r} '}{problem}"
            ) from None
        return value


def tidy(cell: str) -> str:
    if not cell.isascii():
        cell = re.sub("[\u200b\ufeff]", "", unicodedata.normalize("NFKC", cell))
    return " ".join(cell.strip("\x1a").split())


def _bare(text: str) -> str:
    return re.sub(r"(?i)^(US)?\$|\$$|^USD|USD$", "", re.sub(r"[ '\u2019]", "", text))


def decimal_mark(texts: list[str]) -> str:
    """The one that these numbers show, or "" if they show none or both."""
    shown = (re.search(r"([.,])[0-9]+$", _bare(text)) for text in texts)
    marks = {
        found[1]
        for found in shown
        if found and found.string.count(found[1]) == 1 and not _TWO_READINGS.fullmatch(found.string)
    }
    return marks.pop() if len(marks) == 1 else ""


def number(text: str, mark: str) -> Decimal:
    """`mark` is the file's decimal mark, which settles whether 1,250 is above a thousand."""
    bare = _bare(text)
    if re.fullmatch(r"[0-9](?:[.,][0-9]{1,20})?[eE][+-]?0?[0-9]", bare):
        return Decimal(bare.replace(",", "."))
    has_two_readings = _TWO_READINGS.fullmatch(bare)
    if has_two_readings and not mark:
        raise ValueError("could be thousands or a fraction; write it with no thousands separator")
    for point in mark if has_two_readings else ".,":
        group = "," if point == "." else "."
        whole = rf"[0-9]{{1,12}}|[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{3}}){{1,3}}"
        if bare and re.fullmatch(rf"(?:{whole})?(?:[{point}][0-9]{{1,20}})?", bare):
            return Decimal(bare.replace(group, "").replace(point, "."))
    raise ValueError("is not a number from 0 up; write it like 1.05")


def scaled(text: str, mark: str, scale: int, highest: int, what: str) -> int:
    value = round(number(text, mark) * scale, 6)  # a spreadsheet's 1.1500000000000001 is 1.15
    if value % 1 or value > highest:
        raise ValueError(f"is not {what}")
    return int(value)


def moment(text: str) -> tuple[date | None, int]:
    """A day, if there is one, and the milliseconds since its midnight."""
    found = _CLOCK.fullmatch(text)
    hour = int(found["h"]) if found else 0
    if found is None or hour > (12 if found["half"] else 23):
        raise ValueError(
            "is not a time; write it like 09:30:00.250, or head the column seconds to count from 0"
        )
    if found["half"]:
        hour = hour % 12 + (12 if found["half"].lower() == "p" else 0)
    minutes = hour * 60 + int(found["m"])
    if (zone := (found["zone"] or "").replace(":", ""))[1:].isdigit():
        minutes -= int(zone[0] + "1") * (int(zone[1:3]) * 60 + int(zone[3:]))
    ms = minutes * 60_000 + int(Decimal((found["s"] or "0").replace(",", ".")) * 1000)
    return (parse_day(found["day"]) if found["day"] else None), ms
