"""The scenario's FIX sessions, and what a step makes them send."""

from dataclasses import replace

from fix import compose, tags
from fix.client import Client
from fix.message import Message
from fix.transport import now_us
from fix.values import timestamp
from service.client import back_office, ticket
from service.engine.commands import Part
from service.engine.model.prices import dollars
from service.scenario.schema import Lot, Step
from service.wire.symbology import contract_fields, contract_of


class Member(Client):
    def __init__(self, ours: str, theirs: str, version: str) -> None:
        super().__init__(ours, theirs, version)
        self.cl_ord_ids: dict[str, str] = {}  # of the orders that have been replaced

    async def catch_up(self) -> list[Message]:
        """Returns once the exchange has answered all that was sent, with what has arrived."""
        mark, arrived = f"scenario {self.session.next_out}", list[Message]()
        self.send("1", [(tags.TEST_REQ_ID, mark)])
        while (message := await self.receive()).get(tags.TEST_REQ_ID) != mark:
            arrived.append(message)
        return arrived

    def subscribe(self, symbol: str) -> None:
        """To a full refresh at every change."""
        request = {
            tags.MD_REQ_ID: symbol,
            tags.SUBSCRIPTION_REQUEST_TYPE: 1,
            tags.MARKET_DEPTH: 1,
            tags.MD_UPDATE_TYPE: 0,
            tags.NO_RELATED_SYM: 1,
            tags.SYMBOL: symbol,
        }
        self.send("V", request.items())

    def perform(self, step: Step, auction_id: str) -> None:
        if step.kind == "quote":
            self.send("S", _quote(step, self.session.begin_string))
            return
        if step.kind == "cancel":
            request = ticket.cancel(self.cl_ord_ids.get(step.cancel, step.cancel), None)
        else:
            request = _order(step, self.session.begin_string)
        if step.replace:
            request = ticket.replace(self.cl_ord_ids.get(step.replace, step.replace), request)
        self._send(request, [(tags.QUOTE_ID, auction_id)])

    def allocate(self, step: Step, side: str, fill: Part) -> None:
        version, typed = (
            self.session.begin_string,
            [side, str(fill.quantity), step.series, "market"],
        )
        order = ticket.single_leg(typed, ticket.Options(), step.allocate, version)
        parts = [f"{size} {number}" for number, size in enumerate(step.parts, 1)]
        self._send(back_office.allocation(order, fill.exec_id, parts, version), [])

    def _send(self, request: ticket.Request, more: list[compose.Field]) -> None:
        first = [(request.name_tag, request.cl_ord_id), (tags.TRANSACT_TIME, timestamp(now_us()))]
        self.send(request.msg_type, [*first, *more, *request.fields])


def _order(step: Step, version: str) -> ticket.Request:
    lot = step.buy or step.sell
    assert lot is not None
    options = ticket.Options.named(step.tif, step.capacity, step.instructions)
    stop, name = None if step.stop is None else dollars(step.stop), step.name or None
    options = replace(options, stop=stop, show=step.show or None, vary=step.vary or None)
    options = replace(options, prefer=step.prefer or None, direct=step.direct or None)
    size = ["buy" if step.buy else "sell", str(lot.quantity)]
    price = "market" if lot.price is None else dollars(lot.price)
    if step.legs:
        return ticket.multileg(size, [str(leg) for leg in step.legs], price, options, name)
    return ticket.single_leg([*size, step.series, price], options, name, version)


def _quote(step: Step, version: str) -> list[compose.Field]:
    fields: list[compose.Field] = [(tags.QUOTE_ID, step.name)]
    sides: list[tuple[Lot | None, int, int]] = [
        (step.bid, tags.BID_PX, tags.BID_SIZE),
        (step.offer, tags.OFFER_PX, tags.OFFER_SIZE),
    ]
    for lot, price_tag, size_tag in sides:
        if lot is not None and lot.quantity:
            fields += [(price_tag, dollars(lot.price or 0)), (size_tag, lot.quantity)]
    if step.legs:
        legs = ticket.leg_group([str(leg) for leg in step.legs])
        return [*fields, (tags.SYMBOL, step.legs[0].series[:-15]), *legs]
    return [*fields, *contract_fields(contract_of({tags.SYMBOL: step.series}), version)]
