"""Cuts tapped bytes into messages, garbled ones too, and masks their passwords."""

import re
from collections.abc import Collection, Generator, Iterable, Iterator
from dataclasses import dataclass
from typing import Final

from fix.codec import checksum, unseal
from fix.wiretap import IN, NOTE, Chunk

MASK: Final = "***"
IDS_A_CHUNK: Final = 100_000
_LONGEST: Final = 2**20  # of one message, or of what may yet become one

_START: Final = re.compile(rb"8=FIXT?\.[0-9]\.[0-9]\x019=([0-9]{1,9})\x01")
_TRAILER: Final = re.compile(rb"\x0110=[0-9]{3}\x01")
_RAW_DATA: Final = re.compile("(?:^|\x01)0*95=([0-9]{1,9})\x010*96=")
# Password, NewPassword, their encrypted forms, RawData and SecureData.
_SECRET_IN_A_FRAME: Final = re.compile(
    "(?<=\x01)(0*(?:554|925|1402|1404|96|91) *=).*?(?=\x01[0-9]{1,5}=)", re.DOTALL
)
# Elsewhere a peer may have used any separator, even a written `\x01`, or no FIX at all.
_SECRET: Final = re.compile(
    "((?:554|925|1402|1404|(?:(?<![0-9])|(?<=01))0*9[16]|password|passwd|authorization)[ \"']*[=:])"
    ".*?(?=\x01[0-9]{1,5}=|\x01?\\Z)",
    re.DOTALL | re.IGNORECASE,
)
# A whole message with none of these has nothing to mask.
_MARKS_OF_SECRETS: Final = (
    b"35=A\x01",
    b" =",
    b"554=",
    b"925=",
    b"1402=",
    b"1404=",
    b"96=",
    b"91=",
)
_PUBLIC_TAGS: Final = ("8", "9", "10", "34", "35", "49", "52", "56", "98", "108", "141")


@dataclass
class Line:
    id: int
    time_us: int
    way: str
    text: str  # one character a byte
    problem: str = ""


class Cutter:
    """For one direction of one connection."""

    def __init__(self, passwords: Collection[str] = ()) -> None:
        self._passwords = passwords
        self._buffer = b""
        self._has_lost_start = False

    def lose_start(self) -> None:
        """What comes before the next message is the end of one that is gone."""
        self._buffer, self._has_lost_start = b"", True

    def feed(self, data: bytes, is_last: bool = False) -> Iterator[tuple[str, str]]:
        """Each piece, and what is wrong with it."""
        buffer, at = self._buffer + data, 0
        is_public = not any(mark in buffer for mark in _MARKS_OF_SECRETS)
        while at < len(buffer):
            if is_public and not self._has_lost_start:
                at = yield from _whole_messages(buffer, at)
                if at == len(buffer):
                    break
            start = _START.match(buffer, at)
            end, problem = _junk(buffer, at) if start is None else _frame(buffer, start)
            if not end and not is_last and len(buffer) - at < _LONGEST:
                break
            end = end or len(buffer)
            self._has_lost_start &= start is None
            if not self._has_lost_start:
                text = buffer[at:end].decode("latin-1")
                yield (_masked_junk if problem else _masked)(text, self._passwords), problem
            at = end
        self._buffer = buffer[at:]


def lines_of(
    chunks: Iterable[Chunk], lost: dict[str, int], passwords: Collection[str] = ()
) -> list[Line]:
    """`lost` has, by direction, the connection whose earlier chunks are gone."""
    cutters: dict[tuple[int, str], Cutter] = {}
    lines: list[Line] = []
    for chunk in chunks:
        if chunk.way == NOTE:
            last = cutters.pop((chunk.connection, IN), Cutter(passwords)).feed(b"", is_last=True)
            pieces = [(IN, *each) for each in last] + [(NOTE, note_in(chunk, passwords), "")]
        else:
            is_first = (chunk.connection, chunk.way) not in cutters
            cutter = cutters.setdefault((chunk.connection, chunk.way), Cutter(passwords))
            if chunk.is_cut or (is_first and lost.get(chunk.way) == chunk.connection):
                cutter.lose_start()
            pieces = [(chunk.way, *each) for each in cutter.feed(chunk.data)]
        first = chunk.number * IDS_A_CHUNK
        for at, piece in enumerate(pieces[:IDS_A_CHUNK]):
            lines.append(Line(first + at, chunk.time_us, *piece))
    return lines


def note_in(chunk: Chunk, passwords: Collection[str]) -> str:
    """It may quote a peer's first bytes."""
    return (
        _without(passwords, chunk.data.decode("latin-1")).encode("latin-1").decode(errors="replace")
    )


def fields_of(text: str) -> list[tuple[int, str]]:
    """Those that can be made out."""
    pairs = [field.partition("=") for field in text.split("\x01")]
    return [(int(tag), value) for tag, _, value in pairs if re.fullmatch("[0-9]{1,9}", tag)]


def _whole_messages(buffer: bytes, at: int) -> Generator[tuple[str, str], None, int]:
    """The usual case, and quick. Returns where they end."""
    if (start := _START.match(buffer, at)) is not None:
        opening = buffer[at : start.start(1)]
        while (whole := unseal(buffer, at, opening, _LONGEST)) is not None:
            yield buffer[at : whole[1]].decode("latin-1"), ""
            at = whole[1]
    return at


def _frame(buffer: bytes, start: re.Match[bytes]) -> tuple[int, str]:
    """Where it ends, or 0 if more may come; and what is wrong with it."""
    at, declared = start.start(), start.end() + int(start[1])
    if _TRAILER.match(buffer, declared - 1):
        wanted = b"%03d" % checksum(buffer[at:declared])
        if buffer[declared + 3 : declared + 6] != wanted:
            return declared + 7, f"garbled: CheckSum (10) should be {wanted.decode()}"
        is_typed = buffer.startswith(b"35=", start.end())
        return declared + 7, "" if is_typed else "garbled: MsgType (35) must be the third field"
    trailer, following = (
        _TRAILER.search(buffer, start.end() - 1),
        _START.search(buffer, start.end()),
    )
    if trailer is not None and (following is None or trailer.end() <= following.start()):
        return (
            trailer.end(),
            f"garbled: BodyLength (9) should be {trailer.start() + 1 - start.end()}",
        )
    return 0 if following is None else following.start(), "garbled: it has no CheckSum (10)"


def _junk(buffer: bytes, at: int) -> tuple[int, str]:
    following = _START.search(buffer, at)
    return 0 if following is None else following.start(), "garbled: it is not a FIX message"


def _masked(text: str, passwords: Collection[str]) -> str:
    if (raw := _RAW_DATA.search(text)) is not None:
        text = text[: raw.end()] + MASK + text[raw.end() + int(raw[1]) :]
    if passwords and "\x0135=A\x01" in text:  # a client may try its password in any field
        fields = [field.partition("=") for field in text.split("\x01")]
        text = "\x01".join(
            f"{tag}{equals}{value if tag in _PUBLIC_TAGS else _without(passwords, value)}"
            for tag, equals, value in fields
        )
    return _SECRET_IN_A_FRAME.sub(rf"\1{MASK}", text)


def _masked_junk(text: str, passwords: Collection[str]) -> str:
    """What is written in UTF-16 loses its NULs only if they hid something."""
    plain = text.replace("\0", "")
    masked = _without(passwords, _SECRET.sub(rf"\1{MASK}", plain))
    return text if masked == plain else masked


def _without(passwords: Collection[str], text: str) -> str:
    for password in passwords:
        text = text.replace(password, MASK)
    return text
