"""The byte-level work of the codec, in plain Python.

`_native_codec.c` does exactly the same faster, and `codec.py` chooses between them. Neither knows
what is valid FIX: they handle only good input, and leave the rest to the framer and the decoder.
"""

from collections.abc import Callable, Hashable
from typing import Final
from zlib import adler32

_MAX_KEPT_FIELDS: Final = 8192
_LONGEST_KEPT: Final = 44
_TRAILERS: Final = [b"10=%03d\x01" % n for n in range(256)]

# Judges a `tag=value` field: None if it needs the decoder's attention; else a code for its part in
# the message's shape, and whether it may be remembered.
Judge = Callable[[str], tuple[int, bool] | None]


def checksum(data: bytes) -> int:
    # Adler-32's low half is the sum of the bytes, modulo 65,521: exact while it stays below that.
    size = len(data)
    if size <= 256 or (size <= 512 and data.isascii()):
        return adler32(data, 0) & 0xFF
    total = 0
    for at in range(0, size, 256):
        total += adler32(data[at : at + 256], 0) & 0xFFFF
    return total & 0xFF


def seal(begin_string: str, body: str) -> bytes:
    """A whole message from its body, which runs from `35=` to the last SOH before the trailer."""
    head = f"8={begin_string}\x019={len(body)}\x01{body}".encode("latin-1")
    return head + _TRAILERS[checksum(head)]


def unseal(buffer: bytes, at: int, opening: bytes, most: int) -> tuple[str, int] | None:
    """The body and the end of a whole, good message that starts here with `opening` (`8=…|9=`)."""
    digits = at + len(opening)
    body = buffer.find(b"\x01", digits, digits + 9) + 1
    length = buffer[digits : body - 1]
    if not body or not length.isdigit() or not buffer.startswith(opening, at):
        return None
    end = body + int(length)
    if end - body > most or not buffer.startswith(b"35=", body, end):
        return None
    if not buffer.startswith(_TRAILERS[checksum(buffer[at:end])], end) or buffer[end - 1] != 1:
        return None
    return buffer[body:end].decode("latin-1"), end + 7


def pick(places: dict[int, int], values: list[str]) -> dict[int, str]:
    return {tag: values[place] for tag, place in places.items()}


class Splitter:
    """Splits a body into values, asking about each distinct field only once.

    It does not ask about the ids in `texts` and `counts`, which never repeat: any text of up to
    `longest` bytes, and any 1 to 18 digits, are good there, and the tag is the code.
    """

    def __init__(
        self, judge: Judge, texts: tuple[int, ...], counts: tuple[int, ...], longest: int
    ) -> None:
        self._judge = judge
        self._longest = longest
        self._ids = {str(tag): (tag, tag in counts) for tag in texts + counts}
        self._kept: dict[str, tuple[int, str]] = {}

    def split(self, body: str) -> tuple[Hashable, list[str]] | None:
        """The message's shape and its values, if every field is good."""
        known, read = self._kept.get, self._read
        found = [known(field) or read(field) for field in body.split("\x01")[:-1]]
        if None in found or not found:
            return None
        codes, values = zip(*found, strict=True)
        return codes, list(values)

    def _read(self, field: str) -> tuple[int, str] | None:
        name, _, value = field.partition("=")
        if name in self._ids:
            tag, is_count = self._ids[name]
            good = len(value) <= 18 and value.isascii() and value.isdigit() if is_count else value
            return (tag, value) if good and len(value) <= self._longest else None
        verdict = self._judge(field)
        if verdict is None:
            return None
        if verdict[1] and len(field) <= _LONGEST_KEPT:
            if len(self._kept) >= _MAX_KEPT_FIELDS:
                self._kept.clear()
            self._kept[field] = (verdict[0], value)
        return verdict[0], value
