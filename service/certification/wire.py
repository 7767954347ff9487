"""All that crossed the client's connections, in order. It is the only evidence that counts."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache

from fix import tags
from fix.dictionary import FIX44
from fix.transcript import MASK, Cutter, fields_of, lines_of
from fix.values import SOH, from_wire, parse_count, to_wire
from fix.wiretap import IN, NOTE, OUT, Chunk, Wiretap
from service.system.logs import printable
from service.wire import dialects
from service.wire.quickfix_xml import SESSION_MESSAGES

MAX_ENTRIES = 100_000
MAX_SHOWN = 2000  # characters of one message or sentence
_LEAST_MASKED = 4  # a shorter password is masked under its own tags only, or it would be everywhere
_ARROWS = {IN: "->", OUT: "<-", NOTE: "--"}
_WHO = (8, 49, 56, 52)  # what a failed logon may have wrong
_TELLING = (43, 97, 7, 16, 36, 123, 108, 141, 789, 112, 45, 11, 41, 17, 19, 150, 39, 54, 38, 44, 32,
            31, 30, 14, 151, 58)  # fmt: skip


@dataclass
class Entry:
    """A message, or our note of how a connection ended."""

    index: int
    time_us: int
    at_s: float  # on the monotonic clock
    way: str
    text: str
    fields: dict[int, str]  # none if it is garbled
    problem: str
    connection: int  # 0 for one that never logged on

    def get(self, tag: int) -> str:
        return self.fields.get(tag, "")

    def is_in(self, *types: str) -> bool:
        return self.is_in_session and self.way == IN and self.type in types

    def is_out(self, *types: str) -> bool:
        return self.is_in_session and self.way == OUT and self.type in types

    @property
    def is_in_session(self) -> bool:
        return self.connection != 0

    @property
    def type(self) -> str:
        return self.get(tags.MSG_TYPE)

    @property
    def seq(self) -> int:
        return parse_count(self.get(tags.MSG_SEQ_NUM))

    @property
    def name(self) -> str:
        return _type_names().get(self.type, f"35={self.type}")

    @property
    def is_poss_dup(self) -> bool:
        return self.get(tags.POSS_DUP_FLAG) == "Y"

    @property
    def is_disconnection(self) -> bool:
        return self.is_in_session and self.way == NOTE

    @property
    def is_failed_logon(self) -> bool:
        return not self.is_in_session and self.way == NOTE

    @property
    def why(self) -> str:
        return self.get(tags.TEXT) or "no reason was given"


@dataclass(frozen=True)
class Shown:
    """An entry that is fit for people: printable, bounded, and without passwords."""

    index: int
    time: str
    way: str
    summary: str
    raw: str

    def line(self, raw: bool = False) -> str:
        return f"{self.time} {_ARROWS[self.way]} {(raw and self.raw) or self.summary}"


class WireLog:
    """`on_entry` is given each of the client's messages before the exchange acts on it."""

    def __init__(self, wiretap: Wiretap, password: str, on_entry: Callable[[Entry], None]) -> None:
        self.entries: list[Entry] = []
        self._wiretap = wiretap
        self._password = password
        self._on_entry = on_entry
        self._cutters: dict[tuple[int, str], Cutter] = {}
        wiretap.copy = self._add_chunk

    @property
    def end(self) -> int:
        return len(self.entries)

    def close(self) -> None:
        self._wiretap.copy = None

    def since(self, index: int, test: Callable[[Entry], bool]) -> list[Entry]:
        return [each for each in self.entries[index:] if test(each)]

    def last(self, test: Callable[[Entry], bool]) -> Entry:
        return next(each for each in reversed(self.entries) if test(each))

    def collect_failed_logons(self) -> None:
        while self._wiretap.failed:
            for line in lines_of(self._wiretap.failed.popleft(), {}):
                self._add(line.time_us, line.way, line.text, line.problem, 0)

    def clean(self, text: str) -> str:
        if len(self._password) >= _LEAST_MASKED:
            text = text.replace(self._password, MASK).replace(to_wire(self._password), MASK)
        text = from_wire(text)
        return printable(text if len(text) <= MAX_SHOWN else f"{text[:MAX_SHOWN]}...")

    def show(self, entry: Entry) -> Shown:
        when = f"{datetime.fromtimestamp(entry.time_us / 1e6, UTC):%H:%M:%S.%f}"[:-3]
        if entry.way == NOTE:
            return Shown(entry.index, when, NOTE, self.clean(entry.text), "")
        wanted = _TELLING if entry.is_in_session else (*_WHO, *_TELLING)
        telling = [f"{tag}={entry.fields[tag]}" for tag in wanted if tag in entry.fields]
        summary = entry.problem or " ".join([f"#{entry.seq} {entry.name}", *telling])
        raw = entry.text.replace(SOH, "|")
        return Shown(entry.index, when, entry.way, self.clean(summary), self.clean(raw))

    def _add_chunk(self, _name: str, _version: str, chunk: Chunk) -> None:
        if chunk.way == NOTE:
            self._cutters.pop((chunk.connection, OUT), None)
            self._cutters.pop((chunk.connection, IN), None)  # a drop may cut any message short
            self._add(chunk.time_us, NOTE, chunk.data.decode(), "", chunk.connection)
            return
        cutter = self._cutters.setdefault((chunk.connection, chunk.way), Cutter())
        for text, problem in cutter.feed(chunk.data):
            self._add(chunk.time_us, chunk.way, text, problem, chunk.connection)

    def _add(self, time_us: int, way: str, text: str, problem: str, connection: int) -> None:
        if self.end < MAX_ENTRIES:
            fields = {} if problem or way == NOTE else dict(reversed(fields_of(text)))
            now_s = time.monotonic()
            entry = Entry(self.end, time_us, now_s, way, text, fields, problem, connection)
            self.entries.append(entry)
            self._on_entry(entry)


def label(tag: int) -> str:
    return dialects.dialect_for(FIX44, dialects.STANDARD).decoder.dictionary.label(tag)


@cache
def _type_names() -> dict[str, str]:
    dialect = dialects.dialect_for(FIX44, dialects.STANDARD)
    named = dialect.messages | dialect.answers
    return SESSION_MESSAGES | {kind: each["name"] for kind, each in named.items()}
