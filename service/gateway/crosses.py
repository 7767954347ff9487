"""New Order Cross (35=s) and its multileg form (35=As). Each side is reported as an order."""

from typing import Final

from msgspec import structs

from fix import tags
from fix.message import BUSINESS_OTHER, Message
from service.engine.commands import NewCross, NewOrder, Refuse
from service.engine.events import Rejected
from service.engine.model import codes
from service.engine.model.codes import RefusedError
from service.engine.model.new_order import AuctionTerms
from service.gateway import multileg
from service.gateway.members import Member
from service.gateway.orders import OrderHandler, check_length, duplicate
from service.gateway.reporter import Reporter
from service.sequencer import Sequencer
from service.wire import order_terms
from service.wire.memo import memo_text
from service.wire.symbology import whole_of

KINDS: Final = {
    "F": codes.FACILITATION, "P": codes.PIM, "S": codes.SOLICITATION, "C": codes.CUSTOMER_CROSS,
    "Q": codes.QCC,
}  # fmt: skip
_SIDES: Final = 2
# As has no TimeInForce (59), so a cross that leaves it out has the one that its kind needs.
_USUAL_TIME_IN_FORCE: Final = {"S": "4", "Q": "3"}
_KEPT: Final = (tags.CROSS_ID, tags.CROSS_TYPE, tags.EFFECTIVE_TIME)


class CrossHandler:
    def __init__(self, sequencer: Sequencer, orders: OrderHandler, reporter: Reporter) -> None:
        self._sequencer = sequencer
        self._journal = sequencer.journal
        self._orders = orders
        self._reporter = reporter

    def request(self, member: Member, cross: Message, now_us: int) -> None:
        journal, sides = self._journal, _sides_of(cross, self._sequencer.exchange.controls.date)
        if not sides:
            text = f"{codes.INVALID}: NoSides (552) must hold the agency side and the contra side"
            member.session.reject_business(cross, BUSINESS_OTHER, text, now_us)
            return
        earlier = [journal.order_named(member.name, side[tags.CL_ORD_ID]) for side in sides]
        if all(earlier) and cross.get(tags.POSS_RESEND) == "Y":
            for side in sides:
                self._orders.status(member, side, now_us)
            return
        order_ids = [journal.new_order_id() for _ in sides]
        for at, side in enumerate(sides):
            earlier[at] = journal.use_name(member.name, side[tags.CL_ORD_ID], order_ids[at])
        # CrossIDs are kept with the ClOrdIDs, under a name that no session can have.
        repeated = journal.use_name(f"{member.name} s", cross[tags.CROSS_ID], order_ids[0])
        commands: list[NewCross | Refuse]
        try:
            if any(earlier):
                raise duplicate(max(earlier))
            if repeated:
                raise RefusedError(codes.DUPLICATE, "this CrossID (548) was already used today")
            self._orders.check_entry(member, now_us)
            member.check(cross)
            read = self._read(member, cross, sides, order_ids)
            staged = [
                self._orders.staged(member, each, now_us) for each in (read.agency, read.contra)
            ]
            commands = [NewCross(*staged)]
        except RefusedError as error:
            commands = [
                Refuse(order_id, member.name, side[tags.CL_ORD_ID], error.code, error.text)
                for order_id, side in zip(order_ids, sides, strict=True)
            ]
        outcomes = [event for each in commands for event in self._sequencer.submit(each, now_us)]
        for side, event in zip(sides, outcomes, strict=False):
            if type(event) is Rejected:
                self._reporter.reject(member, side, event.order_id, event.code, event.text, now_us)
        if type(outcomes[0]) is Rejected:
            member.faults.count_refusal(outcomes[0].code)

    def _read(
        self, member: Member, cross: Message, sides: list[Message], order_ids: list[int]
    ) -> NewCross:
        if len(cross.group(tags.NO_SIDES)) != _SIDES:
            raise _invalid("NoSides (552) must hold the agency side and then the contra side")
        terms = _auction_terms(cross)
        _check_sides(member, cross, sides)
        if cross.type == "s":
            agency, contra = [
                order_terms.single_leg(side, order_id, member.sender)
                for side, order_id in zip(sides, order_ids, strict=True)
            ]
        else:
            classes = self._sequencer.exchange.classes
            agency = multileg.read_order(sides[0], order_ids[0], member.sender, classes)
            contra = _contra_of(agency, sides[1], order_ids[1], member)
        firm = member.port.firm_in(cross) if member.port.is_strict else ""

        def completed(side: NewOrder, asked: AuctionTerms) -> NewOrder:
            # Its 7901 is for fees alone, and a PIM always fills.
            until = side.time_in_force
            return structs.replace(
                side,
                time_in_force=codes.IOC if (terms.kind, until) == (codes.PIM, codes.FOK) else until,
                instructions=side.instructions & ~codes.DIRECTED,
                memo=side.memo + memo_text(cross.fields, _KEPT),
                firm=firm,
                preferred="",
                auction=asked,
            )

        of_contra = structs.replace(terms, agency_id=agency.order_id)
        return NewCross(completed(agency, terms), completed(contra, of_contra))


