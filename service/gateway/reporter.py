"""Tells members what the engine decided about their orders."""

from fix import compose, tags
from fix.message import Message
from service.config.schema import Config
from service.engine import commands, events
from service.engine.model import codes
from service.engine.model.codes import RefusedError
from service.engine.model.order_state import OrderState
from service.engine.state.order import Order
from service.gateway import multileg, reports, restatements
from service.gateway.members import Member, Members
from service.gateway.notices import Notices
from service.gateway.reports import Report, status_of
from service.gateway.restatements import Restatement
from service.journal.format import Step
from service.journal.pairing import Pairing
from service.sequencer import Sequencer
from service.wire.dialects import ISE
from service.wire.memo import memo_fields, memo_text


class Reporter:
    def __init__(self, config: Config, sequencer: Sequencer, members: Members) -> None:
        self._sequencer = sequencer
        self._journal = sequencer.journal
        self._members = members
        self.overtaken: set[int] = set()  # orders whose pending cancel a replace has followed
        self._notices = Notices(sequencer, members)
        self._pairing = Pairing()
        self._our_code = config.profile.market_code
        self._codes = {market.name: market.code for market in config.markets}

    def on_events(
        self, command: commands.AnyCommand, decided: list[events.AnyEvent], now_us: int
    ) -> None:
        """A refusal of the command itself is the gateway's to send: it holds the request."""
        touched, step = self._sequencer.exchange.touched, self._journal.steps[-1]
        for event in decided:
            if type(event) is events.Rested:
                continue
            order = touched.get(event.order_id)
            if order is None:
                continue
            if type(event) is events.Accepted:
                if not order.has(codes.QUOTE):
                    report = Report(order.terms, reports.NEW, reports.NEW, 0, 0)
                    report.repriced = _repriced(order)
                    self.send(report, now_us)
            elif type(event) is events.Cancelled:
                self._cancelled(order, event, now_us)
            elif type(event) is events.Filled:
                self._filled(order, event, step, now_us)
            elif type(event) is events.Replaced:
                self._replaced(order, event, decided, now_us)
            elif type(event) is events.ComplexFilled:
                self._complex_filled(order, event, step, now_us)
            elif type(event) is events.CancelPending:
                if event.request_id:
                    self.send(pending_report(order, event.request_id, False), now_us)
            elif type(event) is events.FlashStarted:
                self._notices.flash(
                    order, event.auction_id, event.price, event.quantity, event.ends_us
                )
            elif type(event) is events.FlashEnded:
                self._notices.flash(order, event.auction_id, event.price, 0, now_us)
            elif type(event) is events.FillCorrected or type(event) is events.Allocated:
                self._restate(order, event, step, now_us)
            elif (
                type(event) is events.AuctionStarted
                or type(event) is events.BestResponse
                or type(event) is events.AuctionEnded
            ):
                self._notices.auction(order, event)
            elif type(event) is events.RequestRefused and not isinstance(
                command, commands.Cancel | commands.Replace
            ):
                self._cancel_came_too_late(order, event, now_us)

    def send(self, report: Report, now_us: int, exec_id: int = 0) -> None:
        terms = report.terms
        member = self._members.owner(terms.session)
        if member is None:
            return
        if terms.time_in_force != codes.DAY:
            order = self._sequencer.exchange.touched.get(terms.order_id)
            if order is not None and order.earlier is not None:
                report.earlier_quantity, report.earlier_notional = order.earlier
        exec_id = exec_id or self._journal.new_exec_id()
        if terms.auction is not None and member.dialect.name == ISE:
            # Not to its drop copies, whose dictionary may have no crosses.
            report.echo = memo_text(memo_fields(terms.memo), (tags.CROSS_ID, tags.CROSS_TYPE))
        _send(member, terms.reply_route, report, exec_id, now_us)
        report.echo = ""
        for copy in self._members.copies_for(member, terms.firm) if terms.firm else member.copies:
            _send(copy, f"57={member.name}\x01", report, exec_id, now_us)

    def reject(
        self, member: Member, request: Message, order_id: int, code: str, text: str, now_us: int
    ) -> None:
        exec_id, name = self._journal.new_exec_id(), str(order_id or "NONE")
        cross = memo_text(request.fields, _cross_tags(member)) if tags.CROSS_ID in request else ""
        why = RefusedError(code, text)
        for reader in [member] if request.type == "H" else [member, *member.copies]:
            header = request.reply_route if reader is member else f"57={member.name}\x01"
            if request.type in ("AB", "As"):
                bodies = multileg.rejections(
                    reader.writer,
                    request,
                    name,
                    exec_id,
                    why,
                    self._sequencer.exchange.why_unlisted,
                    now_us,
                )
            else:
                bodies = [reader.writer.rejection(request, name, str(exec_id), why, now_us)]
            if code == codes.SIMULATED and reader is member and request.type != "H":
                bodies = [member.faults.worded(each, tags.ORD_REJ_REASON) for each in bodies]
            for body in bodies:
                reader.session.send("8", header + body + cross * (reader is member), now_us)

    def send_staged(self, member: Member, report: Report, now_us: int) -> None:
        """A tester's fault, which its drop copies do not share."""
        _send(member, report.terms.reply_route, report, self._journal.new_exec_id(), now_us)

    def status(self, member: Member, request: Message, order: OrderState, now_us: int) -> None:
        echo = compose.body([(tags.ORD_STATUS_REQ_ID, request.get(tags.ORD_STATUS_REQ_ID))])
        self.send_status(member, request.reply_route, echo, order, now_us)

    def send_status(
        self, member: Member, route: str, echo: str, order: OrderState, now_us: int
    ) -> None:
        terms = order.terms
        status = status_of(order.is_open, terms.quantity, order.filled, order.routing)
        report = Report(terms, reports.STATUS, status, order.filled, order.notional)
        report.busted = order.busted
        if order.legs is not None:
            report.leg_notionals = tuple(multileg.notionals_as_written(terms, order.legs))
        report.echo = echo
        _send(member, route, report, self._journal.new_exec_id(), now_us)

    def _complex_filled(
        self, order: Order, fill: events.ComplexFilled, step: Step, now_us: int
    ) -> None:
        report = _fill_report(order, fill.cum_quantity, fill.cum_notional)
        report.last_quantity, report.last_price, report.role = fill.quantity, fill.price, fill.role
        report.last_market, report.leg_fills = self._our_code, fill.legs
        exec_id = self._journal.new_fill_id(step, 0)
        report.trade_id = self._pairing.trade_id(fill, exec_id)
        self.send(report, now_us, exec_id)

    def _filled(self, order: Order, fill: events.Filled, step: Step, now_us: int) -> None:
        report, market = _fill_report(order, fill.cum_quantity, fill.cum_notional), fill.market
        is_open = report.status == reports.PARTIALLY_FILLED
        if market and is_open and _cancel_was_pending(order, step.events):
            report.status = reports.PENDING_CANCEL
        report.last_quantity, report.last_price, report.role = fill.quantity, fill.price, fill.role
        report.last_market = self._codes.get(market, market) if market else self._our_code
        exec_id = self._journal.new_fill_id(step, 0)
        report.trade_id = self._pairing.trade_id(fill, exec_id)
        self.send(report, now_us, exec_id)

    def _restate(self, order: Order, event: events.AnyEvent, step: Step, now_us: int) -> None:
        command, party = step.command, len(step.exec_ids)
        assert isinstance(
            command, commands.CorrectTrade | commands.AwayCorrection | commands.Allocate
        )
        exec_id = self._journal.new_fill_id(step, command.trade_id)
        found: list[Restatement] = []
        market = ""
        if isinstance(event, events.FillCorrected):
            found = restatements.of_correction(order, event, command, party, exec_id)
            market = event.market
        elif isinstance(command, commands.Allocate):
            found, market = restatements.of_allocation(order, command, exec_id), command.market
        member = self._members.owner(order.terms.session)
        if member is None:
            return
        firm = self._sequencer.exchange.firm_behind(order.terms)
        for each in found:
            each.report.trade_id, each.report.firm = command.trade_id, firm
            each.report.last_market = self._codes.get(market, market) or self._our_code
            for reader in [member, *self._members.copies_for(member, order.terms.firm or firm)]:
                header = order.terms.reply_route if reader is member else f"57={member.name}\x01"
                if body := each.body(reader.writer, now_us):
                    reader.session.send("8", header + body, now_us)

    def _cancelled(self, order: Order, cancel: events.Cancelled, now_us: int) -> None:
        if order.has(codes.QUOTE) and cancel.code in (codes.REPLACED, codes.USER):
            return  # the market maker did this itself, and its quote was acknowledged
        report = Report(
            order.terms, reports.CANCELLED, reports.CANCELLED, order.filled, order.notional
        )
        report.text, report.code = f"{cancel.code}: {cancel.text}", cancel.code
        if order.id in self.overtaken:
            report.was_overtaken = True
            self.overtaken.remove(order.id)
        if order.terms.legs:
            report.leg_notionals = _leg_notionals(order, [])
        if cancel.request_id:
            report.cl_ord_id, report.orig_cl_ord_id = cancel.request_id, order.terms.cl_ord_id
        self.send(report, now_us)

    def _replaced(
        self, order: Order, replace: events.Replaced, decided: list[events.AnyEvent], now_us: int
    ) -> None:
        cum = replace.cum_quantity
        status = reports.PARTIALLY_FILLED if cum else reports.NEW
        report = Report(order.terms, reports.REPLACED, status, cum, replace.cum_notional)
        report.orig_cl_ord_id, report.busted = replace.previous_id, order.busted
        report.leg_notionals, report.repriced = _leg_notionals(order, decided), _repriced(order)
        self.send(report, now_us)
        auction = order.auction
        if auction is not None and replace.kept_priority:
            self._notices.flash(order, auction.id, auction.price, auction.quantity, auction.ends_us)

    def _cancel_came_too_late(
        self, order: Order, refusal: events.RequestRefused, now_us: int
    ) -> None:
        terms = order.terms
        self.overtaken.discard(order.id)
        member = self._members.owner(terms.session)
        if member is not None:
            body = member.writer.cancel_reject(
                order.id,
                refusal.request_id,
                terms.cl_ord_id,
                status_of(False, order.quantity, order.filled, None),
                False,
                refusal.code,
                refusal.text,
            )
            member.session.send("9", terms.reply_route + body, now_us)


