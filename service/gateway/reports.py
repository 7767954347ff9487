"""Writes reports as one version and dialect has them. This is the order path: plain strings."""

from typing import Final

from fix import compose, tags
from fix.dictionary import FIX42
from fix.message import Message
from fix.values import timestamp
from service.engine.commands import Leg, NewOrder
from service.engine.events import LegFill
from service.engine.model import codes
from service.engine.model.codes import RefusedError
from service.engine.model.contract import Contract, parse_occ
from service.engine.model.order_state import Routing
from service.engine.model.prices import average
from service.wire import order_terms as reading
from service.wire.dialects import STANDARD, Dialect
from service.wire.instruments import series_of
from service.wire.memo import MAX_MEMOS, memo_fields, memo_text
from service.wire.symbology import MAX_CACHED, contract_text, price_text

# ExecType (150) and OrdStatus (39)
NEW: Final = "0"
PARTIALLY_FILLED: Final = "1"
FILLED: Final = "2"
CANCELLED: Final = "4"
REPLACED: Final = "5"
PENDING_CANCEL: Final = "6"
REJECTED: Final = "8"
PENDING_NEW: Final = "A"
PENDING_REPLACE: Final = "E"
TRADE: Final = "F"
CORRECTED: Final = "G"
BUSTED: Final = "H"
STATUS: Final = "I"

NO_SYMBOL: Final = "[N/A]"
# What FIX 4.4 says with a party in this role, FIX 4.2 says with this tag.
PARTY_ROLES: Final = {"1": tags.EXEC_BROKER, "4": tags.CLEARING_FIRM}

_TIMES_IN_FORCE: Final = {name: code for code, name in reading.TIMES_IN_FORCE.items()}
_ORD_REJ_REASONS: Final = {
    codes.UNKNOWN_SERIES: 1,
    codes.HALTED: 2,
    codes.CLOSED: 2,
    codes.SIZE: 3,
    codes.TOO_LATE: 4,
    codes.UNKNOWN_ORDER: 5,
    codes.DUPLICATE: 6,
}
_CXL_REJ_REASONS: Final = {codes.TOO_LATE: 0, codes.UNKNOWN_ORDER: 1, codes.PENDING: 3}
# By role: the exchange's liquidity indicator (9730), and FIX 4.4's (851) if it has one.
_LIQUIDITY: Final = {
    codes.MAKER: ("M", 1),
    codes.TAKER: ("T", 2),
    codes.FLASHED: ("8", 2),
    codes.RESPONSE: ("9", 1),
    codes.ROUTED: ("10", 3),
    codes.SWEPT: ("51", 3),
    codes.COMPLEX_MAKER: ("12", 1),
    codes.COMPLEX_TAKER: ("13", 2),
    codes.LEGGED_IN: ("18", 2),
    codes.LEGGED_AGAINST: ("19", 1),
    codes.HIDDEN: ("H", 1),
    codes.HOUSE: ("M", 1),
    codes.OPENING: ("O", 0),
    codes.COMPLEX_OPENING: ("16", 0),
    codes.EXPOSURE: ("13", 2),
    f"{codes.EXPOSURE}_{codes.RESPONSE}": ("14", 1),
    codes.BLOCK: ("32", 2),
    f"{codes.BLOCK}_{codes.RESPONSE}": ("33", 1),
}
# Of crosses: for a single leg, and for a strategy.
_CROSS_LIQUIDITY: Final = {
    codes.FACILITATION: ("35", "43"),
    f"{codes.FACILITATION}_{codes.RESPONSE}": ("36", "44"),
    f"{codes.FACILITATION}_{codes.BROKEN}": ("27", "30"),
    codes.PIM: ("37", "45"),
    f"{codes.PIM}_{codes.RESPONSE}": ("38", "46"),
    f"{codes.PIM}_{codes.BROKEN}": ("26", "29"),
    codes.SOLICITATION: ("39", "47"),
    f"{codes.SOLICITATION}_{codes.RESPONSE}": ("40", "48"),
    f"{codes.SOLICITATION}_{codes.BROKEN}": ("28", "31"),
    codes.QCC: ("41", "49"),
    codes.CUSTOMER_CROSS: ("42", "50"),
}


def status_of(is_open: bool, quantity: int, filled: int, routing: Routing | None) -> str:
    if filled == quantity:
        return FILLED
    if not is_open:
        return CANCELLED
    if routing is not None and routing.request_id:
        return PENDING_CANCEL
    return PARTIALLY_FILLED if filled else NEW


