"""Members' recent FIX messages, decoded."""

import asyncio
import re
from datetime import datetime
from functools import cache
from typing import Annotated, Final, Literal

from fastapi import APIRouter, HTTPException, Query
from pydantic import BaseModel, Field

from fix import tags
from fix.dictionary import FIX44
from fix.transcript import IDS_A_CHUNK, Line, fields_of, lines_of
from fix.values import SOH, from_wire
from fix.wiretap import IN, NOTE, OUT, Chunk, Wiretap
from service.web.context import Context, TheContext
from service.web.models import moment
from service.web.queries import MAX_ID
from service.wire import dialects
from service.wire.quickfix_xml import SESSION_MESSAGES

MAX_MESSAGES: Final = 1000
MAX_FIELDS: Final = 500  # of one message
MAX_TEXT: Final = 16_384
_MOST_SESSIONS: Final = 50  # whose messages one request reads
_PAUSE_EVERY: Final = 50  # messages decoded
_SENDER: Final = re.compile(rb"(?<![0-9])49=([ -\[\]-{}~]{1,64})")

After = Annotated[
    int | None, Query(ge=0, le=MAX_ID, description="The first ones after this id, not the latest")
]
Most = Annotated[int, Query(ge=1, le=MAX_MESSAGES)]

router = APIRouter(prefix="/api", tags=["Look"])


class FixField(BaseModel):
    tag: int
    name: str | None
    value: str


class FixMessage(BaseModel):
    id: int
    time: datetime
    session: str | None = Field(description="None for a connection that named no sender")
    direction: Literal["in", "out", "note"] = Field(description="`in` is from the member")
    type: str | None = Field(description="MsgType (35)")
    name: str | None
    seq: int | None
    text: str = Field(description="With | for SOH and passwords masked; or the note")
    fields: list[FixField]
    problem: str | None = Field(description="Why it was garbled, refused or not logged on")


@router.get("/sessions/{session}/messages")
async def session_messages(
    context: TheContext, session: str, after: After = None, limit: Most = 200
) -> list[FixMessage]:
    """A session's recent FIX messages both ways, oldest first, with refused and garbled ones.

    Its failed logons are there too. To follow, pass the last `id` as `after`.
    """
    wiretap = _wiretap(context)
    if all(_sender(chunks) != session for chunks in wiretap.failed):
        context.member(session)
    return await _read(wiretap, session, after, limit)


@router.get("/messages")
async def messages(context: TheContext, after: After = None, limit: Most = 200) -> list[FixMessage]:
    """The same for the 50 sessions that were last active, with every failed logon."""
    return await _read(_wiretap(context), None, after, limit)


def _wiretap(context: Context) -> Wiretap:
    wiretap = context.venue.sequencer.reactor.wiretap
    if wiretap is None:
        raise HTTPException(409, "no messages are kept: fix.message_log_bytes is 0")
    return wiretap


async def _read(
    wiretap: Wiretap, session: str | None, after: int | None, limit: int
) -> list[FixMessage]:
    since = (after or 0) // IDS_A_CHUNK
    rings = [(name, ring) for name, ring in wiretap.rings.items() if session in (None, name)]
    rings.sort(key=lambda each: each[1].chunks[-1].number if each[1].chunks else 0)
    sources: list[tuple[str | None, list[Chunk], dict[str, int], bool]] = [
        (name, list(ring.chunks), dict(ring.lost), False) for name, ring in rings[-_MOST_SESSIONS:]
    ]
    sources += [(_sender(chunks), chunks, {}, True) for chunks in wiretap.failed]
    found: list[tuple[Line, str | None]] = []
    for name, chunks, lost, has_failed in sources:
        if session in (None, name) and chunks and chunks[-1].number >= since:
            lines = lines_of(chunks, lost, wiretap.passwords)
            _mark_refused(lines, has_failed)
            found += [(line, name) for line in lines if line.id > (after or 0)]
            await asyncio.sleep(0)
    found.sort(key=lambda each: each[0].id)
    views = []
    for count, (line, name) in enumerate(found[-limit:] if after is None else found[:limit], 1):
        views.append(_view(line, name))
        if count % _PAUSE_EVERY == 0:
            await asyncio.sleep(0)
    return views


def _sender(chunks: list[Chunk]) -> str | None:
    match = _SENDER.search(b"".join([chunk.data for chunk in chunks if chunk.way == IN]))
    return None if match is None else match[1].decode()


def _mark_refused(lines: list[Line], has_failed: bool) -> None:
    """A Reject names its message by number."""
    if has_failed:
        lines[0].problem = lines[0].problem or lines[-1].text
    for at, line in enumerate(lines):
        if line.way == OUT and ("\x0135=3\x01" in line.text or "\x0135=j\x01" in line.text):
            fields = dict(fields_of(line.text))
            mark = f"\x0134={fields.get(tags.REF_SEQ_NUM)}\x01"
            earlier = (lines[back] for back in range(at - 1, -1, -1))
            refused = next((each for each in earlier if each.way == IN and mark in each.text), None)
            if refused is not None:
                refused.problem = f"refused: {fields.get(tags.TEXT, 'no reason was given')}"


def _view(line: Line, session: str | None) -> FixMessage:
    text = line.text[:MAX_TEXT]
    pairs = [] if line.way == NOTE else fields_of(text)[:MAX_FIELDS]
    first, (tag_names, type_names) = dict(reversed(pairs)), _names()
    kind, seq = first.get(tags.MSG_TYPE), first.get(tags.MSG_SEQ_NUM, "")
    return FixMessage(
        id=line.id,
        time=moment(line.time_us),
        session=session,
        direction="in" if line.way == IN else "out" if line.way == OUT else "note",
        type=kind,
        name=type_names.get(kind or ""),
        seq=int(seq) if re.fullmatch("[0-9]{1,15}", seq) else None,
        text=text if line.way == NOTE else from_wire(text).replace(SOH, "|"),
        fields=[FixField(tag=t, name=tag_names.get(t), value=from_wire(v)) for t, v in pairs],
        problem=line.problem or None,
    )


@cache
def _names() -> tuple[dict[int, str], dict[str, str]]:
    dialect = dialects.dialect_for(FIX44, dialects.STANDARD)
    types = {kind: each["name"] for kind, each in (dialect.messages | dialect.answers).items()}
    return dialect.decoder.dictionary.names, SESSION_MESSAGES | types
