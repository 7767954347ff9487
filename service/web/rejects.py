"""Recent refusals that the journal cannot find by ClOrdID.

A request that only a Reject answered is no order, and a duplicate's ClOrdID names an earlier one.
"""

from collections import deque
from datetime import datetime
from typing import Final

from pydantic import BaseModel, Field

from fix.values import from_wire, to_wire
from service.engine.commands import EndDay, Refuse, Unread
from service.engine.model.codes import DUPLICATE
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
        self._duplicates: deque[tuple[str, int]] = deque(maxlen=MAX_KEPT)  # with their OrderIDs

    def observe(self, steps: list[Step]) -> None:
        for step in steps:
            command = step.command
            if type(command) is Unread:
                self._kept.append((name_of("", command.cl_ord_id), _view(command, step.time_us)))
            elif type(command) is Refuse and command.code == DUPLICATE:
                self._duplicates.append((name_of("", command.cl_ord_id), command.order_id))
            elif type(command) is EndDay:
                self._kept.clear()
                self._duplicates.clear()

    def duplicates_of(self, cl_ord_id: str) -> set[int]:
        """The orders of any session that were rejected for reusing it."""
        names = _names(cl_ord_id)
        return {order_id for name, order_id in self._duplicates if name in names}

    def of(self, cl_ord_id: str, session: str | None) -> list[Reject]:
        """Newest first."""
        names = _names(cl_ord_id)
        named = (each for name, each in reversed(self._kept) if name in names)
        return [each for each in named if session in (None, each.session)]


def _names(cl_ord_id: str) -> set[str]:
    return {name_of("", each) for each in spellings(cl_ord_id)}


def _view(said: Unread, time_us: int) -> Reject:
    return Reject(
        time=moment(time_us),
        session=said.session,
        msg_type=from_wire(said.msg_type[:_MAX_TEXT]),
        seq=said.seq,
        answer=said.answer,
        text=from_wire(said.text[:_MAX_TEXT]),
    )
