"""Reads the files that people write, however their editor or spreadsheet saved them."""

import codecs
import re
from datetime import date, datetime
from pathlib import Path

from service.errors import UserError

MAX_FILE_BYTES = 16 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DATE_FORMATS = (
    "%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%d %b %Y", "%d-%b-%Y", "%d-%b-%y", "%d %B %Y",
    "%b %d %Y", "%B %d %Y",
)  # fmt: skip


def read_text(path: Path, max_bytes: int = MAX_FILE_BYTES) -> str:
    """The text, with no byte-order mark and with plain line ends."""
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise UserError(f"{path}: {error.strerror}") from None
    if len(data) > max_bytes:
        raise UserError(f"{path}: larger than the limit of {max_bytes} bytes")
    try:
        text = data.decode(encoding_of(data))
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise UserError(f"{path}: line {line} is not UTF-8 text; save the file as UTF-8") from None
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def encoding_of(data: bytes) -> str:
    """From a file's first bytes."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def parse_day(text: str) -> date:
    """A date in any spelling that has only one reading. Raises ValueError."""
    words = re.sub(r"[ T]00:00(:00)?$", "", " ".join(text.replace(",", " ").split()))
    if match := re.fullmatch(r"([0-9]{1,2})[/.-]([0-9]{1,2})[/.-]([0-9]{4})", words):
        first, second, year = (int(part) for part in match.groups())
        if first != second and max(first, second) <= 12:
            raise ValueError(f"{text!r} could be two dates; write it as YYYY-MM-DD")
        words = f"{year}-{min(first, second)}-{max(first, second)}"
    elif re.fullmatch(r"[0-9]{8}", words):
        words = f"{words[:4]}-{words[4:6]}-{words[6:]}"
    for spelling in _DATE_FORMATS:
        try:
            return datetime.strptime(words, spelling).date()
        except ValueError:
            continue
    raise ValueError(f"{text!r} is not a date; write it as YYYY-MM-DD")
