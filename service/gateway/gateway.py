"""The application behind every member's session: hands each message to its handler."""

from collections.abc import Callable
from typing import Final

import structlog

from fix import message as reason
from fix import tags
from fix.message import Message
from fix.session import Session
from fix.values import from_wire, parse_timestamp
from service.config.schema import Config
from service.engine.commands import CancelMany
from service.engine.model import codes
from service.gateway.allocations import Allocations
from service.gateway.crosses import CrossHandler
from service.gateway.kill_switch import KillSwitch
from service.gateway.list_watches import ListWatches
from service.gateway.market_data import MarketData
from service.gateway.mass_status import MassStatus
from service.gateway.members import Member, Members
from service.gateway.orders import OrderHandler
from service.gateway.pacer import Pacer
from service.gateway.quoting import QuoteHandler
from service.gateway.reporter import Reporter
from service.gateway.securities import Securities
from service.gateway.statuses import Statuses
from service.sequencer import Sequencer
from service.system.phases import Lifecycle

log = structlog.get_logger()

_UNBUILT: Final = dict.fromkeys(("t", "u"), "replaces and cancels of crosses")


class Gateway:
    def __init__(self, config: Config, sequencer: Sequencer, lifecycle: Lifecycle) -> None:
        self.members = Members(config, sequencer, lifecycle, self)
        self.reporter = Reporter(config, sequencer, self.members)
        self.orders = OrderHandler(sequencer, lifecycle, self.reporter)
        self.market_data = MarketData(config, sequencer)
        self._sequencer = sequencer
        self._lists = Pacer(sequencer.reactor)
        self._statuses = Statuses(sequencer, lifecycle)
        self._list_watches = ListWatches(sequencer, self._lists)
        securities = Securities(sequencer, self._list_watches)
        quotes = QuoteHandler(sequencer, self.orders)
        crosses = CrossHandler(sequencer, self.orders, self.reporter)
        self._handlers: dict[str, Callable[[Member, Message, int], None]] = {
            "D": self.orders.new_order,
            "AB": self.orders.new_order,
            "AC": self.orders.amend,
            "F": self.orders.amend,
            "G": self.orders.amend,
            "H": self.orders.status,
            "q": self.orders.mass_cancel,
            "s": crosses.request,
            "As": crosses.request,
            "UDA": KillSwitch(sequencer, lifecycle).request,
            "J": Allocations(sequencer, lifecycle).request,
            "S": quotes.quote,
            "i": quotes.mass_quote,
            "Z": quotes.cancel,
            "V": self.market_data.request,
            "x": securities.list_request,
            "c": securities.definition_request,
            "e": self._statuses.security_request,
            "g": self._statuses.session_request,
            "AF": MassStatus(sequencer, self.reporter, self._lists).request,
        }
        sequencer.listeners += [self.reporter.on_events, self.market_data.on_events]
        sequencer.before_commit += [
            self._statuses.publish,
            self.market_data.publish,
            self._list_watches.look,
            self._lists.send_some,
        ]

    def on_logon(self, session: Session, now_us: int) -> None:
        log.info("member logged on", session=session.theirs, version=session.begin_string)

    def on_logout(self, session: Session, why: str, now_us: int) -> None:
        log.info("member disconnected", session=session.theirs, reason=from_wire(why))
        member = self.members.by_name[session.theirs]
        self.market_data.end_all(member)
        self._statuses.end_all(member)
        self._list_watches.end_all(member)
        self._lists.end_all(member)
        # The end of the day logs everyone out, and GTC orders are to carry over it.
        orders = member.config.cancel_on_disconnect and not self._sequencer.journal.day_ended
        if orders or member.config.market_maker:
            text = "as its connection ended"
            command = CancelMany(codes.DISCONNECT, text, member.name, orders=orders, quotes=True)
            self._sequencer.submit(command, now_us)

    def on_message(self, session: Session, message: Message, now_us: int) -> None:
        member = self.members.by_name[session.theirs]
        table = member.tables.get(message.type)
        if table is None:
            _decline(session, message, now_us)
        elif tags.ORIG_SENDING_TIME in message.fields and self._is_from_another_day(
            session, message
        ):
            text = (
                f"{codes.TOO_LATE}: it was first sent before this trading day began."
                " Reset your sequence numbers when a day ends"
            )
            session.reject_business(message, reason.BUSINESS_OTHER, text, now_us)
        elif (field := table.missing(message)) is not None:
            text = f"{codes.INVALID}: {field.label} is required"
            session.reject_business(message, member.dialect.needs_reason, text, now_us)
        else:
            self._sequencer.advance(now_us)
            if session.interceptor is not None:
                member.faults.count(message.type)
            self._handlers[message.type](member, message, now_us)

    def _is_from_another_day(self, session: Session, message: Message) -> bool:
        """A client that keeps its numbers overnight answers our ResendRequest with old orders."""
        first_us = parse_timestamp(message[tags.ORIG_SENDING_TIME])
        is_repeat = "Y" in (message.get(tags.POSS_DUP_FLAG), message.get(tags.POSS_RESEND))
        if first_us is None or not is_repeat:
            return False
        return first_us + session.clock_lag_us < self._sequencer.journal.day_began_us()


def _decline(session: Session, message: Message, now_us: int) -> None:
    if message.type in ("3", "j"):
        # Never answered: two sides that reject each other's rejections would not stop.
        log.warning(
            "member rejected our message",
            session=session.theirs,
            seq=message.get(tags.REF_SEQ_NUM),
            reason=from_wire(message.get(tags.TEXT)),
        )
    elif message.type != "0":
        what = _UNBUILT.get(message.type, "messages")
        text = f"{codes.UNSUPPORTED}: {what} of MsgType {message.type} are not supported"
        if message.type == "J":
            text = f"{codes.UNSUPPORTED}: allocations are not supported unless the session has them"
        session.reject_business(message, reason.UNSUPPORTED_MESSAGE_TYPE, text, now_us)
