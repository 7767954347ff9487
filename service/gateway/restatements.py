"""The reports that take back or restate a fill: busts, corrections and allocations."""

from msgspec import structs

from fix import tags
from service.engine.commands import Allocate, AnyCommand, AwayCorrection, CorrectTrade, Part
from service.engine.events import FillCorrected
from service.engine.model import codes
from service.engine.state.order import Order
from service.gateway import multileg, reports
from service.gateway.reports import Report, ReportWriter, status_of
from service.journal.trades import allocated, restated
from service.wire.memo import memo_fields
from service.wire.symbology import price_text


class Restatement:
    def __init__(self, exec_id: str, report: Report, leg: int | None) -> None:
        self.exec_id = exec_id
        self.report = report
        self.leg = leg  # None for the order as a whole

    def body(self, writer: ReportWriter, now_us: int) -> str:
        """Empty if this dialect has no such report."""
        if self.report.terms.legs:
            return multileg.body(writer, self.report, self.leg, self.exec_id, now_us)
        return writer.execution(self.report, self.exec_id, now_us)


def of_correction(
    order: Order, change: FillCorrected, command: AnyCommand, party: int, exec_id: int
) -> list[Restatement]:
    """`party` counts the command's earlier corrections."""
    found = []
    if isinstance(command, CorrectTrade):
        parts, who = command.parties[party].parts, "the operator"
        first = str(command.parties[party].exec_id)
    else:
        assert isinstance(command, AwayCorrection)
        parts, who = command.parts, "the operator" if command.by_operator else change.market
        first = command.report_id or "NONE"
    whole = Part(first, change.previous_quantity, change.previous_price)
    if change.legs:
        report = _changed(order, whole, Part("", 0, 0), who)
        _set_totals(report, order, change.cum_quantity, change.cum_notional, 1)
        found.append(Restatement(str(exec_id), report, None))
    changes = restated(parts or (whole,), change.quantity, change.price, exec_id)
    for at, (old, new) in enumerate(changes):
        report = _changed(order, old, new, who)
        if change.legs:
            leg, ratio = change.legs[at], order.terms.legs[old.leg].ratio
            _set_totals(report, order, leg.cum_quantity, leg.cum_notional, ratio)
        else:
            _set_totals(report, order, change.cum_quantity, change.cum_notional, 1)
        found.append(Restatement(new.exec_id, report, old.leg))
    return found


def of_allocation(order: Order, command: Allocate, exec_id: int) -> list[Restatement]:
    """One report takes the fill back, and one for each part gives it again."""
    fill, found = command.fill, list[Restatement]()
    ratio, notional, states = 1, order.notional, order.leg_states()
    if states is not None:
        ratio = order.terms.legs[fill.leg].ratio
        notional = multileg.notionals_as_written(order.terms, states)[fill.leg]
    for part in [structs.replace(fill, exec_id=str(exec_id)), *allocated(command, exec_id)]:
        report = _about(order, part, reports.TRADE if found else reports.BUSTED, fill.exec_id)
        report.is_allocation = True
        _set_totals(report, order, order.filled * ratio, notional, ratio)
        found.append(Restatement(part.exec_id, report, fill.leg))
    return found


def _changed(order: Order, old: Part, new: Part, who: str) -> Report:
    fill = f"{'the' if who == 'the operator' else 'its'} fill of {_size(old)}"
    if not new.quantity:
        report = _about(order, old, reports.BUSTED, old.exec_id)
        report.text = f"{codes.BUST}: {who} busted {fill}"
    else:
        report = _about(order, new, reports.CORRECTED, old.exec_id)
        report.text = f"{codes.CORRECTION}: {who} changed {fill} to {_size(new)}"
    return report


def _about(order: Order, part: Part, kind: str, exec_ref_id: str) -> Report:
    terms = order.terms
    if part.memo:
        capacity = int(memo_fields(part.memo)[tags.CUSTOMER_OR_FIRM])
        terms = structs.replace(terms, memo=part.memo, capacity=capacity)
    status = status_of(order.is_open, order.quantity, order.filled, order.routing)
    report = Report(terms, kind, status, 0, 0)
    report.last_quantity, report.last_price = part.quantity, part.price
    report.exec_ref_id = exec_ref_id
    return report


def _set_totals(report: Report, order: Order, cum: int, notional: int, ratio: int) -> None:
    """What is open never changes, so all the rest that is not filled counts as busted."""
    report.cum_quantity, report.cum_notional, report.contracts_a_unit = cum, notional, ratio
    report.busted = (order.quantity - order.leaves) * ratio - cum


def _size(part: Part) -> str:
    return f"{part.quantity} at {price_text(part.price)}"
