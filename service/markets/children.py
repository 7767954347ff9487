"""One market's order session: children go out, and its reports become AwayReport commands."""

from collections.abc import Callable
from functools import lru_cache
from typing import Final

import structlog

from fix import tags
from fix.dictionary import FIX42
from fix.message import MAX_ID_BYTES, Message
from fix.session import Session
from fix.values import from_wire, parse_count, timestamp
from service.engine.commands import AwayReport
from service.engine.model.codes import BUY
from service.engine.model.order_state import Child
from service.engine.state.order import Order
from service.markets.corrections import is_correction, read_correction
from service.markets.reports import read_report
from service.sequencer import Sequencer
from service.wire.memo import MAX_MEMOS, memo_fields, memo_text
from service.wire.symbology import MAX_CACHED, contract_text, price_text

log = structlog.get_logger()

# BusinessRejectReason (380)
_UNKNOWN_ID = "1"
_UNSUPPORTED_TYPE = "3"

_series: Final[dict[str, str]] = {}  # as a child names each


class ChildOrders:
    def __init__(self, market: str, sequencer: Sequencer, on_change: Callable[[int], None]) -> None:
        self.market = market
        self._sequencer = sequencer
        self._on_change = on_change

    def send(self, session: Session, order: Order, child: Child, now_us: int) -> None:
        position = _position(order.terms.memo)
        body = (
            f"11={self._prefix}{child.child_id}\x0121=1\x0118=f\x01{_instrument(order)}"
            f"60={timestamp(now_us)}\x0138={child.quantity}\x0140=2\x01"
            f"44={price_text(child.price)}\x0159=3\x01{position}204={order.terms.capacity}\x01"
        )
        session.send("D", body, now_us)

    def ask_status(self, session: Session, child: Child, now_us: int) -> None:
        order = self._sequencer.exchange.orders[child.order_id]
        body = f"11={self._prefix}{child.child_id}\x01{_instrument(order)}"
        session.send("H", body, now_us, False)

    def sent(self, session: Session, begin: int, end: int) -> list[tuple[int, bytes]]:
        """Only children still out are resent: a market that lost its state would fill the rest."""
        children = self._sequencer.exchange.children
        return [
            (seq, frame)
            for seq, frame in self._sequencer.journal.sent(session, begin, end)
            if self._child_in(frame) in children
        ]

    def on_logon(self, session: Session, now_us: int) -> None:
        # If the market missed a child, it asks for a resend before it reads these.
        for child in self._sequencer.exchange.children.values():
            if child.market == self.market:
                self.ask_status(session, child, now_us)
        self._on_change(now_us)

    def on_logout(self, session: Session, reason: str, now_us: int) -> None:
        self._on_change(now_us)

    def on_message(self, session: Session, message: Message, now_us: int) -> None:
        if message.type == "8":
            self._on_report(session, message, now_us)
        elif message.type in ("3", "j"):
            child_id = self._rejected_child(session, message)
            why = from_wire(message.get(tags.TEXT))
            log.warning("market rejected our message", market=self.market, child=child_id, why=why)
            self._submit(AwayReport(child_id, "", final=True), now_us)

    @property
    def _prefix(self) -> str:
        day = self._sequencer.journal.day
        assert day is not None
        return f"{day.journal_id}-"

    def _on_report(self, session: Session, message: Message, now_us: int) -> None:
        name = message.get(tags.CL_ORD_ID)
        if not name.startswith(self._prefix):
            log.error("report for no child of ours", market=self.market, cl_ord_id=from_wire(name))
            return
        child_id = name.removeprefix(self._prefix)
        if is_correction(message):
            self._on_correction(session, message, child_id, now_us)
        else:
            child = self._sequencer.exchange.children.get(child_id)
            self._submit(read_report(message, child_id, child), now_us)

    def _on_correction(self, session: Session, message: Message, child_id: str, now: int) -> None:
        sequencer = self._sequencer
        sequencer.advance(now)  # a timer may end the order that is about to be looked up
        change = read_correction(message, self.market, child_id, sequencer.journal, session.ours)
        if change is None:
            log.info("correction repeated", market=self.market, child=from_wire(child_id))
        else:
            sequencer.submit(change, now)

    def _submit(self, report: AwayReport, now_us: int) -> None:
        child = self._sequencer.exchange.children.get(report.child_id)
        if child is not None and child.market != self.market:
            log.error("report for another market's child", market=self.market, child=child.child_id)
        elif report.child_id:
            self._sequencer.submit(report, now_us)

    def _rejected_child(self, session: Session, reject: Message) -> str:
        """A refused status request ends a child only if the market says that it is unknown."""
        refused, reason = reject.get(tags.REF_MSG_TYPE), reject.get(tags.BUSINESS_REJECT_REASON)
        name = reject.get(tags.BUSINESS_REJECT_REF_ID)[:MAX_ID_BYTES]
        names_order = refused == "D" or (not refused and reason != _UNSUPPORTED_TYPE)
        if name.startswith(self._prefix) and (names_order or reason == _UNKNOWN_ID):
            return name.removeprefix(self._prefix)
        seq = parse_count(reject.get(tags.REF_SEQ_NUM))
        frames = self._sequencer.journal.sent(session, seq, seq) if refused in ("", "D") else []
        return self._child_in(frames[0][1]) if frames else ""

    def _child_in(self, frame: bytes) -> str:
        rest = frame.decode("latin-1").partition(f"\x0111={self._prefix}")[2]
        return rest.partition("\x01")[0]


@lru_cache(MAX_MEMOS)
def _position(memo: str) -> str:
    return memo_text(memo_fields(memo), (tags.OPEN_CLOSE,))


def _instrument(order: Order) -> str:
    series = _series.get(order.series.symbol)
    if series is None:
        if len(_series) >= MAX_CACHED:
            _series.clear()
        series = _series[order.series.symbol] = contract_text(order.series.contract, FIX42)
    return f"{series}54={1 if order.side == BUY else 2}\x01"
