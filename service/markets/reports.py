"""What an away market's execution report says happened. It must never be read as more."""

from hashlib import blake2b
from typing import Final

import structlog

from fix import tags
from fix.message import Message
from fix.values import parse_scaled
from service.engine.commands import AwayReport
from service.engine.model.order_state import Child
from service.wire.symbology import cents_of, whole_of

log = structlog.get_logger()

_FINAL_STATUSES: Final = ("2", "3", "4", "8", "C")
_FILLED: Final = "2"
_CANCELLED: Final = "4"
_FILL_TYPES: Final = ("1", "2", "F", "", _CANCELLED)  # some markets put a last fill on the cancel
_LONGEST_EXEC_ID: Final = 32


def read_report(message: Message, child_id: str, child: Child | None) -> AwayReport:
    """`child` is None once it has ended."""
    status, exec_id = message.get(tags.ORD_STATUS), short_id(message.get(tags.EXEC_ID))
    quantity, price, problem = _read_fill(message)
    cum = whole_of(message.get(tags.CUM_QTY))
    on_cancel = message.get(tags.EXEC_TYPE) == _CANCELLED
    if child is None:
        quantity = 0 if on_cancel else quantity
    elif quantity and exec_id not in child.exec_ids:
        restated = cum is not None and (cum > 0 or on_cancel) and cum <= child.filled
        if restated and status == _FILLED:
            quantity, price, problem = 0, 0, "a last fill that CumQty (14) does not count"
        elif restated:
            # CumQty is the market's own count: 32 and 31 only repeat a fill that we have.
            log.warning("fill restated under a new ExecID", market=child.market, child=child_id)
            quantity = price = 0
        elif cum is None and on_cancel and child.filled:
            quantity, price, problem = 0, 0, "a cancel with no CumQty (14) that may repeat a fill"
    if child is not None and status == _FILLED and not cum and not quantity:
        cum = child.quantity  # filled, by reports that we have not seen
    notional = _cum_notional(message, cum, child)
    final = status in _FINAL_STATUSES
    return AwayReport(child_id, exec_id, quantity, price, final, cum, notional, problem)


def short_id(exec_id: str) -> str:
    """A long ExecID is kept as a digest, since each is stored with its child."""
    if len(exec_id) <= _LONGEST_EXEC_ID:
        return exec_id
    return blake2b(exec_id.encode(), digest_size=12).hexdigest()


def _read_fill(report: Message) -> tuple[int, int, str]:
    """The quantity and price of the fill in a report, if any, or why they cannot be trusted."""
    kind, change = report.get(tags.EXEC_TYPE), report.get(tags.EXEC_TRANS_TYPE, "0")
    quantity = whole_of(report.get(tags.LAST_QTY, "0"))
    if change == "3" or kind not in _FILL_TYPES or quantity == 0:
        return 0, 0, ""
    price = cents_of(report.get(tags.LAST_PX))
    if quantity is None or price is None:
        shown = f"32={report.get(tags.LAST_QTY)[:20]!a} 31={report.get(tags.LAST_PX)[:20]!a}"
        return 0, 0, f"a fill that is not whole contracts at whole cents: {shown}"
    if not report.get(tags.EXEC_ID):
        return 0, 0, "a fill with no ExecID (17), so a repeat of it could not be known"
    return quantity, price, ""


def _cum_notional(report: Message, cum: int | None, child: Child | None) -> int | None:
    """From AvgPx or, with none, from a last fill that is all that we have missed."""
    if not cum or child is None:
        return None
    cents = cents_of(report.get(tags.AVG_PX))
    if cents and 0 < cents * cum < 10**17:  # the usual case, and quick
        return cents * cum
    average = parse_scaled(report.get(tags.AVG_PX), 30)
    if average and 0 < average * cum < 10**45:
        return (average * cum + 10**28 // 2) // 10**28
    quantity, price = whole_of(report.get(tags.LAST_QTY)), cents_of(report.get(tags.LAST_PX))
    if quantity and price and quantity == cum - child.filled and abs(quantity * price) < 10**17:
        return child.notional + quantity * price
    return None