def _sides_of(cross: Message, today: int) -> list[Message]:
    """Each as the order that it would be. FIX 4.4 gives the size in each, and ISE beside them."""
    entries = cross.group(tags.NO_SIDES)[:_SIDES]
    shared = {tags.TIME_IN_FORCE: _USUAL_TIME_IN_FORCE.get(cross.get(tags.CROSS_TYPE), "0")}
    shared[tags.EXPIRE_DATE] = str(today)  # a cross may be GTD, and yet never rests
    for fields in (*[entry.fields for entry in entries], cross.fields):
        if tags.ORDER_QTY in fields:
            shared[tags.ORDER_QTY] = fields[tags.ORDER_QTY]
    sides = []
    for at, entry in enumerate(entries):
        side = Message(cross.type, shared | cross.fields | entry.fields)
        side.reply_route, side.groups = cross.reply_route, dict(cross.groups or {})
        if at and cross.type == "As":
            side.groups[tags.NO_LEGS] = [_reversed(leg) for leg in cross.group(tags.NO_LEGS)]
        sides.append(side)
    return sides


def _reversed(leg: Message) -> Message:
    """The legs are written as the agency side trades them."""
    fields = leg.fields | {tags.LEG_SIDE: "2" if leg.get(tags.LEG_SIDE) == "1" else "1"}
    fields[tags.LEG_POSITION_EFFECT] = leg.get(tags.CONTRA_LEG_POSITION_EFFECT)
    return Message("", fields)


def _contra_of(agency: NewOrder, side: Message, order_id: int, member: Member) -> NewOrder:
    """It sells the strategy as the agency side wrote it."""
    legs = tuple(
        structs.replace(leg, open_close=entry[tags.LEG_POSITION_EFFECT])
        for leg, entry in zip(agency.legs, side.group(tags.NO_LEGS), strict=True)
    )
    return order_terms.read_terms(side, order_id, member.sender, agency.symbol, -agency.side, legs)


def _check_sides(member: Member, cross: Message, sides: list[Message]) -> None:
    sizes = [each[tags.ORDER_QTY] for each in (cross, *sides) if tags.ORDER_QTY in each]
    if len({whole_of(size) for size in sizes}) > 1:
        raise _invalid("the sides of a cross must have the same OrderQty (38)")
    for side in sides:
        check_length(member, side[tags.CL_ORD_ID])
        if member.writer.is_ise and tags.CUSTOMER_OR_FIRM not in side:
            raise _invalid("each side needs CustomerOrFirm (204)")
    if member.port.is_strict:
        member.port.check_form(cross)


def _auction_terms(cross: Message) -> AuctionTerms:
    fields = cross.fields
    kind = KINDS.get(cross.get(tags.CROSS_TYPE))
    if kind is None:
        raise _invalid("CrossType (549) is required: F, P, S, C or Q")
    is_stopped = tags.EFFECTIVE_TIME in fields
    if is_stopped != (tags.PRICE_PROTECTION_SCOPE in fields):
        raise _invalid(
            "a stopped cross has both PriceProtectionScope (1092) and EffectiveTime (168)"
        )
    if is_stopped and tags.EXEC_INST in fields:
        raise _invalid("a stopped cross cannot have ExecInst (18)")
    terms = AuctionTerms(kind, is_stopped=is_stopped)
    if tags.BROKER_PCT in fields:
        if kind not in (codes.PIM, codes.FACILITATION):
            raise _invalid("only a PIM or a Facilitation has BrokerPct (9204)")
        terms = structs.replace(terms, percent=int(fields[tags.BROKER_PCT]))
    if tags.STEP_UP_PRICE not in fields and tags.STEP_UP_PRICE_TYPE not in fields:
        return terms
    is_limit = order_terms.required(fields, tags.STEP_UP_PRICE_TYPE, "StepUpPriceType") == "2"
    if not is_limit and float(fields.get(tags.STEP_UP_PRICE, "0")):
        raise _invalid("to step up at any price (9043=1), StepUpPrice (9044) must be 0")
    limit = order_terms.price_of(fields, tags.STEP_UP_PRICE, "StepUpPrice") if is_limit else None
    return structs.replace(terms, steps_up=True, step_up=limit)


def _invalid(text: str) -> RefusedError:
    return RefusedError(codes.INVALID, text)
