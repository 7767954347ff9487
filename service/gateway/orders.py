"""Members' orders, and their requests to cancel, replace or report on them."""

from typing import Final

from fix import compose, tags
from fix.message import BUSINESS_OTHER, Message
from fix.values import timestamp
from service.engine.commands import Cancel, CancelMany, NewOrder, Refuse, Replace
from service.engine.events import Rejected, RequestRefused
from service.engine.model import codes
from service.engine.model.codes import RefusedError
from service.engine.model.order_state import OrderState
from service.gateway import amendments, multileg, reports
from service.gateway.members import Member
from service.gateway.reporter import Reporter, pending_report
from service.gateway.reports import PENDING_NEW, Report, status_of
from service.journal import index
from service.sequencer import Sequencer
from service.system.phases import Lifecycle, Phase
from service.wire import order_terms
from service.wire.instruments import is_related, narrowing_of, scope_of, underlying_in

_SERVING: Final = Phase.SERVING  # an enum's members are slow to look up
_ENDED: Final = {
    index.FILLED: reports.FILLED,
    index.CANCELLED: reports.CANCELLED,
    index.REJECTED: reports.REJECTED,
}


class OrderHandler:
    def __init__(self, sequencer: Sequencer, lifecycle: Lifecycle, reporter: Reporter) -> None:
        self._lifecycle = lifecycle
        self._sequencer = sequencer
        self._journal = sequencer.journal
        self._reporter = reporter

    def check_entry(self, member: Member, now_us: int) -> None:
        """For all that adds risk. A cancel is never held back."""
        if self._lifecycle.phase is not _SERVING:
            raise RefusedError(codes.CLOSED, self._lifecycle.describe())
        if member.is_drop_copy:
            raise RefusedError(codes.NOT_ALLOWED, f"{member.name} is a drop-copy session")
        if not member.throttle.allows(now_us):
            rate = member.config.max_messages_per_second
            raise RefusedError(codes.THROTTLED, f"more than {rate} messages a second")

    def new_order(self, member: Member, request: Message, now_us: int) -> None:
        journal, cl_ord_id = self._journal, request[tags.CL_ORD_ID]
        earlier = journal.use_name(member.name, cl_ord_id, journal.next_order_id)
        if earlier and self._is_resend(member, request, earlier, now_us):
            return
        order_id = journal.new_order_id()
        command: NewOrder | Refuse
        try:
            if earlier:
                raise duplicate(earlier)
            self.check_entry(member, now_us)
            member.check(request)
            command = self._read_terms(member, request, order_id, None)
            if member.session.interceptor is not None:
                command = self.staged(member, command, now_us)
        except RefusedError as error:
            command = Refuse(order_id, member.name, cl_ord_id, error.code, error.text)
        outcome = self._sequencer.submit(command, now_us)[0]
        if type(outcome) is Rejected:
            self._reporter.reject(member, request, order_id, outcome.code, outcome.text, now_us)
            member.faults.count_refusal(outcome.code)

    def staged(self, member: Member, terms: NewOrder, now_us: int) -> NewOrder:
        """Does what a tester has asked for with an order that has been read."""
        if member.faults.fault.mode == "pending":
            self._reporter.send_staged(
                member, Report(terms, PENDING_NEW, PENDING_NEW, 0, 0), now_us
            )
        return member.faults.staged("reject", terms)

    def amend(self, member: Member, request: Message, now_us: int) -> None:
        """A cancel (F) or a replace (G, AC)."""
        journal, request_id = self._journal, request[tags.CL_ORD_ID]
        order_id = journal.order_named(member.name, request[tags.ORIG_CL_ORD_ID])
        try:
            if not order_id:
                raise RefusedError(codes.UNKNOWN_ORDER, "no order of today has that OrigClOrdID")
            earlier = journal.use_name(member.name, request_id, order_id)
            if earlier:
                if self._is_resend(member, request, earlier, now_us):
                    return
                raise duplicate(earlier)
            member.check(request)
            order = self._sequencer.exchange.orders.get(order_id)
            if order is not None:
                amendments.check_names_order(request, order, self._sequencer.exchange.classes)
                if member.port.is_strict:
                    member.port.check_amendment(request, order.terms)
            mode = "" if member.session.interceptor is None else member.faults.fault.mode
            command: Cancel | Replace
            if request.type == "F":
                check_length(member, request_id)
                command = Cancel(order_id, request_id, mode == "reject_cancel")
            else:
                self.check_entry(member, now_us)
                replaced = None if order is None else order.terms
                terms = self._read_terms(member, request, order_id, replaced)
                command = Replace(member.faults.staged("reject_cancel", terms))
            if order is not None and mode == "pending":
                report = pending_report(order, request_id, request.type != "F")
                self._reporter.send_staged(member, report, now_us)
        except RefusedError as error:
            self._refuse(member, request, order_id, error.code, error.text, now_us)
            return
        outcome = self._sequencer.submit(command, now_us)[0]
        if type(outcome) is RequestRefused:
            self._refuse(member, request, order_id, outcome.code, outcome.text, now_us)
            if mode:
                member.faults.count_refusal(outcome.code)

    def status(self, member: Member, request: Message, now_us: int) -> None:
        order_id = self._journal.order_named(member.name, request[tags.CL_ORD_ID])
        self._report_status(member, request, order_id, now_us)

    def mass_cancel(self, member: Member, request: Message, now_us: int) -> None:
        scope, affected, refusal = request[tags.MASS_CANCEL_REQUEST_TYPE], 0, None
        try:
            member.check(request)
            side = order_terms.SIDES.get(request.get(tags.SIDE), 0)
            if tags.SIDE in request and not side:
                raise order_terms.unsupported(tags.SIDE, request[tags.SIDE], "Side")
            symbol = self._mass_cancel_symbol(scope, request)
            command = CancelMany(codes.USER, "by a mass cancel", member.name, symbol, side)
            if not member.writer.is_42:
                affected = self._sequencer.exchange.count_named(command)
            self._sequencer.submit(command, now_us)
        except RefusedError as error:
            refusal = error
        if not member.writer.is_42:
            self._report_mass_cancel(member, request, affected, refusal, now_us)
        elif refusal is not None:  # FIX 4.2 has no mass cancel report
            member.session.reject_business(request, BUSINESS_OTHER, str(refusal), now_us)

    def to_cancel(self, request: Message, may_be_series: bool) -> str:
        """The class or series that it names. What it narrows to must never be cancelled whole."""
        exchange, named = self._sequencer.exchange, scope_of(request)
        underlying = underlying_in(request, exchange.classes)
        if underlying and named.root and not is_related(underlying, named.root):
            text = "UnderlyingSymbol (311) and the instrument's fields name different classes"
            raise RefusedError(codes.INVALID, text)
        if named.narrows_class:
            if not may_be_series:
                raise RefusedError(codes.INVALID, "it asks for a whole class, but names less")
            named.root = named.root or underlying
            return named.contract().symbol
        root = named.root or underlying
        # Orders outlive their class's place in the configuration, and keep its series known.
        if root not in exchange.classes and root not in exchange.series_by_class:
            raise RefusedError(codes.UNKNOWN_SERIES, f"class {root[:30]!a} is not listed")
        return root

    def _mass_cancel_symbol(self, scope: str, request: Message) -> str:
        if scope in ("1", "2"):
            return self.to_cancel(request, scope == "1")
        if scope != "7":
            text = "MassCancelRequestType (530) must be 1 (series), 2 (class) or 7 (all)"
            raise RefusedError(codes.UNSUPPORTED, text)
        classes = self._sequencer.exchange.classes
        names = [request.get(tags.SYMBOL), request.get(tags.SECURITY_ID)]
        names.append(underlying_in(request, classes))
        if narrowing_of(request).narrows_class or any(name in classes for name in names):
            text = "MassCancelRequestType (530) 7 is for all orders, but it names a class or series"
            raise RefusedError(codes.INVALID, text)
        return ""

    def _read_terms(
        self, member: Member, request: Message, order_id: int, replaced: NewOrder | None
    ) -> NewOrder:
        check_length(member, request[tags.CL_ORD_ID])
        if replaced is not None:
            amendments.inherit(request, replaced, member.dialect.carried)
        if request.type in ("AB", "AC"):
            classes = self._sequencer.exchange.classes
            terms = multileg.read_order(request, order_id, member.sender, classes)
        else:
            terms = order_terms.single_leg(request, order_id, member.sender)
        port = member.port
        return port.complete(request, terms, replaced) if port.changes_terms else terms

    def _report_mass_cancel(
        self,
        member: Member,
        request: Message,
        affected: int,
        refusal: RefusedError | None,
        now_us: int,
    ) -> None:
        scope = request[tags.MASS_CANCEL_REQUEST_TYPE]
        fields: list[compose.Field] = [
            (tags.CL_ORD_ID, request[tags.CL_ORD_ID]),
            (tags.ORDER_ID, self._journal.new_order_id()),
            (tags.MASS_CANCEL_REQUEST_TYPE, scope),
            (tags.MASS_CANCEL_RESPONSE, scope if refusal is None else 0),
            (tags.TOTAL_AFFECTED_ORDERS, affected),
            (tags.TRANSACT_TIME, timestamp(now_us)),
        ]
        if refusal is not None:
            reason = 1 if refusal.code == codes.UNKNOWN_SERIES else 0
            fields += [(tags.MASS_CANCEL_REJECT_REASON, reason), (tags.TEXT, refusal)]
        member.session.send("r", request.reply_route + compose.body(fields), now_us)

    def _is_resend(self, member: Member, request: Message, order_id: int, now_us: int) -> bool:
        """A repeat that is marked PossResend gets the order's status, not a refusal."""
        if request.get(tags.POSS_RESEND) != "Y":
            return False
        self._report_status(member, request, order_id, now_us)
        return True

    def _report_status(self, member: Member, request: Message, order_id: int, now_us: int) -> None:
        order = self._journal.order(order_id)
        if isinstance(order, OrderState):
            self._reporter.status(member, request, order, now_us)
        elif order is None:
            text = "no order of today has that ClOrdID"
            self._reporter.reject(member, request, 0, codes.UNKNOWN_ORDER, text, now_us)
        else:
            self._reporter.reject(member, request, order_id, order.code, order.text, now_us)

    def _refuse(
        self, member: Member, request: Message, order_id: int, code: str, text: str, now_us: int
    ) -> None:
        order = self._sequencer.exchange.orders.get(order_id)
        if order is None:
            status = _ENDED[self._journal.standing(order_id)]
        else:
            status = status_of(True, order.quantity, order.filled, order.routing)
            if request.type != "F" and status == reports.PENDING_CANCEL:
                self._reporter.overtaken.add(order_id)
        names = (request[tags.CL_ORD_ID], request[tags.ORIG_CL_ORD_ID])
        body = member.writer.cancel_reject(
            order_id, *names, status, request.type != "F", code, text
        )
        if code == codes.SIMULATED:
            body = member.faults.worded(body, tags.CXL_REJ_REASON)
        member.session.send("9", request.reply_route + body, now_us)


def check_length(member: Member, cl_ord_id: str) -> None:
    most = member.dialect.max_cl_ord_id
    if len(cl_ord_id) > most:
        raise RefusedError(codes.INVALID, f"ClOrdID (11) exceeds {most} characters")


def duplicate(order_id: int) -> RefusedError:
    return RefusedError(codes.DUPLICATE, f"this ClOrdID was already used, for order {order_id}")
