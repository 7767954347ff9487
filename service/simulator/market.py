"""One simulated away market: a FIX 4.2 acceptor that fills IOC orders against its own quotes."""

import asyncio
import hmac
import secrets
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from itertools import islice
from typing import Literal

import structlog

from fix import compose, tags
from fix.client import lenient_decoder
from fix.dictionary import FIX42
from fix.logon import LogonRefusedError, Peer
from fix.memory import MemoryStore
from fix.message import BUSINESS_OTHER, ECHOED_IDS, MAX_ID_BYTES, UNSUPPORTED_MESSAGE_TYPE, Message
from fix.session import Session
from fix.transport import Reactor, now_us
from fix.values import timestamp, to_wire
from service.config.schema import MarketConfig
from service.engine.model.codes import BUY, RefusedError
from service.engine.model.prices import dollars
from service.simulator.quotes import Quotes
from service.wire import order_terms
from service.wire.symbology import contract_fields, contract_of

log = structlog.get_logger()

MAX_SESSIONS = 100
MAX_REMEMBERED_ORDERS = 200_000
MAX_WAITING_MESSAGES = 10_000  # held by a silent or slow market; it rejects orders beyond that
_ECHOED = (55, 167, 200, 205, 201, 202, 54, 38)
_READ = (*_ECHOED, 11, 43, 44, 262, 461, 541)


@dataclass(frozen=True)
class Behaviour:
    """How a market treats the orders that it is sent.

    fill: up to its displayed size. short_fill: at most `quantity`, and the rest of its quote fades.
    reject: 39=8. delay: fills after `delay_ms`. silent: says nothing until its behaviour changes,
    and then answers by the new one. disconnect: drops both sessions and refuses logons.
    """

    mode: Literal["fill", "short_fill", "reject", "delay", "silent", "disconnect"] = "fill"
    quantity: int = 0
    delay_ms: int = 0
    orders: int = 0  # after this many it fills as usual again; 0 for no end


@dataclass(slots=True)
class Received:
    """An order that this market was sent, and what it did."""

    cl_ord_id: str
    symbol: str = ""
    side: int = 0
    quantity: int = 0
    limit: int = 0
    filled: int = 0
    price: int = 0
    status: str = "0"
    sender: str = ""
    exec_id: str = ""  # of its fill, or of the last correction


