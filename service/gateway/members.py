"""Who may log on, and what each member's session is entitled to."""

import hashlib
import hmac
from functools import cache, partial

from fix import tags
from fix.logon import LogonRefusedError, Peer
from fix.message import Message
from fix.session import Application, Session
from fix.values import parse_count, to_wire
from service.config.schema import Config, SessionConfig
from service.config.validate import COMP_ID, SIMULATED_MARKET_MAKER, SIMULATED_RESPONDER
from service.engine.commands import Unread
from service.gateway.faults import Faults
from service.gateway.ise_reports import IseReportWriter
from service.gateway.port import Port
from service.gateway.reports import ReportWriter
from service.sequencer import Sequencer
from service.system import descriptors
from service.system.phases import Lifecycle, Phase
from service.wire.dialects import ISE_12_1, Dialect, dialect_for
from service.wire.order_terms import Sender


class Throttle:
    """Allows a rate on average, in bursts of up to one second's worth. A rate of 0 allows all."""

    def __init__(self, per_second: int) -> None:
        self._rate = per_second
        self._paid_until_us = 0

    def allows(self, now_us: int) -> bool:
        if not self._rate:
            return True
        paid_until_us = max(self._paid_until_us, now_us) + 1_000_000 // self._rate
        if paid_until_us > now_us + 1_000_000:
            return False
        self._paid_until_us = paid_until_us
        return True


class Member:
    def __init__(self, config: SessionConfig, session: Session, exchange: Config) -> None:
        self.config = config
        self.name = config.comp_id
        self.session = session
        self.dialect = dialect_for(config.version, config.dialect)
        self.port = Port(config)
        self.sender = Sender(self.name, config.capacity, self.dialect.memos)
        self.writer = _writer(self.dialect, config.leg_security_type)
        self.tables = {
            msg_type: table
            for msg_type, table in self.dialect.tables.items()
            if _may_send(config, msg_type)
        }
        profile, ours = exchange.profile, exchange.exchange
        names = (
            []
            if self.port.is_strict
            else [ours.profile, ours.comp_id, profile.market_code, *profile.vendor_codes]
        )
        self.venue_names = list(dict.fromkeys([profile.mic, *names]))  # as tag 207 may give them
        self.is_drop_copy = bool(config.drop_copy)
        self.copies: list[Member] = []  # the drop-copy sessions that get its reports
        self.faults = Faults(session)
        self.throttle = Throttle(config.max_messages_per_second)

    def check(self, request: Message) -> None:
        """Refuses a field that the dialect's table does."""
        self.tables[request.type].check(request, self.venue_names)


