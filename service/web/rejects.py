"""Recent requests that only a Reject answered. They are no orders, so the journal indexes none."""

from collections import deque
from datetime import datetime
from typing import Final

from pydantic import BaseModel, Field

from fix.values import from_wire, to_wire
from service.engine.commands import EndDay, Unread
from service.journal.format import Step
from service.journal.index import name_of
from service.web.models import moment

MAX_KEPT: Final = 10_000

_MAX_TEXT: Final = 500


class Reject(BaseModel):
    time: datetime
    session: str
    msg_type: str = Field(description="MsgType (35) of the request")
    seq: int = Field(description="MsgSeqNum (34) of the request")
    answer: str = Field(description="3 for a Reject, or j for a BusinessMessageReject")
    text: str


def spellings(cl_ord_id: str) -> set[str]:
    """A member's bytes may be UTF-8 or Latin-1."""
    return {to_wire(cl_ord_id), cl_ord_id}


class Rejects:
    def __init__(self) -> None:
        # Under the index's kind of name, so that a long ClOrdID costs no more than a short one.
        self._kept: deque[tuple[str, Reject]] = deque(maxlen=MAX_KEPT)

    def observe(self, steps: list[Step]) -> None:
        for step in steps:
            command = step.command
            if type(command) is Unread:
                self._kept.append((name_of("", command.cl_ord_id), _view(command, step.time_us)))
            elif type(command) is EndDay:
                self._kept.clear()

    def of(self, cl_ord_id: str, session: str | None) -> list[Reject]:
        """Newest first."""
        names = {name_of("", each) for each in spellings(cl_ord_id)}
        named = (each for name, each in reversed(self._kept) if name in names)
        return [each for each in named if session in (None, each.session)]


def _view(said: Unread, time_us: int) -> Reject:
    return Reject(
        time=moment(time_us),
        session=said.session,
        msg_type=from_wire(said.msg_type[:_MAX_TEXT]),
        seq=said.seq,
        answer=said.answer,
        text=from_wire(said.text[:_MAX_TEXT]),
    )