class SimulatedMarket:
    def __init__(
        self, config: MarketConfig, requote_ms: int, store: MemoryStore, reactor: Reactor
    ) -> None:
        self.name = config.name
        self.quotes = Quotes(requote_ms)
        self.orders: dict[str, Received] = {}
        self.sessions: dict[str, Session] = {}
        self._password = to_wire(config.password).encode("latin-1")
        self._store = store
        self._reactor = reactor
        self.behaviour = Behaviour()
        self._waiting: dict[tuple[Session, Message], asyncio.TimerHandle | None] = {}
        self._pings: dict[str, tuple[Session, asyncio.Future[None]]] = {}
        self._run = secrets.token_hex(3)  # ExecIDs must not repeat when the simulator restarts
        self._reports = 0
        self.holds_reports = False  # it trades at once, and tells only on `release_reports`
        self._held: list[tuple[Session, str]] = []
        self.after_logon: Callable[[Session], None] = lambda _session: None
        self.before_order: Callable[[], None] = lambda: None

    def behave(self, behaviour: Behaviour) -> None:
        self.behaviour = behaviour
        if behaviour.mode == "disconnect":
            for session in self.sessions.values():
                if (wire := self._reactor.wire_of(session)) is not None:
                    wire.drop("told to disconnect")
            return
        for key in [key for key, timer in self._waiting.items() if timer is None]:
            del self._waiting[key]
            self.on_message(*key, now_us())

    def forget_waiting(self) -> None:
        for timer in self._waiting.values():
            if timer is not None:
                timer.cancel()
        self._waiting.clear()
        self._held.clear()

    def release_reports(self) -> bool:
        """Returns whether it held any."""
        held, self._held = self._held, []
        for session, body in held:
            session.send("8", body, now_us())
        return bool(held)

    def correct(self, order: Received, quantity: int, price: int) -> None:
        """Reports that an order's fill now stands so. A quantity of 0 busts it."""
        fields: list[compose.Field] = [
            *contract_fields(contract_of({tags.SYMBOL: order.symbol}), FIX42),
            (tags.SIDE, 1 if order.side == BUY else 2),
            (tags.ORDER_QTY, order.quantity),
            (tags.EXEC_TRANS_TYPE, 2 if quantity else 1),
            (tags.EXEC_REF_ID, order.exec_id),
            (tags.LAST_QTY, quantity or order.filled),
            (tags.LAST_PX, dollars(price)),
        ]
        order.filled, order.price = quantity, price
        order.status = "2" if quantity >= order.quantity else "4"
        order.exec_id = self._report(self.sessions[order.sender], order, fields)

    async def caught_up(self) -> None:
        """Returns once each connected session has read all that this market has sent."""
        answers = []
        for session in self.sessions.values():
            if session.logged_on:
                mark = f"{session.theirs} {session.next_out}"
                answers.append(self._reactor.loop.create_future())
                self._pings[mark] = (session, answers[-1])
                session.send("1", compose.test_request_id(mark), now_us(), False)
        await asyncio.gather(*answers)

    def admit(self, begin_string: str, logon: Message, peer: Peer) -> Session:
        name = logon[tags.SENDER_COMP_ID]
        if begin_string != FIX42:
            raise LogonRefusedError(f"{self.name} speaks {FIX42}", tell=True)
        if self.behaviour.mode == "disconnect":
            raise LogonRefusedError(f"{self.name} was told to stay disconnected")
        given = logon.get(tags.RAW_DATA).encode("latin-1")
        if self._password and not hmac.compare_digest(given, self._password):
            raise LogonRefusedError("wrong or missing password", tell=True)
        if name not in self.sessions:
            if len(self.sessions) >= MAX_SESSIONS:
                raise LogonRefusedError(f"{self.name} takes {MAX_SESSIONS} sessions", tell=True)
            decoder = lenient_decoder(FIX42)
            self.sessions[name] = Session(
                self.name, name, decoder, self, self._store, self._reactor.outbox
            )
        return self.sessions[name]

    def on_logon(self, session: Session, now: int) -> None:
        log.debug("simulated market: logon", market=self.name, session=session.theirs)
        self.after_logon(session)

    def on_logout(self, session: Session, reason: str, now: int) -> None:
        self.quotes.unsubscribe(session)
        for mark in [mark for mark, ping in self._pings.items() if ping[0] is session]:
            self._answer_ping(mark)

    def on_message(self, session: Session, message: Message, now: int) -> None:
        if message.type in ("D", "H", "V") and (tag := _too_long(message)):
            text = f"{session.decoder.dictionary.label(tag)} must hold 1 to {MAX_ID_BYTES} bytes"
            session.reject_business(message, BUSINESS_OTHER, text, now)
        elif message.type == "V":
            self.quotes.subscribe(session, message)
        elif message.type == "0":
            self._answer_ping(message.get(tags.TEST_REQ_ID))
        elif message.type in ("D", "H"):
            self.before_order()
            read = {tag: message[tag] for tag in _READ if tag in message}  # it may have to wait
            self._answer_when_due(session, Message(message.type, read))
        elif message.type not in ("3", "j"):
            session.reject_business(message, UNSUPPORTED_MESSAGE_TYPE, "not supported", now)

    def _answer_ping(self, mark: str) -> None:
        ping = self._pings.pop(mark, None)
        if ping is not None and not ping[1].done():
            ping[1].set_result(None)

    def _answer_when_due(self, session: Session, message: Message) -> None:
        behaviour, name = self.behaviour, message.get(tags.CL_ORD_ID)
        if message.type == "H" and any(
            held.get(tags.CL_ORD_ID) == name for _, held in self._waiting
        ):
            return  # to call it unknown would be false: its own answer is still to come
        if message.type == "D" and behaviour.orders:
            left = behaviour.orders - 1
            self.behaviour = replace(behaviour, orders=left) if left else Behaviour()
        if message.type == "H" or behaviour.mode not in ("silent", "delay"):
            self._answer(session, message, behaviour)
        elif len(self._waiting) >= MAX_WAITING_MESSAGES:
            self._answer(session, message, Behaviour("reject"))
        elif behaviour.mode == "silent":
            self._waiting[session, message] = None
        else:
            self._waiting[session, message] = self._reactor.loop.call_later(
                behaviour.delay_ms / 1000, self._answer, session, message, behaviour
            )

    def _answer(self, session: Session, message: Message, behaviour: Behaviour) -> None:
        self._waiting.pop((session, message), None)
        name = message.get(tags.CL_ORD_ID)
        if message.type == "D" and name not in self.orders:
            self._on_order(session, message, behaviour)
            return
        if message.type == "D" and message.get(tags.POSS_DUP_FLAG) != "Y":
            log.error("simulated market: duplicate order", market=self.name, cl_ord_id=name)
        known = self.orders.get(name) or Received(name, status="8")
        self._report(session, known, [*_echo(message), (tags.EXEC_TRANS_TYPE, 3)])

    def _on_order(self, session: Session, message: Message, behaviour: Behaviour) -> None:
        order = self._remember(Received(message.get(tags.CL_ORD_ID), sender=session.theirs))
        new = [*_echo(message), (tags.EXEC_TRANS_TYPE, 0)]
        try:
            order.symbol = contract_of(message.fields).symbol
            order.side = order_terms.SIDES.get(message.get(tags.SIDE), 0)
            order.quantity = order_terms.quantity_of(message.fields, tags.ORDER_QTY, "OrderQty")
            order.limit = order_terms.price_of(message.fields, tags.PRICE, "Price")
            if not order.side or order.quantity <= 0:
                raise RefusedError("INVALID", "an order needs a side and a quantity")
            if behaviour.mode == "reject":
                raise RefusedError("SIMULATED", "this market was told to reject orders")
        except RefusedError as error:
            order.status = "8"
            self._report(session, order, [*new, (tags.TEXT, error)])
            return
        order.price, available = self.quotes.available(order.symbol, order.side, order.limit)
        order.filled = used = min(available, order.quantity)
        if behaviour.mode == "short_fill" and behaviour.quantity < order.filled:
            order.filled, used = behaviour.quantity, available
        if order.filled:
            order.status = "2" if order.filled == order.quantity else "1"
            fill = [(tags.LAST_QTY, order.filled), (tags.LAST_PX, dollars(order.price))]
            order.exec_id = self._report(session, order, [*new, *fill])
        if used:
            self.quotes.use(order.symbol, order.side, used)
        if order.filled < order.quantity:
            order.status = "4"
            self._report(session, order, new)
        log.debug("simulated market: order", market=self.name, **asdict(order))

    def _remember(self, order: Received) -> Received:
        if len(self.orders) >= MAX_REMEMBERED_ORDERS:
            self.orders = dict(islice(self.orders.items(), MAX_REMEMBERED_ORDERS // 2, None))
        self.orders[order.cl_ord_id] = order
        return order

    def _report(self, session: Session, order: Received, extra: list[compose.Field]) -> str:
        """Returns its ExecID."""
        self._reports += 1
        exec_id = f"{self._run}-{self._reports}"
        is_open = order.status in ("0", "1")
        fields = [
            (tags.ORDER_ID, order.cl_ord_id or "NONE"),
            (tags.CL_ORD_ID, order.cl_ord_id),
            (tags.EXEC_ID, exec_id),
            (tags.EXEC_TYPE, order.status),
            (tags.ORD_STATUS, order.status),
            (tags.LEAVES_QTY, order.quantity - order.filled if is_open else 0),
            (tags.CUM_QTY, order.filled),
            (tags.AVG_PX, dollars(order.price if order.filled else 0)),
            (tags.TRANSACT_TIME, timestamp(now_us())),
            *extra,
        ]
        self._held.append((session, compose.body(fields)))
        if not self.holds_reports or len(self._held) >= MAX_WAITING_MESSAGES:
            self.release_reports()
        return exec_id


def _too_long(request: Message) -> int:
    """The first such tag, or 0. The decoder has emptied an id that was too long."""
    for tag in _READ:
        value = request.get(tag, "absent")
        if len(value) > MAX_ID_BYTES or (not value and tag in ECHOED_IDS):
            return tag
    return 0


def _echo(request: Message) -> list[compose.Field]:
    return [(tag, request.get(tag)) for tag in _ECHOED]