class Members:
    def __init__(
        self, config: Config, sequencer: Sequencer, lifecycle: Lifecycle, application: Application
    ) -> None:
        self.by_name: dict[str, Member] = {}
        self.flash_feeds: list[Member] = []
        self.auction_feeds: list[Member] = []
        self._lifecycle = lifecycle
        self._config = config
        self._sequencer = sequencer
        self._application = application
        self._configured = {session.comp_id for session in config.sessions}
        self._markets = {market.name for market in config.markets}
        self._guests: set[str] = set()
        self._places_for_guests = descriptors.places(config).fix - len(self._configured)
        # Drop copies, under each name that they list, or else under their firm, which may be "".
        self._copies_of_session: dict[str, list[Member]] = {}
        self._copies_of_firm: dict[str, list[Member]] = {}
        for session in sorted(config.sessions, key=lambda each: not each.drop_copy):
            self._add(session)

    def owner(self, name: str) -> Member | None:
        """An order outlives its session's place in the configuration; its reports are kept."""
        member = self.by_name.get(name)
        if member is None and not name.startswith((SIMULATED_MARKET_MAKER, SIMULATED_RESPONDER)):
            stored = self._sequencer.journal.stored_begin_string(
                self._config.exchange.comp_id, name
            )
            member = self._add(_guest(name, stored))
        return member

    def copies_for(self, member: Member, firm: str) -> list[Member]:
        """Of an order that it enters for another firm, whose drop copies get it too."""
        return list(dict.fromkeys([*member.copies, *self._copies_of_firm.get(firm, [])]))

    def admit(self, begin_string: str, logon: Message, peer: Peer) -> Session:
        """Nothing stored is touched until every check has passed."""
        name, ours = logon[tags.SENDER_COMP_ID], self._config.exchange.comp_id
        if logon[tags.TARGET_COMP_ID] != ours:
            raise LogonRefusedError(
                f"TargetCompID {logon[tags.TARGET_COMP_ID][:64]!a} is not {ours}"
            )
        if name in self._configured:
            _authenticate(self.by_name[name].config, logon, peer)
        else:
            self._check_room_for_guest(name)
        if self._lifecycle.phase is not Phase.SERVING:
            raise LogonRefusedError(self._lifecycle.describe(), tell=True)
        member = self.by_name.get(name)
        if member is not None and begin_string != member.session.begin_string:
            raise LogonRefusedError(f"{name} must use {member.session.begin_string}", tell=True)
        stored = self._sequencer.journal.stored_begin_string(ours, name)
        resets = logon.get(tags.RESET_SEQ_NUM_FLAG) == "Y" or (
            member is not None and member.config.reset_on_logon
        )
        if stored not in ("", begin_string) and not resets:
            text = f"{name}'s stored messages are {stored}: log on with 141=Y to change version"
            raise LogonRefusedError(text, tell=True)
        if name not in self._configured:
            self._guests.add(name)
        member = member or self._add(_guest(name, begin_string))
        return member.session

    def _check_room_for_guest(self, name: str) -> None:
        most = self._config.fix.open_sessions
        if not most or not COMP_ID.fullmatch(name):
            raise LogonRefusedError(f"SenderCompID {name[:64]!a} is not a configured session")
        if name in self._markets:
            # The journal knows a session by its two CompIDs, and would take this for the market's.
            raise LogonRefusedError(f"SenderCompID {name} is an away market's", tell=True)
        if name not in self._guests and len(self._guests) >= most:
            raise LogonRefusedError(f"the limit of {most} open sessions is reached", tell=True)
        places = self._places_for_guests
        if len(self._guests) >= places and self._connected_guests() >= places:
            text = "the remaining connections are kept for configured sessions"
            raise LogonRefusedError(text, tell=True)

    def _note_refusal(self, name: str, message: Message, answer: str, text: str, now: int) -> None:
        """So that `atrx explain` finds its ClOrdID. Nothing may be journalled between two days."""
        cl_ord_id, seq = message.get(tags.CL_ORD_ID), parse_count(message.get(tags.MSG_SEQ_NUM))
        if cl_ord_id and self._lifecycle.phase is Phase.SERVING:
            self._sequencer.submit(Unread(name, cl_ord_id, message.type, seq, answer, text), now)

    def _connected_guests(self) -> int:
        return len([name for name in self._guests if self.by_name[name].session.connected])

    def _add(self, config: SessionConfig) -> Member:
        sequencer = self._sequencer
        session = Session(
            self._config.exchange.comp_id,
            config.comp_id,
            dialect_for(config.version, config.dialect).decoder,
            self._application,
            sequencer.journal,
            sequencer.reactor.outbox,
        )
        session.reset_on_logon = config.reset_on_logon
        session.on_refused = partial(self._note_refusal, config.comp_id)
        sequencer.journal.attach(session)
        member = self.by_name[config.comp_id] = Member(config, session, self._config)
        if not member.is_drop_copy:
            member.copies = [
                *self._copies_of_firm.get("", []),
                *self._copies_of_firm.get(config.firm or config.comp_id, []),
                *self._copies_of_session.get(config.comp_id, []),
            ]
        elif isinstance(config.drop_copy, list):
            for name in set(config.drop_copy):
                self._copies_of_session.setdefault(name, []).append(member)
        else:
            self._copies_of_firm.setdefault(config.firm, []).append(member)
        if config.flash_feed:
            self.flash_feeds.append(member)
        if config.auction_feed:
            self.auction_feeds.append(member)
        return member


def _may_send(config: SessionConfig, msg_type: str) -> bool:
    """Any other message is answered as unsupported."""
    if config.dialect == ISE_12_1 and msg_type in ("S", "i", "Z"):
        return config.market_maker
    return config.allocations or msg_type != "J"


@cache
def _writer(dialect: Dialect, leg_security_type: str) -> ReportWriter:
    if dialect.name == ISE_12_1:
        return IseReportWriter(dialect, leg_security_type)
    return ReportWriter(dialect)


def _guest(name: str, begin_string: str) -> SessionConfig:
    return SessionConfig(name, "FIX.4.4" if begin_string == "FIX.4.4" else "FIX.4.2")


def _authenticate(config: SessionConfig, logon: Message, peer: Peer) -> None:
    name = config.comp_id
    if config.allow and not any(network.holds(peer.address) for network in config.allow):
        raise LogonRefusedError(f"{peer.address} is not on {name}'s allow list")
    if config.certificate_name and config.certificate_name not in peer.certificate_names:
        raise LogonRefusedError(f"the client certificate is not {name}'s", tell=True)
    if config.password:
        given = logon.get(tags.PASSWORD) or logon.get(tags.RAW_DATA)
        # Digests are equally long, so not even the password's length shows in the timing.
        if not hmac.compare_digest(_digest(given), _digest(to_wire(config.password))):
            raise LogonRefusedError(f"wrong or missing password for {name}", tell=True)


def _digest(password: str) -> bytes:
    return hashlib.sha256(password.encode("latin-1")).digest()