def pending_report(order: Order, request_id: str, is_replace: bool) -> Report:
    kind = reports.PENDING_REPLACE if is_replace else reports.PENDING_CANCEL
    report = Report(order.terms, kind, kind, order.filled, order.notional)
    report.cl_ord_id, report.orig_cl_ord_id = request_id, order.terms.cl_ord_id
    report.busted, report.leg_notionals = order.busted, _leg_notionals(order, [])
    if order.earlier is not None:
        report.earlier_quantity, report.earlier_notional = order.earlier
    return report


def _cross_tags(member: Member) -> tuple[int, ...]:
    """That a rejection adds. The writer of `ise-12.1` gives them itself."""
    if member.dialect.name == ISE:
        return tags.CROSS_ID, tags.CROSS_TYPE
    return () if member.writer.is_42 else (tags.CROSS_ID,)


def _send(reader: Member, header: str, report: Report, exec_id: int, now_us: int) -> None:
    if report.terms.legs:
        for body in multileg.bodies(reader.writer, report, exec_id, now_us):
            reader.session.send("8", header + body, now_us)
    else:
        reader.session.send(
            "8", header + reader.writer.execution(report, str(exec_id), now_us), now_us
        )


def _fill_report(order: Order, cum_quantity: int, cum_notional: int) -> Report:
    report = Report(
        order.terms, reports.TRADE, reports.PARTIALLY_FILLED, cum_quantity, cum_notional
    )
    report.busted = order.busted
    if cum_quantity == order.quantity:
        report.status = reports.FILLED
    elif cum_quantity + order.busted == order.quantity:
        report.status = reports.CANCELLED
        report.text = f"{codes.BUST}: the other {order.busted} were busted, and do not reopen"
    return report


def _repriced(order: Order) -> int:
    return order.limit if order.has(codes.REPRICE) and order.limit != order.terms.price else 0


def _leg_notionals(order: Order, before: list[events.AnyEvent]) -> tuple[int, ...]:
    """As they stood before these events."""
    states = order.leg_states()
    if states is None:
        return ()
    notionals = multileg.notionals_as_written(order.terms, states)
    for event in before:
        if isinstance(event, events.ComplexFilled) and event.order_id == order.id:
            for fill in event.legs:
                notionals[fill.leg] -= fill.quantity * fill.price
    return tuple(notionals)


def _cancel_was_pending(order: Order, decided: list[events.AnyEvent]) -> bool:
    """The report that brought this fill may also have completed the cancel."""
    if order.routing is not None:
        return bool(order.routing.request_id)
    return any(
        type(event) is events.Cancelled and event.order_id == order.id and event.request_id
        for event in decided
    )