class Report:
    """An execution report's figures, before any version or dialect has spelled them."""

    def __init__(
        self, terms: NewOrder, exec_type: str, status: str, cum_quantity: int, cum_notional: int
    ) -> None:
        self.terms = terms
        self.exec_type = exec_type
        self.status = status
        self.cum_quantity = cum_quantity
        self.cum_notional = cum_notional
        self.busted = 0
        self.exec_ref_id = ""
        self.is_allocation = False
        self.trade_id = 0
        self.firm = ""  # given only where it restates a fill
        self.repriced = 0
        self.cl_ord_id = terms.cl_ord_id
        self.orig_cl_ord_id = ""
        self.text = ""
        self.echo = ""  # the fields that tie it to a status request
        self.code = ""  # why it was cancelled
        self.was_overtaken = False  # a replace arrived behind the cancel that this answers
        self.earlier_quantity = 0  # filled before today
        self.earlier_notional = 0
        self.contracts_a_unit = 1  # of a leg
        self.last_quantity = 0
        self.last_price = 0
        self.last_market = ""
        self.role = ""
        self.leg_fills: tuple[LegFill, ...] = ()
        self.leg_notionals: tuple[int, ...] = ()


class ReportWriter:
    """For `standard` and `ise`. Another dialect overrides the parts that it words otherwise."""

    def __init__(self, dialect: Dialect) -> None:
        self.begin_string = dialect.begin_string
        self.is_42 = dialect.begin_string == FIX42
        self.is_ise = dialect.name != STANDARD
        self._dialect = dialect
        self._series: dict[str, str] = {}
        self._memos: dict[str, str] = {}

    def series(self, symbol: str) -> str:
        text = self._series.get(symbol)
        if text is None:
            contract = parse_occ(symbol)
            assert contract is not None
            if len(self._series) >= MAX_CACHED:
                self._series.clear()
            text = self._series[symbol] = self.instrument(contract)
        return text

    def execution(self, report: Report, exec_id: str, now_us: int) -> str:
        terms = report.terms
        instrument = self.series(terms.symbol) + side_text(terms.side)
        return self.compose(report, exec_id, instrument, terms.quantity, now_us)

    def compose(
        self, report: Report, exec_id: str, instrument: str, quantity: int, now_us: int
    ) -> str:
        """`instrument` runs from Symbol to Side."""
        terms, status, cum = report.terms, report.status, report.cum_quantity
        price, notional = terms.price, report.cum_notional
        limit = "1" if price is None else f"2\x0144={price_text(price)}"
        if terms.stop_price:
            limit = f"{3 if price is None else 4}{limit[1:]}\x0199={price_text(terms.stop_price)}"
        leaves = 0 if status == CANCELLED else quantity - cum - report.busted
        mean = (
            price_text(notional // cum) if cum and notional % cum == 0 else average(notional, cum)
        )
        return (
            f"37={terms.order_id}\x0111={self.names(report)}\x0117={exec_id}\x01"
            f"{self.kind(report)}{instrument}38={quantity}\x0140={limit}\x01"
            f"59={_TIMES_IN_FORCE[terms.time_in_force]}\x01{self._memo(terms.memo)}"
            f"151={leaves}\x0114={cum}\x016={mean}\x0160={timestamp(now_us)}\x01"
            f"{self._particulars(report)}"
        )

    def rejection(
        self, request: Message, order_id: str, exec_id: str, why: RefusedError, now_us: int
    ) -> str:
        """Of an order that may be unreadable, so it echoes only what is sure to be valid."""
        fields = request.fields
        side = fields.get(tags.SIDE, "1")
        is_status = request.type == "H"
        head = [
            (tags.ORDER_ID, order_id),
            (tags.CL_ORD_ID, fields[tags.CL_ORD_ID]),
            (tags.EXEC_ID, exec_id),
            (tags.EXEC_TRANS_TYPE, (3 if is_status else 0) if self.is_42 else None),
            (tags.EXEC_TYPE, STATUS if is_status and not self.is_42 else REJECTED),
            (tags.ORD_STATUS, REJECTED),
            (tags.ORD_REJ_REASON, self.reject_reason(request, why)),
            (tags.ORD_STATUS_REQ_ID, fields.get(tags.ORD_STATUS_REQ_ID)),
        ]
        tail = [
            (tags.SIDE, side if side.isdigit() else "2" if side == "C" else "1"),
            (tags.ORDER_QTY, fields.get(tags.ORDER_QTY)),
            (tags.PRICE, fields.get(tags.PRICE)),
            (tags.LEAVES_QTY, 0),
            (tags.CUM_QTY, 0),
            (tags.AVG_PX, 0),
            (tags.TRANSACT_TIME, timestamp(now_us)),
            (tags.TEXT, why),
        ]
        return compose.body(head) + self.rejected_terms(request) + compose.body(tail)

    def rejected_terms(self, request: Message) -> str:
        fields, instrument = request.fields, self.rejected_series(request)
        if instrument is None:
            symbol = fields.get(tags.SYMBOL) or _first_leg_symbol(request)
            instrument = compose.body([(tags.SYMBOL, symbol)])
        try:
            return instrument + self._memo(self._dialect.memos.of(fields))
        except RefusedError:
            return instrument

    def rejected_series(self, request: Message) -> str | None:
        try:
            return self.series(series_of(request).symbol)
        except RefusedError:
            return None

    def rejected_leg(self, request: Message, entry: Message, series: str | None) -> Message:
        """What a leg's rejection is written from."""
        return request

    def reject_reason(self, request: Message, why: RefusedError) -> int:
        return _ORD_REJ_REASONS.get(why.code, 0)

    def leg(self, leg: Leg, number: int) -> str:
        text = f"{self.series(leg.symbol)}442=2\x01"
        if self.is_ise:
            text += f"654={leg.ref_id or number}\x01"
            text += f"564={leg.open_close}\x01" if leg.open_close else ""
        return text

    def names(self, report: Report) -> str:
        """Its ClOrdID (11)."""
        return report.cl_ord_id

    def cancel_reject(
        self,
        order_id: int,
        request_id: str,
        original_id: str,
        status: str,
        is_replace: bool,
        code: str,
        text: str,
    ) -> str:
        reason = 6 if code == codes.DUPLICATE and not self.is_42 else _CXL_REJ_REASONS.get(code, 2)
        return (
            f"37={order_id or 'NONE'}\x0111={request_id}\x0141={original_id}\x0139={status}\x01"
            f"434={2 if is_replace else 1}\x01102={reason}\x0158={code}: {text}\x01"
        )

    def kind(self, report: Report) -> str:
        exec_type, status = report.exec_type, report.status
        if not self.is_42:
            return f"150={exec_type}\x0139={status}\x01"
        if exec_type == STATUS:
            return f"20=3\x01150={status}\x0139={status}\x01"
        if report.is_allocation:
            return f"20={1 if exec_type == BUSTED else 0}\x01150=0\x0139=0\x01"
        if report.exec_ref_id:
            return f"20={1 if exec_type == BUSTED else 2}\x01150={status}\x0139={status}\x01"
        if exec_type == TRADE:
            exec_type = FILLED if status == FILLED else PARTIALLY_FILLED
        elif exec_type == REPLACED and status == NEW:
            status = REPLACED
        return f"20=0\x01150={exec_type}\x0139={status}\x01"

    def _particulars(self, report: Report) -> str:
        terms, text = report.terms, report.echo
        if report.orig_cl_ord_id:
            text += f"41={report.orig_cl_ord_id}\x01"
        elif self.is_ise and report.exec_type == CANCELLED:
            text += f"41={terms.cl_ord_id}\x01"
        if report.last_quantity:
            text += (
                f"32={report.last_quantity}\x0131={price_text(report.last_price)}\x01"
                f"30={report.last_market}\x01"
            )
            if report.exec_ref_id:
                text += f"19={report.exec_ref_id}\x01"
            elif self.is_ise:
                text += f"9730={_liquidity(report)[0]}\x01"
            elif not self.is_42 and _liquidity(report)[1]:
                text += f"851={_liquidity(report)[1]}\x01"
        if terms.reserve is not None:
            text += f"111={terms.reserve.shown}\x01"
        text += self.extras(report)
        return f"{text}58={report.text}\x01" if report.text else text

    def extras(self, report: Report) -> str:
        terms = report.terms
        text = f"432={terms.expire_date:08d}\x01" if terms.expire_date else ""
        if self.is_ise:
            text += f"204={terms.capacity}\x01{_exec_inst(terms.instructions)}"
        if report.is_allocation and not self.is_42:
            text += _parties(terms.memo)
        if report.repriced:
            text += f"58=REPRICED: it rests at {price_text(report.repriced)}\x01"
        return text

    def instrument(self, contract: Contract) -> str:
        text = contract_text(contract, self.begin_string)
        if self.is_ise:
            return f"{text}541={contract.expiry}\x0148={contract.symbol}\x01"
        return text

    def _memo(self, memo: str) -> str:
        """The part that this dialect echoes. The order may have come in another."""
        text = self._memos.get(memo)
        if text is None:
            if len(self._memos) >= MAX_MEMOS:
                self._memos.clear()
            text = self._memos[memo] = memo_text(memo_fields(memo), self._dialect.echoed)
        return text


def _liquidity(report: Report) -> tuple[str, int]:
    found = _LIQUIDITY.get(report.role)
    if found is not None:
        return found
    single, multileg = _CROSS_LIQUIDITY[report.role]
    return multileg if report.terms.legs else single, int(report.role.endswith(codes.RESPONSE))


def side_text(side: int) -> str:
    return "54=1\x01" if side == codes.BUY else "54=2\x01"


def _parties(memo: str) -> str:
    kept = memo_fields(memo)
    named = [(role, kept[tag]) for role, tag in PARTY_ROLES.items() if tag in kept]
    entries = [f"448={name}\x01447=D\x01452={role}\x01" for role, name in named]
    return f"453={len(entries)}\x01{''.join(entries)}" if entries else ""


def _exec_inst(instructions: int) -> str:
    letters = [letter for letter, bit in reading.INSTRUCTIONS.items() if instructions & bit]
    return f"18={' '.join(letters)}\x01" if letters else ""


def _first_leg_symbol(request: Message) -> str:
    legs = request.group(tags.NO_LEGS)
    return (legs[0].get(tags.LEG_SYMBOL) if legs else "") or NO_SYMBOL
