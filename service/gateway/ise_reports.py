"""Execution reports as the `ise-12.1` dialect has them: only the specification's tags."""

from typing import Final

from fix import compose, tags
from fix.message import Message
from fix.values import SOH, parse_date
from service.engine.commands import Leg
from service.engine.model import codes
from service.engine.model.codes import RefusedError
from service.engine.model.contract import Contract
from service.engine.model.prices import average
from service.gateway import reports
from service.gateway.reports import Report, ReportWriter
from service.wire.dialects import Dialect
from service.wire.instruments import underlying_of
from service.wire.memo import MAX_ECHO_BYTES, memo_fields, memo_text
from service.wire.symbology import contract_text, whole_of

_DONE_FOR_DAY: Final = "3"
_UNSUPPORTED_CHARACTERISTIC: Final = 11
_WRONG_QUANTITY: Final = 13
_NOT_ON_A_BUST: Final = tuple(
    [f"{tag}=" for tag in (6, 14, 37, 99, 111, 151, 168, 424, 425, 426, 1092, 8601)]
)
_SERIES: Final = (
    tags.MATURITY_MONTH_YEAR, tags.MATURITY_DAY, tags.PUT_OR_CALL, tags.STRIKE_PRICE,
    tags.MATURITY_DATE,
)  # fmt: skip
_SAFE_TO_ECHO: Final = (
    tags.ACCOUNT, tags.EXEC_BROKER, tags.OPEN_CLOSE, tags.CUSTOMER_OR_FIRM, tags.CLEARING_FIRM,
    tags.CLEARING_ACCOUNT, tags.BRANCH_SEQ_NBR, tags.CROSS_ID, tags.CROSS_TYPE,
)  # fmt: skip


class IseReportWriter(ReportWriter):
    def __init__(self, dialect: Dialect, leg_security_type: str) -> None:
        super().__init__(dialect)
        self._leg_type = f"167={leg_security_type}\x01"

    def compose(
        self, report: Report, exec_id: str, instrument: str, quantity: int, now_us: int
    ) -> str:
        text = super().compose(report, exec_id, instrument, quantity, now_us)
        if report.trade_id:
            leg = "".join(exec_id.partition(".")[1:]) if report.terms.legs else ""
            text += f"1506={report.trade_id}{leg}\x01"
        if report.exec_ref_id:
            text += "" if f"{SOH}76=" in text else f"76={report.firm}\x01"
            fields = [each for each in text.split(SOH) if not each.startswith(_NOT_ON_A_BUST)]
            return SOH.join(fields)
        if _is_done_for_day(report):  # it is not cancelled, so its balance still shows
            leaves = quantity - report.cum_quantity - report.busted
            return text.replace(f"{SOH}151=0{SOH}", f"{SOH}151={leaves}{SOH}", 1)
        return text

    def leg(self, leg: Leg, number: int) -> str:
        series = self.series(leg.symbol).replace("167=OPT\x01", self._leg_type)
        position = f"77={leg.open_close}\x01" if leg.open_close in ("O", "C") else ""
        return f"{series}442=2\x01654={leg.ref_id or number}\x01{position}"

    def rejected_leg(self, request: Message, entry: Message, series: str | None) -> Message:
        """As the order that this leg would be. An invalid leg has no series."""
        fields = {tag: request[tag] for tag in (*_SAFE_TO_ECHO, 11, 44) if tag in request}
        fields[tags.SYMBOL] = series or entry.get(tags.LEG_SYMBOL)
        fields[tags.SIDE] = "2" if entry.get(tags.LEG_SIDE) in ("2", "5", "6") else "1"
        if entry.get(tags.LEG_POSITION_EFFECT) in ("O", "C"):
            fields[tags.OPEN_CLOSE] = entry[tags.LEG_POSITION_EFFECT]
        units = whole_of(request.get(tags.ORDER_QTY, "0")) or 0
        fields[tags.ORDER_QTY] = str(units * (whole_of(entry.get(tags.LEG_RATIO_QTY, "1")) or 1))
        return Message(request.type, fields)

    def names(self, report: Report) -> str:
        """A cancel that a replace caused, or overtook, answers no request."""
        if report.orig_cl_ord_id and (report.code == codes.REPLACED or report.was_overtaken):
            return report.orig_cl_ord_id
        return report.cl_ord_id

    def kind(self, report: Report) -> str:
        if _is_done_for_day(report):
            return f"20=0\x01150={_DONE_FOR_DAY}\x0139={_DONE_FOR_DAY}\x01"
        return super().kind(report)

    def extras(self, report: Report) -> str:
        terms, kept = report.terms, memo_fields(report.terms.memo)
        text = f"204={terms.capacity}\x01"
        if not terms.legs:
            text += memo_text(kept, (tags.OPEN_CLOSE,))
        if terms.time_in_force in (codes.GTC, codes.GTD):
            today = report.cum_quantity - report.earlier_quantity
            open_today = terms.quantity * report.contracts_a_unit - report.earlier_quantity
            text += f"424={open_today}\x01425={today}\x01"
            if not terms.legs:
                text += f"426={average(report.cum_notional - report.earlier_notional, today)}\x01"
        return text if report.text else text + memo_text(kept, (tags.TEXT,))

    def instrument(self, contract: Contract) -> str:
        text = contract_text(contract, self.begin_string)
        return f"{text}541={contract.expiry}\x0148={underlying_of(contract.root)}\x01"

    def rejected_terms(self, request: Message) -> str:
        fields = request.fields
        text = self.rejected_series(request)
        if text is None:
            symbol = fields.get(tags.SYMBOL) or reports.NO_SYMBOL
            named = [(tags.SYMBOL, symbol), (tags.SECURITY_ID, underlying_of(symbol))]
            text = f"{compose.body(named)}167=OPT\x01{memo_text(fields, _SERIES)}"
            expiry = fields.get(tags.MATURITY_MONTH_YEAR, "") + fields.get(tags.MATURITY_DAY, "")
            if tags.MATURITY_DATE not in fields and len(expiry) == 8 and parse_date(expiry):
                text += f"541={expiry}\x01"
        if request.type in ("AB", "As"):
            text = text.replace("167=OPT\x01", self._leg_type)
        short = {tag: value for tag, value in fields.items() if len(value) <= MAX_ECHO_BYTES}
        return text + memo_text(short, _SAFE_TO_ECHO)

    def reject_reason(self, request: Message, why: RefusedError) -> int:
        if why.code == codes.UNSUPPORTED:
            return _UNSUPPORTED_CHARACTERISTIC
        if why.code == codes.SIZE and (whole_of(request.get(tags.ORDER_QTY, "0")) or 0) <= 0:
            return _WRONG_QUANTITY
        return super().reject_reason(request, why)


def _is_done_for_day(report: Report) -> bool:
    return report.code == codes.EXPIRED and report.terms.time_in_force == codes.DAY
