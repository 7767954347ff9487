"""A member's Allocation (35=J) of one of today's fills, and its acknowledgment (35=P)."""

from typing import Final

from fix import compose, tags
from fix.message import Message
from fix.values import timestamp
from service.engine.commands import Allocate, NewOrder, Part
from service.engine.model import codes
from service.engine.model.codes import RefusedError
from service.engine.model.order_state import OrderState
from service.gateway.members import Member
from service.gateway.reports import PARTY_ROLES
from service.journal import trades
from service.sequencer import Sequencer
from service.system.phases import Lifecycle, Phase
from service.wire import order_terms
from service.wire.instruments import selection_of
from service.wire.memo import MAX_ECHO_BYTES, memo_fields, memo_text
from service.wire.symbology import cents_of, contract_of, whole_of

MAX_PARTS: Final = 10

# AllocRejCode (88)
_WRONG_QUANTITY: Final = 1
_UNKNOWN_BROKER: Final = 3
_UNKNOWN_ORDER: Final = 5
_OTHER: Final = 7

_KEPT: Final = (tags.ACCOUNT, tags.OPEN_CLOSE, tags.CUSTOMER_OR_FIRM)  # if a part leaves them out
_CLEARED: Final = (
    tags.TEXT, tags.EXEC_BROKER, tags.CLEARING_FIRM, tags.CLEARING_ACCOUNT, tags.BRANCH_SEQ_NBR,
)  # fmt: skip
_CLEAR_AS_CUSTOMER: Final = (0, 3, 7, 8)


class _RejectedError(Exception):
    """Not a RefusedError, because a compiled class cannot be inherited from."""

    def __init__(self, reason: int, text: str) -> None:
        code = codes.UNKNOWN_ORDER if reason == _UNKNOWN_ORDER else codes.INVALID
        super().__init__(f"{code}: {text}")
        self.reason = reason


class Allocations:
    def __init__(self, sequencer: Sequencer, lifecycle: Lifecycle) -> None:
        self._sequencer = sequencer
        self._journal = sequencer.journal
        self._lifecycle = lifecycle

    def request(self, member: Member, request: Message, now_us: int) -> None:
        try:
            command = self._read(member, request)
        except (RefusedError, _RejectedError) as error:
            self._answer(member, request, error, now_us)
            return
        self._journal.use_name(_namespace(member), command.allocation_id, command.order_id)
        self._answer(member, request, None, now_us)
        self._sequencer.submit(command, now_us)

    def _read(self, member: Member, request: Message) -> Allocate:
        journal, name = self._journal, request[tags.ALLOC_ID]
        if self._lifecycle.phase is not Phase.SERVING:
            raise RefusedError(codes.CLOSED, self._lifecycle.describe())
        member.check(request)
        if journal.order_named(_namespace(member), name):
            raise RefusedError(codes.DUPLICATE, "this AllocID (70) was already used today")
        if int(request.get(tags.TRADE_DATE, "0")) not in (0, self._today()):
            raise _RejectedError(_OTHER, f"TradeDate (75) must be today's, {self._today()}")
        named, execution = _only(request, tags.NO_ORDERS), _only(request, tags.NO_EXECS)
        order_id = journal.order_named(member.name, named.get(tags.CL_ORD_ID))
        order = journal.order(order_id)
        if not isinstance(order, OrderState) or named.get(tags.ORDER_ID) not in ("", str(order_id)):
            raise _RejectedError(_UNKNOWN_ORDER, "no order of today has that ClOrdID (11)")
        trade = trades.find(journal, execution.get(tags.EXEC_ID))
        fill = _standing(trade, order_id, execution.get(tags.EXEC_ID))
        assert trade is not None
        _check_describes(request, execution, order.terms, fill)
        parts = _parts(request, order.terms, fill)
        ended = journal.ended_order(order_id)
        return Allocate(order_id, name, trade.id, fill, parts, ended, trade.market)

    def _today(self) -> int:
        return self._sequencer.exchange.controls.date

    def _answer(
        self, member: Member, request: Message, refusal: Exception | None, now_us: int
    ) -> None:
        reason = refusal.reason if isinstance(refusal, _RejectedError) else _OTHER
        fields: list[compose.Field] = [
            (tags.ALLOC_ID, request[tags.ALLOC_ID]),
            (tags.TRADE_DATE, self._today()),
            (tags.TRANSACT_TIME, timestamp(now_us)),
            (tags.ALLOC_STATUS, 0 if refusal is None else 1),
            (tags.ALLOC_REJ_CODE, None if refusal is None else reason),
            (tags.TEXT, refusal),
        ]
        member.session.send("P", request.reply_route + compose.body(fields), now_us)


def _namespace(member: Member) -> str:
    """AllocIDs are kept with the ClOrdIDs, under a name that no session can have."""
    return f"{member.name} J"


