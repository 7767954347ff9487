"""A small FIX client, for a test's counterparty or to stand in for your own."""

import time
import uuid
from collections.abc import Callable, Mapping
from typing import Final, Self

from atrx._session import WAIT_S, Fields, Message, Session, stamp
from atrx.client import Price
from atrx.errors import FixError
from atrx.models import Side

__all__ = ["Member", "Message"]

_SIDES: Final = {"buy": 1, "sell": 2}
_FINAL: Final = ("2", "4", "8", "C")  # OrdStatus (39): filled, cancelled, rejected, expired
_PROBE_S = 1.0  # of waiting, before each TestRequest


class Member:
    """It answers session messages by itself, and asks for what a gap has hidden.

    If the exchange ends the connection, the next call logs on again: from 1 if the day has ended.
    """

    def __init__(
        self,
        address: tuple[str, int],
        sender: str = "MEMBER1",
        target: str = "ISE",
        *,
        version: str = "FIX.4.2",
        dialect: str = "standard",
        password: str | None = None,
        next_out: int = 1,
        next_in: int = 1,
    ) -> None:
        self._unread: list[Message] = []
        self._session = Session(address, (version, sender, target), password, self._unread.append)
        self._session.next_out, self._session.next_in = next_out, next_in
        self._dialect = dialect
        self._orders: dict[str, dict[int, object]] = {}

    @property
    def logged_on(self) -> bool:
        return self._session.logged_on

    def log_on(self) -> None:
        self._session.log_on()

    def log_out(self) -> None:
        self._session.log_out()

    def send(self, msg_type: str, fields: Mapping[int, object] | Fields = ()) -> None:
        """Any message. Give pairs of tag and value if a tag repeats."""
        with self._session.changed:
            self._session.log_on()
            self._session.send(msg_type, fields.items() if isinstance(fields, Mapping) else fields)

    def order(
        self,
        side: Side,
        quantity: int,
        series: str,
        price: Price | None,
        fields: Mapping[int, object] | None = None,
    ) -> str:
        """Sends a Day order, at the market if `price` is None, and returns its ClOrdID.

        `fields` adds tags or replaces ours.
        """
        if side not in _SIDES:
            raise ValueError(f"side: {side!r} is neither buy nor sell")
        terms: dict[int, object] = {11: _new_id(), 21: 1, 55: series, 54: _SIDES[side]}
        terms.update({38: quantity, 60: stamp(), 40: 1})
        if price is not None:
            terms.update({40: 2, 44: price})
        if self._dialect != "standard":  # an option, to open, for a Customer
            terms.update({167: "OPT", 77: "O", 204: 0})
        terms.update(fields or {})
        self._orders[str(terms[11])] = terms
        self.send("D", terms)
        return str(terms[11])

    def cancel(self, cl_ord_id: str) -> str:
        """Asks to cancel an order that `order` sent, and returns the request's ClOrdID."""
        if cl_ord_id not in self._orders:
            raise ValueError(f"this member has sent no order {cl_ord_id!r}")
        terms, name = self._orders[cl_ord_id], _new_id()
        naming = [(tag, terms[tag]) for tag in (55, 167, 54, 38) if tag in terms]
        self.send("F", [(11, name), (41, cl_ord_id), *naming, (60, stamp())])
        return name

    def receive(self, timeout: float = WAIT_S) -> Message:
        """The next business message or Reject that no other call has taken."""
        __tracebackhide__ = True
        return self._take(lambda _: True, "message", timeout)

    def next_report(self, cl_ord_id: str, timeout: float = WAIT_S) -> Message:
        """The next ExecutionReport or OrderCancelReject with this ClOrdID or OrigClOrdID.

        A Reject or a BusinessMessageReject raises FixError, since no report may ever follow it.
        """
        __tracebackhide__ = True

        def is_wanted(message: Message) -> bool:
            is_ours = cl_ord_id in (message.get(11), message.get(41))
            return message[35] in ("3", "j") or (is_ours and message[35] in ("8", "9"))

        report = self._take(is_wanted, f"report on {cl_ord_id}", timeout)
        if report[35] in ("3", "j"):
            raise FixError(f"message {report.get(45)} was refused: {report.get(58, report)}")
        return report

    def reports_to_the_end(self, cl_ord_id: str, timeout: float = WAIT_S) -> list[Message]:
        """Up to the one that fills, cancels or rejects the order."""
        __tracebackhide__ = True
        reports = [self.next_report(cl_ord_id, timeout)]
        while reports[-1][39] not in _FINAL:
            reports.append(self.next_report(cl_ord_id, timeout))
        return reports

    def __enter__(self) -> Self:
        self.log_on()
        return self

    def __exit__(self, *_: object) -> None:
        self.log_out()

    def _take(self, is_wanted: Callable[[Message], bool], what: str, timeout: float) -> Message:
        __tracebackhide__ = True
        session, deadline = self._session, time.monotonic() + timeout
        probe_at = time.monotonic() + _PROBE_S
        with session.changed:
            while True:
                for at, message in enumerate(self._unread):
                    if is_wanted(message):
                        return self._unread.pop(at)
                if time.monotonic() >= deadline:
                    raise TimeoutError(f"no {what} in {timeout:g} s")
                if not session.logged_on:
                    session.log_on()
                elif time.monotonic() >= probe_at:  # only a later message shows that one was lost
                    session.send("1", [(112, _new_id())])
                    probe_at = time.monotonic() + _PROBE_S
                else:
                    session.changed.wait(min(deadline, probe_at) - time.monotonic())


def _new_id() -> str:
    return uuid.uuid4().hex[:16]