def _only(request: Message, group: int) -> Message:
    entries = request.group(group)
    if len(entries) != 1:
        text = "an allocation names one order in NoOrders (73), and one fill in NoExecs (124)"
        raise _RejectedError(_OTHER, text)
    return entries[0]


def _standing(trade: trades.Trade | None, order_id: int, exec_id: str) -> Part:
    fills = [each for each in trade.fills if each.first.order_id == order_id] if trade else []
    if trade is None or not fills:
        raise _RejectedError(_UNKNOWN_ORDER, "no fill of this order today has that ExecID (17)")
    parts = [part for fill in fills for part in fill.parts]
    for part in parts:
        if part.exec_id == exec_id and not part.memo:
            return part
    if not parts:
        raise _RejectedError(_OTHER, "that fill has been busted")
    if names := " or ".join([part.exec_id for part in parts if not part.memo][:MAX_PARTS]):
        raise _RejectedError(_OTHER, f"of that trade, only ExecID (17) {names} can be allocated")
    raise _RejectedError(_OTHER, "that fill has already been allocated")


def _check_describes(request: Message, execution: Message, terms: NewOrder, fill: Part) -> None:
    symbol, side = terms.symbol, terms.side
    if terms.legs:
        symbol, side = terms.legs[fill.leg].symbol, side * terms.legs[fill.leg].side
    if order_terms.SIDES.get(request[tags.SIDE]) != side:
        raise _RejectedError(_OTHER, "Side (54) is not the fill's")
    named = Message("", {t: v for t, v in request.fields.items() if t != tags.SECURITY_TYPE})
    if not selection_of(named).matches(contract_of({tags.SYMBOL: symbol})):
        raise _RejectedError(_OTHER, f"the fill is in {symbol}")
    for size in (request[tags.SHARES], execution.get(tags.LAST_QTY)):
        if size and whole_of(size) != fill.quantity:
            raise _RejectedError(_WRONG_QUANTITY, f"the fill is for {fill.quantity}, not {size}")
    prices = [entry.get(tags.ALLOC_PRICE) for entry in request.group(tags.NO_ALLOCS)]
    for price in (request.get(tags.AVG_PX), execution.get(tags.LAST_PX), *prices):
        if price and cents_of(price) not in (0, fill.price):
            raise _RejectedError(_OTHER, "an allocation cannot change the fill's price")


def _parts(request: Message, terms: NewOrder, fill: Part) -> tuple[Part, ...]:
    entries = request.group(tags.NO_ALLOCS)
    if not 1 <= len(entries) <= MAX_PARTS:
        raise _RejectedError(_OTHER, f"NoAllocs (78) must hold 1 to {MAX_PARTS} parts")
    sizes = [whole_of(entry.get(tags.ALLOC_SHARES, "0")) or 0 for entry in entries]
    if min(sizes) < 1 or sum(sizes) != fill.quantity:
        text = f"the parts (80) must be whole numbers above 0 that add up to {fill.quantity}"
        raise _RejectedError(_WRONG_QUANTITY, text)
    before = memo_fields(terms.memo) | {tags.CUSTOMER_OR_FIRM: str(terms.capacity)}
    if terms.legs:
        before[tags.OPEN_CLOSE] = terms.legs[fill.leg].open_close
    kept = {tag: before.get(tag, "") for tag in _KEPT}
    return tuple(
        Part("", size, fill.price, fill.leg, _memo(kept, entry, terms.capacity))
        for size, entry in zip(sizes, entries, strict=True)
    )


def _parties(entry: Message) -> dict[int, str]:
    """As FIX 4.4 gives the give-up and the CMTA."""
    return {
        PARTY_ROLES[party[tags.NESTED_PARTY_ROLE]]: party[tags.NESTED_PARTY_ID]
        for party in entry.group(tags.NO_NESTED_PARTY_IDS)
        if party.get(tags.NESTED_PARTY_ROLE) in PARTY_ROLES and tags.NESTED_PARTY_ID in party
    }


def _memo(kept: dict[int, str], entry: Message, capacity: int) -> str:
    account = {tags.ACCOUNT: entry[tags.ALLOC_ACCOUNT]} if tags.ALLOC_ACCOUNT in entry else {}
    fields = kept | account | _parties(entry) | entry.fields
    if tags.EXEC_BROKER not in fields:
        raise _RejectedError(_UNKNOWN_BROKER, "each part needs its give-up, ExecBroker (76)")
    for tag in (*_KEPT, *_CLEARED):
        if len(fields.get(tag, "")) > MAX_ECHO_BYTES:
            raise _RejectedError(_OTHER, f"tag {tag} exceeds {MAX_ECHO_BYTES} bytes")
    wanted = int(fields[tags.CUSTOMER_OR_FIRM])
    if capacity in _CLEAR_AS_CUSTOMER and wanted not in _CLEAR_AS_CUSTOMER:
        raise _RejectedError(_OTHER, "a fill that clears as a Customer's cannot become a Firm's")
    return memo_text(fields, (*_KEPT, *_CLEARED))
